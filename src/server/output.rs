//! Standard output, with a way past tower-lsp for an edit of many files.
//!
//! tower-lsp turns each answer into a tree of `Value`s, over ten times the size of its text. So it
//! is given an empty stand-in, and the edit's text takes the stand-in's place on the way out.

use std::collections::HashMap;
use std::io;
use std::sync::{Arc, Mutex};

use memchr::memmem;
use tokio::io::{
    AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader, BufWriter,
};
use tower_lsp::lsp_types::{Url, WorkspaceEdit};

#[derive(Clone, Default)]
pub struct Output(Arc<Mutex<Held>>);

#[derive(Default)]
struct Held {
    serial: u64,
    /// The texts of stand-ins and of their edits.
    edits: Vec<(Vec<u8>, Vec<u8>)>,
}

impl Output {
    /// What to answer with, for the client to get the edit that has this text.
    pub fn stand_in_for(&self, edit: Vec<u8>) -> Option<WorkspaceEdit> {
        let mut held = self.0.lock().ok()?;
        held.serial += 1;
        let name = Url::parse(&format!("tagwise:edit/{}", held.serial)).ok()?;
        let stand_in = WorkspaceEdit::new(HashMap::from([(name, Vec::new())]));
        held.edits.push((serde_json::to_vec(&stand_in).ok()?, edit));
        Some(stand_in)
    }

    /// Passes on tower-lsp's messages until it has no more.
    pub async fn relay(
        self,
        from: impl AsyncRead + Unpin,
        to: impl AsyncWrite + Unpin,
    ) -> io::Result<()> {
        let (mut from, mut to) = (BufReader::new(from), BufWriter::new(to));
        loop {
            let mut header = String::new();
            from.read_line(&mut header).await?;
            let length = header.strip_prefix("Content-Length:").map(|it| it.trim().parse());
            let Some(Ok(length)) = length else { return Ok(()) };
            from.read_line(&mut header).await?;
            let mut body = vec![0; length];
            from.read_exact(&mut body).await?;
            self.put_back(&mut body);
            to.write_all(format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes()).await?;
            to.write_all(&body).await?;
            if from.buffer().is_empty() {
                to.flush().await?;
            }
        }
    }

    fn put_back(&self, body: &mut Vec<u8>) {
        let Ok(mut held) = self.0.lock() else { return };
        let mut stand_ins = held.edits.iter().map(|(stand_in, _)| stand_in).enumerate();
        let found = stand_ins.find_map(|(index, it)| Some((index, memmem::find(body, it)?)));
        if let Some((index, start)) = found {
            let (stand_in, edit) = held.edits.swap_remove(index);
            body.splice(start..start + stand_in.len(), edit);
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};
    use tower_lsp::lsp_types::{Range, TextEdit};

    use super::*;

    fn framed(messages: [Value; 3]) -> String {
        let frame = |text: String| format!("Content-Length: {}\r\n\r\n{text}", text.len());
        messages.iter().map(Value::to_string).map(frame).collect()
    }

    #[tokio::test]
    async fn each_edit_takes_the_place_of_its_own_stand_in() {
        let edits = ["größe", "b"].map(|text| {
            let edits = vec![TextEdit::new(Range::default(), text.to_owned())];
            WorkspaceEdit::new(HashMap::from([(Url::parse("file:///a.json").unwrap(), edits)]))
        });
        let output = Output::default();
        let stand_ins = edits
            .each_ref()
            .map(|edit| output.stand_in_for(serde_json::to_vec(edit).unwrap()).unwrap());
        let quoting = json!({ "message": json!(stand_ins[0]).to_string() });
        let messages = |[first, second]: [WorkspaceEdit; 2]| {
            framed([quoting.clone(), json!({ "result": second }), json!({ "result": first })])
        };
        assert_ne!(stand_ins, edits);
        let mut sent = Vec::new();
        output.clone().relay(messages(stand_ins).as_bytes(), &mut sent).await.unwrap();
        assert_eq!(String::from_utf8(sent).unwrap(), messages(edits));
        assert!(output.0.lock().unwrap().edits.is_empty());
    }
}
