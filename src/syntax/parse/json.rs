//! The JSON parser. It also reads comments, trailing commas and concatenated values, and JSON5 if
//! asked. It either stops at the first error or recovers, as its sink asks.

use super::{Laxity, Scalar, Sink, Token, json5, scan};
use crate::syntax::error::{MAX_DEPTH, is_lfs_pointer};
use crate::syntax::{Kind, Problem, Span, SyntaxError};

/// Parses the values in `text[span]` and returns how many there are.
pub fn parse_json<S: Sink, const JSON5: bool>(
    text: &str,
    span: Span,
    sink: &mut S,
) -> Result<usize, SyntaxError> {
    let bytes = &text.as_bytes()[..span.end];
    Parser::<S, JSON5> { text, bytes, at: span.start, depth: 0, sink }
        .values()
        .map_err(|error| *error)
}

/// Boxed so that the result of each step fits in a register.
type Parsed<T = ()> = Result<T, Box<SyntaxError>>;

struct Parser<'a, S, const JSON5: bool> {
    text: &'a str,
    bytes: &'a [u8],
    at: usize,
    depth: usize,
    sink: &'a mut S,
}

impl<'a, S: Sink, const JSON5: bool> Parser<'a, S, JSON5> {
    fn values(&mut self) -> Parsed<usize> {
        let mut count = 0;
        let mut after_container = true;
        while let Some(byte) = self.peek()? {
            let is_container = matches!(byte, b'{' | b'[');
            // A stray brace leaves the rest of an object behind, which must not pass as records.
            if count > 0 && !(is_container && after_container) {
                self.unexpected(Problem::TrailingText)?;
                break;
            }
            self.value()?;
            after_container = is_container;
            count += 1;
        }
        Ok(count)
    }

    #[inline(always)]
    fn value(&mut self) -> Parsed {
        match self.peek()? {
            Some(byte) if Self::is_quote(byte) => {
                let token = self.string()?;
                self.sink.scalar(Scalar::String, token);
                Ok(())
            }
            Some(b'+' | b'-' | b'.' | b'0'..=b'9' | b'I' | b'N') if JSON5 => {
                match json5::number(self.bytes, self.at) {
                    Some((end, true)) => self.scalar(Scalar::Integer, end),
                    Some((end, false)) => self.scalar(Scalar::Float, end),
                    None => self.missing_value(Problem::BadNumber),
                }
            }
            Some(b'-' | b'0'..=b'9') => match scan::number(self.bytes, self.at) {
                Some((end, true)) => self.scalar(Scalar::Integer, end),
                Some((end, false)) => self.scalar(Scalar::Float, end),
                None => self.missing_value(Problem::BadNumber),
            },
            Some(b'{') => self.object(),
            Some(b'[') => self.array(),
            Some(b't') if self.is_at(b"true") => self.scalar(Scalar::Boolean, self.at + 4),
            Some(b'f') if self.is_at(b"false") => self.scalar(Scalar::Boolean, self.at + 5),
            Some(b'n') if self.is_at(b"null") => self.scalar(Scalar::Null, self.at + 4),
            _ => self.missing_value(Problem::ExpectedValue),
        }
    }

    #[inline(always)]
    fn scalar(&mut self, scalar: Scalar, end: usize) -> Parsed {
        self.sink.scalar(scalar, Token { source: self.text, start: self.at, end, plain: false });
        self.at = end;
        Ok(())
    }

    fn array(&mut self) -> Parsed {
        self.open(Kind::Array)?;
        while !self.closes(b']')? {
            self.value()?;
            self.comma(b']')?;
        }
        self.close(Kind::Array)
    }

    fn object(&mut self) -> Parsed {
        self.open(Kind::Object)?;
        while !self.closes(b'}')? {
            if Self::is_quote(self.bytes[self.at]) {
                let key = self.string()?;
                self.sink.key(key);
                self.member_value(key.end)?;
            } else {
                self.bare_member()?;
            }
            self.comma(b'}')?;
        }
        self.close(Kind::Object)
    }

