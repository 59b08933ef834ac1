//! A language client on the real server's standard input and output. It waits for messages only.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::NamedTempFile;
use url::Url;

use super::project::Project;

/// Reached only when a test fails.
const GIVE_UP: Duration = Duration::from_secs(60);

pub struct Client {
    pub server: Child,
    messages: Receiver<Value>,
    log: NamedTempFile,
    root: PathBuf,
    serial: i64,
    pub capabilities: Value,
    /// The answer to `workspace/configuration`.
    pub settings: Value,
    /// A request of the server's that is answered with an error.
    pub refuses: &'static str,
    /// The files that have diagnostics.
    pub diagnostics: BTreeMap<String, Vec<Value>>,
    /// Everything that the server has sent.
    pub received: Vec<Value>,
}

impl Client {
    pub fn start(project: &Project) -> Self {
        Self::start_with(project, json!({}))
    }

    pub fn offering(project: &Project, capabilities: Value) -> Self {
        Self::start_with(project, json!({ "capabilities": capabilities }))
    }

    /// `params` add to, or replace, those of `initialize`. Code action literals are offered unless
    /// they say otherwise.
    pub fn start_with(project: &Project, params: Value) -> Self {
        let log = NamedTempFile::new().unwrap();
        let mut server = project
            .command("lsp --stdio")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(log.reopen().unwrap())
            .spawn()
            .unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = channel();
        std::thread::spawn(move || {
            while read_message(&mut output).is_some_and(|message| sender.send(message).is_ok()) {}
        });
        let mut client = Self {
            server,
            messages,
            log,
            root: project.root().to_owned(),
            serial: 0,
            capabilities: Value::Null,
            settings: Value::Null,
            refuses: "",
            diagnostics: BTreeMap::new(),
            received: Vec::new(),
        };
        let mut all = json!({ "capabilities": {}, "rootUri": client.uri("") });
        all.as_object_mut().unwrap().extend(params.as_object().unwrap().clone());
        if all["capabilities"]["textDocument"]["codeAction"].is_null() {
            let literals = json!({ "codeActionKind": { "valueSet": [] } });
            all["capabilities"]["textDocument"]["codeAction"]["codeActionLiteralSupport"] =
                literals;
        }
        client.capabilities = client.request("initialize", all)["capabilities"].take();
        client.notify("initialized", json!({}));
        client
    }

    /// The URI of a file of the project; any other URI as it is.
    pub fn uri(&self, name: &str) -> String {
        Url::parse(name)
            .unwrap_or_else(|_| Url::from_file_path(self.root.join(name)).unwrap())
            .into()
    }

    /// What the server has written to standard error.
    pub fn log(&self) -> String {
        std::fs::read_to_string(self.log.path()).unwrap()
    }

    pub fn send_text(&mut self, body: &str) {
        write!(self.server.stdin.as_mut().unwrap(), "Content-Length: {}\r\n\r\n{body}", body.len())
            .unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_text(
            &json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string(),
        );
    }

    /// Sends a request, and returns its id.
    pub fn ask(&mut self, method: &str, params: Value) -> i64 {
        self.serial += 1;
        self.send_text(
            &json!({ "jsonrpc": "2.0", "id": self.serial, "method": method, "params": params })
                .to_string(),
        );
        self.serial
    }

    pub fn response(&mut self, id: i64) -> Value {
        self.expect(|message| message["id"] == id && message.get("method").is_none())
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let mut response = self.response(id);
        assert!(response.get("error").is_none(), "{response}");
        response["result"].take()
    }

    /// The first message, past or to come, that passes `test`.
    pub fn expect(&mut self, test: impl Fn(&Value) -> bool) -> Value {
        self.until(|client| client.received.iter().any(&test));
        self.received.iter().find(|message| test(message)).unwrap().clone()
    }

    pub fn until(&mut self, condition: impl Fn(&Self) -> bool) {
        while !condition(self) {
            let message = self
                .messages
                .recv_timeout(GIVE_UP)
                .unwrap_or_else(|_| panic!("gave up with {:#?}\n{}", self.findings(), self.log()));
            self.take(message);
        }
    }

    /// Waits until the diagnostics, as `file:line:column code`, are `expected`.
    pub fn shows(&mut self, expected: &[impl AsRef<str>]) {
        self.until(|client| {
            client.findings().iter().map(String::as_str).eq(expected.iter().map(AsRef::as_ref))
        });
    }

    /// How many messages with this method have come.
    pub fn count(&self, method: &str) -> usize {
        self.received.iter().filter(|message| message["method"] == method).count()
    }

    /// Waits until the server has no work left.
    pub fn wait_until_idle(&mut self) -> Value {
        self.request("tagwise/unions", Value::Null)
    }

