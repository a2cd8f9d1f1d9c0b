//! `bgl lsp`: the Language Server Protocol on standard input and output.
//!
//! The few messages that it needs are built as plain JSON. A crate of all the protocol's types would lengthen the
//! build by more than all of this.

mod answers;
mod includes;
mod positions;
mod transport;
mod workspace;

use std::io;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value as Json, json};

use workspace::Workspace;

/// Serves one editor, and gives the exit status that the protocol asks for.
pub(crate) fn serve() -> io::Result<u8> {
    let mut input = io::stdin().lock();
    let mut output = io::stdout().lock();
    let mut server = Server::default();
    while let Some(body) = transport::next_body(&mut input)? {
        let mut replies = Vec::new();
        match transport::parse(&body) {
            Ok(Message::Request(request)) => replies.push(server.answer(request).into()),
            Ok(Message::Notification(it)) if it.method == "exit" => break,
            Ok(Message::Notification(it)) if server.phase == Phase::Running => {
                replies.extend(server.note(it))
            }
            Ok(_) => {}
            Err(malformed) => malformed.refuse(&mut output)?,
        }
        replies.extend(server.workspace.take_stale().iter().map(|uri| server.diagnose(uri)));
        replies.iter().try_for_each(|reply: &Message| reply.write(&mut output))?;
    }
    Ok(u8::from(server.phase != Phase::ShutDown))
}

#[derive(Default, PartialEq)]
enum Phase {
    #[default]
    Starting,
    Running,
    ShutDown,
}

#[derive(Default)]
struct Server {
    phase: Phase,
    workspace: Workspace,
    can_watch_files: bool,
}

impl Server {
    fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        let refuse = |code: ErrorCode, message: String| Response::new_err(id.clone(), code as i32, message);
        let answer = match (&self.phase, method.as_str()) {
            (Phase::Starting, "initialize") => {
                self.phase = Phase::Running;
                self.can_watch_files = params["capabilities"]["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"]
                    == true;
                return Response::new_ok(id, capabilities());
            }
            (Phase::Starting, _) => {
                return refuse(ErrorCode::ServerNotInitialized, "`initialize` comes first".into());
            }
            (Phase::ShutDown, _) => {
                return refuse(ErrorCode::InvalidRequest, "the server has shut down".into());
            }
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                return Response::new_ok(id, ());
            }
            (_, "textDocument/hover") => answers::hover,
            (_, "textDocument/completion") => answers::completion,
            (_, "textDocument/definition") => answers::definition,
            (_, "textDocument/formatting") => answers::formatting,
            _ => return refuse(ErrorCode::MethodNotFound, format!("there is no method `{method}`")),
        };
        let uri = params["textDocument"]["uri"].as_str().unwrap_or_default();
        match self.workspace.program(uri) {
            Some(files) => Response::new_ok(id, answer(&files, &params)),
            None => refuse(ErrorCode::InvalidParams, format!("the document `{uri}` is not open")),
        }
    }

    fn note(&mut self, Notification { method, params }: Notification) -> Option<Message> {
        match method.as_str() {
            "initialized" if self.can_watch_files => return Some(request_to_watch_files().into()),
            "workspace/didChangeWatchedFiles" => self.workspace.touch_all(),
            _ => {}
        }
        let document = &params["textDocument"];
        let uri = document["uri"].as_str()?;
        let version = document["version"].as_i64();
        match method.as_str() {
            "textDocument/didOpen" => {
                self.workspace.open(uri, document["languageId"].as_str().unwrap_or_default());
                self.workspace.change(uri, version, document["text"].as_str()?, &Json::Null);
            }
            "textDocument/didChange" => {
                for change in params["contentChanges"].as_array()? {
                    self.workspace.change(uri, version, change["text"].as_str()?, &change["range"]);
                }
            }
            "textDocument/didClose" => {
                self.workspace.close(uri);
                return Some(self.diagnose(uri));
            }
            _ => {}
        }
        None
    }

    fn diagnose(&self, uri: &str) -> Message {
        let diagnostics = self.workspace.program(uri).map(|files| answers::diagnostics(&files));
        let mut params = json!({"uri": uri, "diagnostics": diagnostics.unwrap_or_default()});
        if let Some(version) = self.workspace.version(uri) {
            params["version"] = version.into();
        }
        Notification::new("textDocument/publishDiagnostics".to_owned(), params).into()
    }
}

fn request_to_watch_files() -> Request {
    let options = json!({"watchers": [{"globPattern": "**/*.{bg,dl,grafial,mg}"}]});
    let registration =
        json!({"id": "files", "method": "workspace/didChangeWatchedFiles", "registerOptions": options});
    Request::new(0.into(), "client/registerCapability".to_owned(), json!({"registrations": [registration]}))
}

fn capabilities() -> Json {
    const WHOLE_TEXTS: u8 = 1;
    json!({
        "serverInfo": {"name": "bgl", "version": env!("CARGO_PKG_VERSION")},
        "capabilities": {
            "textDocumentSync": {"openClose": true, "change": WHOLE_TEXTS},
            "hoverProvider": true,
            "completionProvider": {"triggerCharacters": ["."]},
            "definitionProvider": true,
            "documentFormattingProvider": true,
        },
    })
}
