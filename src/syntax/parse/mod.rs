//! Text to events. A parser for each syntax sends them to a [`Sink`], with their values decoded.

mod json;
pub mod json5;
pub mod scan;
mod strings;
pub mod yaml;

pub use json::parse_json;
pub use strings::unescape;

use std::borrow::Cow;

use super::{Kind, Span, SyntaxError};

/// What is read in silence, though a strict reader of JSON refuses it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Laxity {
    TrailingComma,
    Comment,
}

impl Laxity {
    pub const ALL: [Self; 2] = [Self::TrailingComma, Self::Comment];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Null,
    Boolean,
    Integer,
    Float,
    String,
    /// Stands where broken text lacks a value, or where the value may be of any shape.
    Unknown,
}

impl Scalar {
    #[inline(always)]
    pub fn kind(self) -> Option<Kind> {
        match self {
            Self::Null => Some(Kind::Null),
            Self::Boolean => Some(Kind::Boolean),
            Self::Integer | Self::Float => Some(Kind::Number),
            Self::String => Some(Kind::String),
            Self::Unknown => None,
        }
    }
}

/// A key or a scalar.
#[derive(Clone, Copy)]
pub struct Token<'a> {
    source: &'a str,
    /// The span of a string includes its quotes.
    pub(super) start: usize,
    pub(super) end: usize,
    /// A well-formed string without escapes: its value is the text between its quotes.
    pub(super) plain: bool,
}

impl<'a> Token<'a> {
    /// The value of a key or a string.
    #[inline(always)]
    pub fn as_str(self) -> Cow<'a, str> {
        match self.plain {
            true => self.source[self.start + 1..self.end - 1].into(),
            false => unescape(self.written()),
        }
    }

    /// A quick test that the value is `text`. It may say no where the value is written with
    /// escapes.
    #[inline(always)]
    pub fn is_plainly(self, text: &[u8]) -> bool {
        self.plain
            && scan::is_same_text(&self.source.as_bytes()[self.start + 1..self.end - 1], text)
    }

    #[inline(always)]
    pub fn as_bool(self) -> bool {
        self.source.as_bytes()[self.start] == b't'
    }

    /// NaN for a number that is not finite.
    pub fn as_float(self) -> f64 {
        json5::as_json(self.written()).and_then(|text| text.parse().ok()).unwrap_or(f64::NAN)
    }

    /// A whole number in decimal digits.
    #[inline(always)]
    pub fn as_integer(self) -> Option<Cow<'a, str>> {
        integer(self.written())
    }

    #[inline(always)]
    fn written(self) -> &'a str {
        &self.source[self.start..self.end]
    }
}

/// A number in decimal digits, if it is whole. JSON Schema holds `1.0` equal to `1`, so we do too.
#[inline]
pub fn integer(number: &str) -> Option<Cow<'_, str>> {
    let is_plain = number.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-');
    if is_plain && number != "-0" {
        return Some(number.into());
    }
    // Any other fraction is no whole number. A sign or a letter may be JSON5's.
    if !number.ends_with(['0', '.']) && !number.bytes().any(|byte| byte > b'9' || byte == b'+') {
        return None;
    }
    let whole = json5::as_json(number)?.parse::<f64>().ok().filter(|it| it.fract() == 0.0)?;
    Some((whole as i64).to_string().into())
}

/// Receives the events of a parse.
pub trait Sink {
    /// Whether parsing goes on after an error. If it does, opens and closes stay balanced.
    const RECOVERS: bool = false;

    fn open(&mut self, kind: Kind, at: usize);
    fn close(&mut self, kind: Kind, end: usize);
    fn key(&mut self, token: Token);
    fn scalar(&mut self, scalar: Scalar, token: Token);
    /// An error that the parser recovers from.
    fn error(&mut self, _error: SyntaxError) {}

    /// Comes before a `NaN` or an `Infinity` that is read as a number, though JSON has neither.
    fn non_finite(&mut self, _at: usize) {}

    /// Whether it wants an anchor's content again at each alias, or just once.
    fn takes_repeats(&self) -> bool {
        true
    }

    /// Only a sink that recovers is told of these.
    fn laxity(&mut self, _laxity: Laxity, _span: Span) {}
}

/// The sink that only validates.
impl Sink for () {
    fn open(&mut self, _: Kind, _: usize) {}
    fn close(&mut self, _: Kind, _: usize) {}
    fn key(&mut self, _: Token) {}
    fn scalar(&mut self, _: Scalar, _: Token) {}
}
