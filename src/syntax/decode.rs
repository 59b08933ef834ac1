//! The one place where bytes become text, and text becomes bytes again.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::{Form, Problem, SyntaxError, scan};

/// UTF-8 text without a byte-order mark. Bytes that did not decode stand as U+FFFD.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Decoded {
    pub text: String,
    /// The first undecodable byte of each line that has one.
    pub errors: Vec<SyntaxError>,
    /// Whether an editor has it open as JSON5, whatever its file's name.
    pub is_json5: bool,
}

impl Decoded {
    /// Its form, where its file's name promises `named`.
    pub fn form(&self, named: Form) -> Form {
        if self.is_json5 { Form::Json5 } else { named.confirmed_by(&self.text) }
    }
}

impl From<String> for Decoded {
    fn from(text: String) -> Self {
        Self { text, ..Self::default() }
    }
}

pub fn decode(mut bytes: Vec<u8>) -> Decoded {
    if let Some(problem) = unread_format(&bytes) {
        let error = SyntaxError { span: 0..3, problem };
        return Decoded {
            text: char::REPLACEMENT_CHARACTER.into(),
            errors: vec![error],
            is_json5: false,
        };
    }
    let (encoding, mark) = sniff(&bytes);
    if encoding != UTF_8 {
        let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
        let place = text.find(char::REPLACEMENT_CHARACTER).filter(|_| damaged);
        let error = place.map(|at| SyntaxError { span: at..at + 3, problem: Problem::NotUtf16 });
        return Decoded { text: text.into_owned(), errors: Vec::from_iter(error), is_json5: false };
    }
    bytes.drain(..mark);
    decode_utf8(bytes)
}

/// Decodes a later part of a text whose start was UTF-8.
pub fn decode_utf8(bytes: Vec<u8>) -> Decoded {
    String::from_utf8(bytes).map_or_else(|error| decode_damaged(error.as_bytes()), Decoded::from)
}

/// `text` in the encoding of a file that starts with `head`, and with its byte-order mark.
pub fn encode_like(head: &[u8], text: &str) -> Vec<u8> {
    let (encoding, mark) = sniff(head);
    let mut bytes = head[..mark].to_vec();
    if encoding == UTF_8 {
        bytes.extend(text.as_bytes());
    } else {
        let to_bytes = if encoding == UTF_16BE { u16::to_be_bytes } else { u16::to_le_bytes };
        bytes.extend(text.encode_utf16().flat_map(to_bytes));
    }
    bytes
}

/// Whether a file that starts with `head` is decoded as UTF-8.
pub fn is_utf8(head: &[u8]) -> bool {
    unread_format(head).is_none() && sniff(head).0 == UTF_8
}

/// The formats that are known by their first bytes, and only named.
fn unread_format(head: &[u8]) -> Option<Problem> {
    Some(match head {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Problem::Utf32,
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Problem::Compressed("xz"),
        // The second is a skippable frame, with which pzstd starts.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            Problem::Compressed("zstd")
        }
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Problem::Compressed("bzip2"),
        [0x04, 0x22, 0x4d, 0x18, ..] => Problem::Compressed("lz4"),
        [b'P', b'K', 3, 4, ..] => Problem::Compressed("zip"),
        [b'7', b'z', 0xbc, 0xaf, 0x27, 0x1c, ..] => Problem::Compressed("7-Zip"),
        // The outer layer of gzip is off by now.
        [0x1f, 0x8b, ..] => Problem::Compressed("two layers of gzip"),
        _ => return None,
    })
}

/// The encoding and the length of its mark. JSON starts with ASCII, so a zero gives UTF-16 away.
fn sniff(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or(match bytes {
        [0, 1..=127, ..] => (UTF_16BE, 0),
        [1..=127, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    })
}

fn decode_damaged(bytes: &[u8]) -> Decoded {
    let mut decoded = Decoded::default();
    let mut line_reported = false;
    for chunk in bytes.utf8_chunks() {
        let valid = chunk.valid();
        decoded.text.push_str(valid);
        line_reported &= scan::line_end(valid.as_bytes(), 0) == valid.len();
        let Some(&byte) = chunk.invalid().first() else { continue };
        let start = decoded.text.len();
        decoded.text.push(char::REPLACEMENT_CHARACTER);
        if !line_reported {
            let span = start..decoded.text.len();
            decoded.errors.push(SyntaxError { span, problem: Problem::NotUtf8(byte) });
            line_reported = true;
        }
    }
    decoded
}
