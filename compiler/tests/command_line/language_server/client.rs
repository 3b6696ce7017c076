//! As much of an editor as the tests need.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::{Value, json};

use crate::Folder;

pub struct Editor {
    pub folder: Folder,
    pub server: Child,
    replies: BufReader<ChildStdout>,
    /// The latest for each URI.
    published: BTreeMap<String, Value>,
    texts: BTreeMap<String, String>,
}

impl Editor {
    pub fn start(folder: Folder, capabilities: Value) -> Self {
        let mut server = folder
            .command(&["lsp"])
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        let mut editor = Editor {
            replies: BufReader::new(server.stdout.take().unwrap()),
            folder,
            server,
            published: BTreeMap::new(),
            texts: BTreeMap::new(),
        };
        let params = json!({ "rootUri": editor.uri(""), "capabilities": capabilities });
        editor.request("initialize", params).unwrap();
        editor.notify("initialized", json!({}));
        editor
    }

    /// Has `main.eps` open.
    pub fn with(text: &str) -> Self {
        let mut editor = Editor::start(Folder::with("main.eps", ""), json!({}));
        editor.open("main.eps", text);
        editor
    }

    pub fn uri(&self, name: &str) -> String {
        let folder = self
            .folder
            .path("")
            .canonicalize()
            .unwrap()
            .display()
            .to_string();
        let folder = folder.replace(r"\\?\", "/").replace('\\', "/");
        format!("file://{folder}/{}", name.replace(' ', "%20"))
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        let (text, input) = (message.to_string(), self.server.stdin.as_mut().unwrap());
        write!(input, "Content-Length: {}\r\n\r\n{text}", text.len()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "method": method, "params": params }));
    }

    /// The result, or the error's message.
    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        self.send(json!({ "id": 1, "method": method, "params": params }));
        loop {
            let mut header = String::new();
            while !header.ends_with("\r\n\r\n") {
                assert!(
                    self.replies.read_line(&mut header).unwrap() > 0,
                    "the server has ended"
                );
            }
            let mut body = vec![0; header["Content-Length:".len()..].trim().parse().unwrap()];
            self.replies.read_exact(&mut body).unwrap();
            let message: Value = serde_json::from_slice(&body).unwrap();
            match (
                message["params"]["uri"].as_str(),
                message["error"]["message"].as_str(),
            ) {
                (Some(uri), _) => drop(
                    self.published
                        .insert(uri.to_owned(), message["params"]["diagnostics"].clone()),
                ),
                (_, Some(reason)) => return Err(reason.to_owned()),
                _ => return Ok(message["result"].clone()),
            }
        }
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.texts.insert(name.to_owned(), text.to_owned());
        let document =
            json!({ "uri": self.uri(name), "languageId": "epsilon", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn change(&mut self, name: &str, change: Value) {
        let document = json!({ "uri": self.uri(name), "version": 2 });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [change] }),
        );
    }

    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        // They are sent when the server is idle, which is at the latest after its first answer.
        for _ in 0..2 {
            self.request("nothing", json!({})).unwrap_err();
        }
        let latest = self
            .published
            .get(&self.uri(name))
            .and_then(Value::as_array);
        latest.cloned().unwrap_or_default()
    }

    /// Asks about the place in the text as opened that `|` marks in `context`.
    pub fn ask(
        &mut self,
        method: &str,
        name: &str,
        context: &str,
        mut params: Value,
    ) -> Result<Value, String> {
        let text = &self.texts[name];
        let offset = text.find(&context.replace('|', "")).unwrap() + context.find('|').unwrap();
        let (line, before) = text[..offset].split('\n').enumerate().last().unwrap();
        let position = json!({ "line": line, "character": before.encode_utf16().count() });
        params["textDocument"] = json!({ "uri": self.uri(name) });
        params["range"] = json!({ "start": position, "end": position });
        params["position"] = position;
        self.request(&format!("textDocument/{method}"), params)
    }

    pub fn about(&mut self, method: &str, context: &str) -> Value {
        self.ask(method, "main.eps", context, json!({})).unwrap()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        drop(self.server.stdin.take());
        let _ = self.server.wait();
    }
}

pub fn range(line: u32, start: u32, end: u32) -> Value {
    json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } })
}

/// An ASCII text after edits that do not overlap.
pub fn edited(text: &str, edits: &Value) -> String {
    let offset = |position: &Value| {
        let [line, column] =
            ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
        text.split_inclusive('\n')
            .take(line)
            .map(str::len)
            .sum::<usize>()
            + column
    };
    let mut edits: Vec<_> = edits.as_array().unwrap().iter().collect();
    edits.sort_by_key(|edit| offset(&edit["range"]["start"]));
    let mut result = text.to_owned();
    for edit in edits.iter().rev() {
        let range = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
        result.replace_range(range, edit["newText"].as_str().unwrap());
    }
    result
}
