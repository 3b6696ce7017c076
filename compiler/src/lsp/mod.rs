//! The language server: `epsc lsp`.
//!
//! One thread handles the messages in order. A program is checked again from its text after an
//! edit, once no further message is waiting, so that a burst of keys costs one check.

mod diagnostics;
mod navigation;
mod protocol;
mod rename;
mod workspace;
mod writing;

use std::io;
use std::path::PathBuf;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use protocol::{Columns, items, path_of};
use workspace::Workspace;

/// Why a request has no answer.
enum Refusal {
    /// Its parameters are not as the protocol says, or name a document that is not open.
    Malformed,
    /// A reason to show the user.
    Because(String),
}

type Answer = Result<Value, Refusal>;

struct Server {
    workspace: Workspace,
    columns: Columns,
    published: diagnostics::Published,
}

/// Serves on standard input and output. It is a failure if the client leaves without `shutdown`.
pub(crate) fn serve(link_folders: Vec<PathBuf>) -> io::Result<()> {
    let (connection, threads) = Connection::stdio();
    let outcome = stacker::grow(crate::limits::STACK_BYTES, || {
        talk(&connection, link_folders)
    });
    drop(connection);
    // After a failure the reader may wait for input for ever.
    let was_shut_down = outcome?;
    threads.join()?;
    let abandoned = || io::Error::other("the editor left without `shutdown`");
    was_shut_down.then_some(()).ok_or_else(abandoned)
}

fn talk(connection: &Connection, link_folders: Vec<PathBuf>) -> io::Result<bool> {
    let (id, client) = connection.initialize_start().map_err(io::Error::other)?;
    let mut server = Server::new(&client, link_folders);
    connection
        .initialize_finish(id, server.capabilities())
        .map_err(io::Error::other)?;
    let send = |message: Message| connection.sender.send(message).map_err(io::Error::other);
    let mut is_shut_down = false;
    for message in &connection.receiver {
        match message {
            Message::Request(Request { id, .. }) if is_shut_down => {
                let reason = "the server has been shut down".to_owned();
                send(Response::new_err(id, ErrorCode::InvalidRequest as i32, reason).into())?;
            }
            Message::Request(request) => {
                is_shut_down = request.method == "shutdown";
                send(server.respond(request).into())?;
            }
            Message::Notification(it) if it.method == "exit" => break,
            Message::Notification(it) => drop(server.notice(&it.method, &it.params)),
            Message::Response(_) => {}
        }
        if connection.receiver.is_empty() && !is_shut_down {
            for params in server.changed_diagnostics() {
                let method = "textDocument/publishDiagnostics".to_owned();
                send(Notification { method, params }.into())?;
            }
            server.workspace.tidy();
        }
    }
    Ok(is_shut_down)
}

impl Server {
    fn new(client: &Value, link_folders: Vec<PathBuf>) -> Self {
        let folders = items(&client["workspaceFolders"]).map(|folder| &folder["uri"]);
        let folders = folders
            .chain([&client["rootUri"]])
            .filter_map(Value::as_str);
        Server {
            workspace: Workspace::new(folders.map(path_of).collect(), link_folders),
            columns: Columns::agreed(&client["capabilities"]["general"]["positionEncodings"]),
            published: Default::default(),
        }
    }

    fn capabilities(&self) -> Value {
        const INCREMENTAL: u8 = 2;
        json!({
            "serverInfo": { "name": "epsc", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": self.columns.name(),
                "textDocumentSync": { "openClose": true, "change": INCREMENTAL, "save": true },
                "codeActionProvider": { "codeActionKinds": ["quickfix"] },
                "completionProvider": { "triggerCharacters": [".", ">", ":"] },
                "definitionProvider": true,
                "documentFormattingProvider": true,
                "documentSymbolProvider": true,
                "hoverProvider": true,
                "referencesProvider": true,
                "renameProvider": { "prepareProvider": true },
            },
        })
    }

    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        let handler = match method.as_str() {
            "shutdown" => return Response::new_ok(id, ()),
            "textDocument/codeAction" => Self::quick_fixes,
            "textDocument/completion" => Self::complete,
            "textDocument/definition" => Self::definition,
            "textDocument/documentSymbol" => Self::symbols,
            "textDocument/formatting" => Self::format,
            "textDocument/hover" => Self::hover,
            "textDocument/prepareRename" => Self::prepare_rename,
            "textDocument/references" => Self::references,
            "textDocument/rename" => Self::rename,
            _ => {
                let reason = format!("`{method}` is not supported");
                return Response::new_err(id, ErrorCode::MethodNotFound as i32, reason);
            }
        };
        let (code, reason) = match handler(self, &params) {
            Ok(result) => return Response::new_ok(id, result),
            Err(Refusal::Because(reason)) => (ErrorCode::RequestFailed, reason),
            Err(Refusal::Malformed) => (
                ErrorCode::InvalidParams,
                "the parameters are malformed, or the document is not open".to_owned(),
            ),
        };
        Response::new_err(id, code as i32, reason)
    }

    /// A malformed notification is passed over, since it cannot be answered.
    fn notice(&mut self, method: &str, params: &Value) -> Option<()> {
        let document = &params["textDocument"];
        let (uri, version) = (document["uri"].as_str(), document["version"].as_i64());
        match method {
            "textDocument/didOpen" => {
                let text = document["text"].as_str()?.to_owned();
                self.workspace.open(uri?, text, version);
            }
            "textDocument/didChange" => {
                let text = self.workspace.edit(uri?, version)?;
                for change in items(&params["contentChanges"]) {
                    let range = match &change["range"] {
                        Value::Null => 0..text.len(),
                        range => self.columns.offsets(text, range)?,
                    };
                    text.replace_range(range, change["text"].as_str()?);
                }
            }
            "textDocument/didClose" => self.workspace.close(uri?),
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => self.workspace.forget(),
            _ => {}
        }
        Some(())
    }

    /// The open document that a request is about.
    fn document(&self, params: &Value) -> Result<PathBuf, Refusal> {
        let uri = params["textDocument"]["uri"].as_str();
        uri.and_then(|uri| self.workspace.path_of_open(uri))
            .ok_or(Refusal::Malformed)
    }

    /// That document, and the offset of the request's position.
    fn cursor(&self, params: &Value) -> Result<(PathBuf, u32), Refusal> {
        let path = self.document(params)?;
        let offset = self
            .columns
            .offset(self.workspace.text(&path), &params["position"]);
        Ok((path, offset.ok_or(Refusal::Malformed)? as u32))
    }
}
