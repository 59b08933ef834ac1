//! Standard input, with guards for what tower-lsp 0.20 mishandles.
//!
//! It ends the connection at any message that it cannot parse, such as one with a lone surrogate;
//! it refuses `"params": null`, and an `initialize` with a value from a later protocol; it leaves a
//! `$/` request unanswered; and it lives on after `exit`.

use std::io::{self, BufRead, Read};
use std::path::Path;
use std::time::Duration;

use serde_json::{Value, json};
use tokio::io::{AsyncWriteExt, DuplexStream};
use tokio::runtime::Handle;
use tokio::sync::oneshot;

use super::{PIPE_BYTES, spawn};
use crate::files::log;
use crate::syntax::Tree;

/// The mended input, and a signal at its end that says whether `shutdown` came first.
pub fn open(runtime: Handle) -> (DuplexStream, oneshot::Receiver<bool>) {
    let (mut writer, reader) = tokio::io::duplex(PIPE_BYTES);
    let (end, ending) = oneshot::channel();
    let relay = move || {
        let mut stdin = io::stdin().lock();
        let mut is_shut_down = false;
        while let Ok(Some(body)) = read_frame(&mut stdin) {
            let Some(message) = mend(&body) else {
                log("ignored a message that is not JSON-RPC");
                continue;
            };
            is_shut_down |= message["method"] == "shutdown";
            let text = message.to_string();
            let frame = format!("Content-Length: {}\r\n\r\n{text}", text.len());
            if message["method"] == "exit"
                || runtime.block_on(writer.write_all(frame.as_bytes())).is_err()
            {
                break;
            }
        }
        let _ = end.send(is_shut_down);
    };
    spawn("input", relay);
    (reader, ending)
}

/// Ends the process with the client's, even if another process keeps our input open.
pub async fn exit_with_parent(process: u32) {
    let entry = Path::new("/proc").join(process.to_string());
    // Not there from the start: no /proc on this system, or the client runs on another.
    if entry.exists() {
        while entry.exists() {
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
        std::process::exit(1);
    }
}

fn read_frame(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let (mut length, mut line) = (None, Vec::new());
    loop {
        line.clear();
        if input.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let header = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, value)) = header.rsplit_once("content-length:") {
            length = value.trim().parse::<u64>().ok();
        } else if let Some(length) = length.filter(|_| header.trim().is_empty()) {
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body)?;
            return Ok(Some(body));
        }
    }
}

fn mend(body: &[u8]) -> Option<Value> {
    // Our own parser reads a lone surrogate as U+FFFD, which is as long in UTF-16.
    let leniently = || {
        let text = String::from_utf8_lossy(body);
        let tree = Tree::of_json(&text);
        let root = tree.root().filter(|_| tree.errors.is_empty())?;
        serde_json::from_str(&root.to_json().to_string()).ok()
    };
    let mut message: Value = serde_json::from_slice(body).ok().or_else(leniently)?;
    let members = message.as_object_mut()?;
    let takes_none = members
        .get("method")
        .is_some_and(|method| method == "shutdown" || method == "tagwise/unions");
    if takes_none || members.get("params").is_some_and(Value::is_null) {
        members.remove("params");
    }
    let method = members.get("method").and_then(Value::as_str).unwrap_or_default().to_owned();
    if method.starts_with("$/") && members.contains_key("id") {
        members.insert("method".to_owned(), format!("unsupported {method}").into());
    } else if let Some(Value::Object(params)) =
        members.get_mut("params").filter(|_| method == "initialize")
    {
        // Under `experimental`, lsp-types takes anything. Nothing is traced.
        let capabilities = params.remove("capabilities");
        params.insert("capabilities".to_owned(), json!({ "experimental": capabilities }));
        params.remove("trace");
    }
    let has_good_id = message.get("id").is_none_or(|id| id.is_i64() || id.is_string());
    let is_response =
        || serde_json::from_value::<tower_lsp::jsonrpc::Response>(message.clone()).is_ok();
    (message["jsonrpc"] == "2.0" && has_good_id && (message["method"].is_string() || is_response()))
        .then_some(message)
}
