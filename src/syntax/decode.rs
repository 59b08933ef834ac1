//! The one place where bytes become text, and text becomes bytes again.

use super::parse::scan;
use super::{Problem, Source, Syntax, SyntaxError};

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Utf8,
    Utf16Be,
    Utf16Le,
}

pub fn decode(mut bytes: Vec<u8>, declared: Syntax) -> Source {
    if let Some(problem) = unread_format(&bytes) {
        let errors = vec![SyntaxError { span: 0..3, problem }];
        return Source {
            text: char::REPLACEMENT_CHARACTER.into(),
            errors,
            declared,
            ..Source::default()
        };
    }
    let (encoding, mark) = sniff(&bytes);
    bytes.drain(..mark);
    match encoding {
        Encoding::Utf8 => decode_utf8(bytes, declared),
        Encoding::Utf16Be => decode_utf16(&bytes, u16::from_be_bytes, declared),
        Encoding::Utf16Le => decode_utf16(&bytes, u16::from_le_bytes, declared),
    }
}

/// Decodes a later part of a text whose start was UTF-8.
pub fn decode_utf8(bytes: Vec<u8>, declared: Syntax) -> Source {
    match String::from_utf8(bytes) {
        Ok(text) => Source::new(text, declared),
        Err(error) => Source { declared, ..decode_damaged(error.as_bytes()) },
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16, declared: Syntax) -> Source {
    let (pairs, odd_byte) = bytes.as_chunks();
    let characters = char::decode_utf16(pairs.iter().copied().map(unit)).map(Result::ok);
    let mut source = Source::new(String::new(), declared);
    for character in characters.chain(odd_byte.iter().map(|_| None)) {
        if character.is_none() && source.errors.is_empty() {
            let at = source.text.len();
            source.errors.push(SyntaxError { span: at..at + 3, problem: Problem::NotUtf16 });
        }
        source.text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    source
}

/// `text` in the encoding of a file that starts with `head`, and with its byte-order mark.
pub fn encode_like(head: &[u8], text: &str) -> Vec<u8> {
    let (encoding, mark) = sniff(head);
    let mut bytes = head[..mark].to_vec();
    if encoding == Encoding::Utf8 {
        bytes.extend(text.as_bytes());
    } else {
        let to_bytes =
            if encoding == Encoding::Utf16Be { u16::to_be_bytes } else { u16::to_le_bytes };
        bytes.extend(text.encode_utf16().flat_map(to_bytes));
    }
    bytes
}

/// Whether a file that starts with `head` is decoded as UTF-8.
pub fn is_utf8(head: &[u8]) -> bool {
    unread_format(head).is_none() && sniff(head).0 == Encoding::Utf8
}

/// Recognizes formats that tagwise cannot read, so that the error can name them.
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
        // One layer of gzip has been unpacked already.
        [0x1f, 0x8b, ..] => Problem::Compressed("two layers of gzip"),
        _ => return None,
    })
}

/// The encoding and the length of its mark. JSON starts with ASCII, so a zero gives UTF-16 away.
fn sniff(bytes: &[u8]) -> (Encoding, usize) {
    match bytes {
        [0xef, 0xbb, 0xbf, ..] => (Encoding::Utf8, 3),
        [0xfe, 0xff, ..] => (Encoding::Utf16Be, 2),
        [0xff, 0xfe, ..] => (Encoding::Utf16Le, 2),
        [0, 1..=127, ..] => (Encoding::Utf16Be, 0),
        [1..=127, 0, ..] => (Encoding::Utf16Le, 0),
        _ => (Encoding::Utf8, 0),
    }
}

fn decode_damaged(bytes: &[u8]) -> Source {
    let mut decoded = Source::default();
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