    pub fn findings(&self) -> Vec<String> {
        let brief = |file: &str, d: &Value| {
            let [line, column] =
                ["line", "character"].map(|key| d["range"]["start"][key].as_u64().unwrap() + 1);
            format!("{file}:{line}:{column} {}", d["code"].as_str().unwrap())
        };
        self.diagnostics
            .iter()
            .flat_map(|(file, all)| all.iter().map(|diagnostic| brief(file, diagnostic)))
            .collect()
    }

    fn take(&mut self, message: Value) {
        let method = message["method"].as_str().unwrap_or_default();
        if method == "textDocument/publishDiagnostics" {
            let uri = message["params"]["uri"].as_str().unwrap();
            let file = uri.strip_prefix(&(self.uri("") + "/")).unwrap_or(uri).to_owned();
            self.diagnostics
                .insert(file, message["params"]["diagnostics"].as_array().unwrap().clone());
            self.diagnostics.retain(|_, all| !all.is_empty());
        } else if message.get("id").is_some() && !method.is_empty() {
            let result = match method {
                "workspace/configuration" => json!([self.settings]),
                "workspace/applyEdit" => json!({ "applied": true }),
                _ => Value::Null,
            };
            let (key, answer) = match method == self.refuses {
                true => ("error", json!({ "code": -32603, "message": "refused" })),
                false => ("result", result),
            };
            self.send_text(
                &json!({ "jsonrpc": "2.0", "id": message["id"], key: answer }).to_string(),
            );
        }
        self.received.push(message);
    }

    pub fn open(&mut self, name: &str, text: &str) {
        let uri = self.uri(name);
        let language = if name.ends_with(".yaml") { "yaml" } else { "json" };
        let document = json!({ "uri": uri, "languageId": language, "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn edit(&mut self, name: &str, start: (u64, u64), end: (u64, u64), text: &str) {
        self.serial += 1;
        let document = json!({ "uri": self.uri(name), "version": self.serial + 1 });
        let changes = json!([{ "range": range(start, end), "text": text }]);
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": changes }),
        );
    }

    pub fn close(&mut self, name: &str) {
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    /// Parameters that suit every request about a place in a document.
    pub fn place(&self, name: &str, at: (u64, u64)) -> Value {
        let range = range(at, at);
        let context = json!({ "diagnostics": [], "includeDeclaration": false, "triggerKind": 1 });
        json!({
            "textDocument": { "uri": self.uri(name) },
            "position": range["start"],
            "range": range,
            "context": context,
        })
    }

    /// Asks about a place once the analysis has caught up.
    pub fn at(&mut self, method: &str, name: &str, at: (u64, u64)) -> Value {
        self.wait_until_idle();
        self.request(&format!("textDocument/{method}"), self.place(name, at))
    }

    pub fn action(&mut self, name: &str, at: (u64, u64), title: &str) -> Value {
        let actions = self.at("codeAction", name, at);
        let found = actions
            .as_array()
            .unwrap()
            .iter()
            .find(|action| action["title"].as_str().unwrap().starts_with(title));
        found.unwrap_or_else(|| panic!("no {title} in {actions:#}")).clone()
    }

    /// Runs a command about a document, and returns the response.
    pub fn execute(&mut self, command: &str, name: &str, options: Value) -> Value {
        let params = json!({ "command": command, "arguments": [self.uri(name), options] });
        let id = self.ask("workspace/executeCommand", params);
        self.response(id)
    }

    /// Makes a workspace edit on disk, to files in ASCII. Returns how many there are.
    pub fn apply(&self, edit: &Value) -> usize {
        let changes = edit["changes"].as_object().unwrap();
        for (uri, edits) in changes {
            let path = Url::parse(uri).unwrap().to_file_path().unwrap();
            let mut text = std::fs::read_to_string(&path).unwrap();
            for edit in edits.as_array().unwrap().iter().rev() {
                let [start, end] = ["start", "end"].map(|end| {
                    let [line, column] = ["line", "character"]
                        .map(|key| edit["range"][end][key].as_u64().unwrap() as usize);
                    text.split_inclusive('\n').take(line).map(str::len).sum::<usize>() + column
                });
                text.replace_range(start..end, edit["newText"].as_str().unwrap());
            }
            std::fs::write(path, text).unwrap();
        }
        changes.len()
    }

    /// Runs the command of a code action, and returns the response.
    pub fn run(&mut self, name: &str, at: (u64, u64), title: &str) -> Value {
        let command = self.action(name, at, title)["command"].take();
        let id = self.ask("workspace/executeCommand", command);
        self.response(id)
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

fn range(start: (u64, u64), end: (u64, u64)) -> Value {
    let position = |(line, character)| json!({ "line": line, "character": character });
    json!({ "start": position(start), "end": position(end) })
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let headers: Vec<String> =
        output.lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let length =
        headers.iter().find_map(|header| header.strip_prefix("Content-Length: ")?.parse().ok())?;
    serde_json::from_reader(output.take(length)).ok()
}