    #[inline(always)]
    fn member_value(&mut self, key_end: usize) -> Parsed {
        if self.peek()? != Some(b':') {
            self.report(key_end..key_end, Problem::ExpectedColon)?;
            self.sink.scalar(
                Scalar::Unknown,
                Token { source: self.text, start: key_end, end: key_end, plain: false },
            );
            return Ok(());
        }
        self.at += 1;
        let start = self.at;
        if S::RECOVERS && self.peek()? == Some(b'"') && self.is_at_key() {
            self.report(start..start, Problem::ExpectedValue)?;
            self.sink.scalar(
                Scalar::Unknown,
                Token { source: self.text, start, end: start, plain: false },
            );
            return Ok(());
        }
        self.value()
    }

    /// A half-typed name still becomes a key, so that completion knows what it replaces.
    #[cold]
    fn bare_member(&mut self) -> Parsed {
        let start = self.at;
        let name = json5::name_end(self.bytes, start).filter(|_| JSON5);
        if name.is_none() {
            self.unexpected(Problem::ExpectedKey)?;
        }
        let end = name.unwrap_or_else(|| scan::word_end(self.bytes, start));
        if end > start {
            self.at = end;
            self.sink.key(Token { source: self.text, start, end, plain: false });
            return self.member_value(end);
        }
        self.at += 1;
        if matches!(self.bytes[start], b'{' | b'[') {
            self.at = start;
            self.sink.key(Token { source: self.text, start, end, plain: false });
            self.value()?;
        }
        Ok(())
    }

