//! Times the language server as an editor sees it.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use crate::measure::Job;

const URI: &str = "untitled:long.eps";

/// A running server with one document open.
pub struct Editor {
    server: Child,
    replies: BufReader<ChildStdout>,
    version: u32,
}

impl Editor {
    pub fn open(server: &Job, text: &str) -> Result<Self> {
        let mut server = server
            .command()
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let replies = BufReader::new(server.stdout.take().context("the server has no output")?);
        let mut editor = Editor {
            server,
            replies,
            version: 0,
        };
        editor
            .send(json!({ "id": 1, "method": "initialize", "params": { "capabilities": {} } }))?;
        editor.receive()?;
        editor.send(json!({ "method": "initialized", "params": {} }))?;
        let document = json!({ "uri": URI, "version": 0, "text": text });
        editor.send(
            json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }),
        )?;
        editor.receive()?;
        Ok(editor)
    }

    /// Types a space at the start of a line. Gives the seconds until the diagnostics come.
    pub fn edit(&mut self, line: usize) -> Result<f64> {
        self.version += 1;
        let place = json!({ "line": line, "character": 0 });
        let params = json!({
            "textDocument": { "uri": URI, "version": self.version },
            "contentChanges": [{ "range": { "start": place, "end": place }, "text": " " }],
        });
        let start = Instant::now();
        self.send(json!({ "method": "textDocument/didChange", "params": params }))?;
        let answer = self.receive()?;
        let seconds = start.elapsed().as_secs_f64();
        let is_clean = answer["params"]["version"] == self.version
            && answer["params"]["diagnostics"] == json!([]);
        ensure!(is_clean, "the server answered {answer}");
        Ok(seconds)
    }

    pub fn close(mut self) -> Result<()> {
        self.send(json!({ "id": 2, "method": "shutdown" }))?;
        self.receive()?;
        self.send(json!({ "method": "exit" }))?;
        ensure!(self.server.wait()?.success(), "the server failed");
        Ok(())
    }

    fn send(&mut self, mut message: Value) -> Result<()> {
        message["jsonrpc"] = "2.0".into();
        let text = message.to_string();
        let input = self
            .server
            .stdin
            .as_mut()
            .context("the server has no input")?;
        Ok(input.write_all(format!("Content-Length: {}\r\n\r\n{text}", text.len()).as_bytes())?)
    }

    fn receive(&mut self) -> Result<Value> {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            ensure!(
                self.replies.read_line(&mut header)? > 0,
                "the server has ended"
            );
        }
        let mut body = vec![
            0;
            header
                .trim_start_matches("Content-Length:")
                .trim()
                .parse()?
        ];
        self.replies.read_exact(&mut body)?;
        Ok(serde_json::from_slice(&body)?)
    }
}