    #[inline(always)]
    fn open(&mut self, kind: Kind) -> Parsed {
        self.sink.open(kind, self.at);
        self.at += 1;
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            self.report(self.at - 1..self.at, Problem::TooDeep)?;
            self.at = self.bytes.len();
        }
        Ok(())
    }

    #[inline(always)]
    fn close(&mut self, kind: Kind) -> Parsed {
        self.depth -= 1;
        self.sink.close(kind, self.at);
        Ok(())
    }

    /// Whether the container ends here. The wrong bracket is left for an outer container.
    #[inline(always)]
    fn closes(&mut self, closer: u8) -> Parsed<bool> {
        match self.peek()? {
            Some(byte) if byte == closer => self.at += 1,
            Some(b'}' | b']') => self.unexpected(Problem::ExpectedComma(closer.into()))?,
            Some(_) => return Ok(false),
            None => {
                let end = self.bytes.trim_ascii_end().len();
                self.report(end..end, Problem::CutOff(closer.into()))?;
            }
        }
        Ok(true)
    }

    #[inline(always)]
    fn comma(&mut self, closer: u8) -> Parsed {
        match self.peek()? {
            Some(b',') => {
                let start = self.at;
                self.at += 1;
                if S::RECOVERS && !JSON5 && self.peek()? == Some(closer) {
                    self.sink.laxity(Laxity::TrailingComma, start..start + 1);
                }
            }
            Some(b'}' | b']') | None => {}
            Some(byte) => {
                self.unexpected(Problem::ExpectedComma(closer.into()))?;
                self.at += usize::from(byte == b':');
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn is_quote(byte: u8) -> bool {
        byte == b'"' || (JSON5 && byte == b'\'')
    }

    #[inline(always)]
    fn string(&mut self) -> Parsed<Token<'a>> {
        if JSON5 {
            return self.json5_string();
        }
        let start = self.at;
        self.at = scan::string_stop(self.bytes, start + 1);
        let plain = self.bytes.get(self.at) == Some(&b'"');
        if plain {
            self.at += 1;
        } else {
            self.rest_of_string(start)?;
        }
        Ok(Token { source: self.text, start, end: self.at, plain })
    }

    fn json5_string(&mut self) -> Parsed<Token<'a>> {
        let (start, mut plain) = (self.at, true);
        self.at += 1;
        loop {
            let at = self.at;
            match self.bytes.get(at) {
                None | Some(b'\n' | b'\r') => {
                    self.report(start..at, Problem::UnclosedString)?;
                    return Ok(Token { source: self.text, start, end: at, plain: false });
                }
                Some(b'\\') => {
                    let end = json5::escape_end(self.bytes, at);
                    if end.is_none() {
                        self.report(at..at + 1, Problem::BadEscape)?;
                    }
                    (self.at, plain) = (end.unwrap_or(at + 1), false);
                }
                Some(&byte) => {
                    self.at += 1;
                    if byte == self.bytes[start] {
                        return Ok(Token { source: self.text, start, end: self.at, plain });
                    }
                }
            }
        }
    }

    fn rest_of_string(&mut self, start: usize) -> Parsed {
        loop {
            let at = self.at;
            let next = match self.bytes.get(at) {
                Some(b'"') => {
                    self.at += 1;
                    return Ok(());
                }
                None | Some(b'\n' | b'\r') => {
                    return self.report(start..at, Problem::UnclosedString);
                }
                Some(b'\\') => scan::escape(self.bytes, at).ok_or(Problem::BadEscape),
                Some(_) => Err(Problem::ControlCharacter),
            };
            let next = next.or_else(|problem| self.report(at..at + 1, problem).map(|()| at + 1))?;
            self.at = scan::string_stop(self.bytes, next);
        }
    }

    /// The next byte that is neither white space nor a comment.
    #[inline(always)]
    fn peek(&mut self) -> Parsed<Option<u8>> {
        loop {
            if JSON5 && let Some(end) = json5::blank_end(self.bytes, self.at) {
                self.at = end;
                continue;
            }
            match self.bytes.get(self.at) {
                Some(&byte) if byte > b'/' || byte == b'"' || byte == b',' => {
                    return Ok(Some(byte));
                }
                Some(b' ' | b'\t' | b'\r') => self.at += 1,
                Some(b'\n') => self.at = scan::spaces_end(self.bytes, self.at + 1),
                Some(b'/') if self.is_at(b"//") || self.is_at(b"/*") => self.comment()?,
                other => return Ok(other.copied()),
            }
        }
    }

    #[cold]
    fn comment(&mut self) -> Parsed {
        let start = self.at;
        if self.is_at(b"//") {
            let line_end = if JSON5 { json5::line_end } else { scan::line_end };
            self.at = line_end(self.bytes, start);
        } else if let Some(length) = memchr::memmem::find(&self.bytes[start + 2..], b"*/") {
            self.at += length + 4;
        } else {
            self.at = self.bytes.len();
            self.report(start..start + 2, Problem::UnclosedComment)?;
        }
        if S::RECOVERS && !JSON5 {
            self.sink.laxity(Laxity::Comment, start..self.at);
        }
        Ok(())
    }

    #[inline(always)]
    fn is_at(&self, text: &[u8]) -> bool {
        self.bytes[self.at..].starts_with(text)
    }

    fn is_at_key(&self) -> bool {
        let stop = scan::string_stop(self.bytes, self.at + 1);
        self.bytes[stop..].starts_with(b"\":")
    }

    #[cold]
    fn missing_value(&mut self, problem: Problem) -> Parsed {
        if let Some(end) = json5::non_finite_end(self.bytes, self.at) {
            self.sink.non_finite(self.at);
            return self.scalar(Scalar::Float, end);
        }
        self.unexpected(problem)?;
        self.scalar(Scalar::Unknown, scan::word_end(self.bytes, self.at))
    }

    /// Reports the text at the cursor, under its real cause where that is a well-known one.
    #[cold]
    fn unexpected(&mut self, expected: Problem) -> Parsed {
        let end = scan::word_end(self.bytes, self.at);
        let problem = match &self.bytes[self.at..end] {
            b"<<<<<<<" | b"=======" | b">>>>>>>" | b"|||||||" => Problem::ConflictMarker,
            [b'\'', ..] if !JSON5 => Problem::SingleQuotes,
            // U+2018 to U+201E, as word processors put them.
            [0xe2, 0x80, 0x98..=0x9e, ..] => Problem::CurlyQuotes,
            [b'`', b'`', b'`', ..] => Problem::CodeFence,
            _ if is_lfs_pointer(self.bytes) => Problem::LfsPointer,
            [] if self.at == self.bytes.len() => Problem::CutOff('}'),
            _ => expected,
        };
        self.report(self.at..end.max(self.at + 1).min(self.bytes.len()), problem)
    }

    #[cold]
    fn report(&mut self, span: Span, problem: Problem) -> Parsed {
        let error = SyntaxError { span, problem };
        if S::RECOVERS {
            self.sink.error(error);
            return Ok(());
        }
        Err(Box::new(error))
    }
}
