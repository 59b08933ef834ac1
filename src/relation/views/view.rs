//! The views of a value, each of which reduces it to a short text: its *result*.

use std::fmt::Write;

use crate::syntax::Kind;

/// A longer length is rounded down to a power of two.
const MAX_EXACT_LENGTH: usize = 64;
const MAX_MASK_BYTES: usize = 32;
const MAX_AFFIX_BYTES: usize = 16;

/// Their order is that of the summary file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum View {
    ArrayLength,
    /// `-`, `0` or `+`.
    Sign,
    /// The power of ten of the first digit.
    Magnitude,
    /// In characters.
    Length,
    /// `9` for each digit, and `A` or `a` for each run of letters: `9999-99-99`. A run beyond
    /// ASCII is `u`.
    Mask,
    /// The first word and the punctuation after it: `https://`.
    Prefix,
    /// The last word and the punctuation before it, or the unit after a number: `.png`, `px`.
    Suffix,
    Case,
    OuterSpace,
    Brackets,
}

/// A value that has views.
#[derive(Clone, Copy)]
pub enum Viewed<'a> {
    Array { length: usize },
    Number(f64),
    String(&'a str),
}

impl Viewed<'_> {
    pub fn kind(self) -> Kind {
        match self {
            Self::Array { .. } => Kind::Array,
            Self::Number(_) => Kind::Number,
            Self::String(_) => Kind::String,
        }
    }
}

impl View {
    pub const ALL: [Self; 10] = [
        Self::ArrayLength,
        Self::Sign,
        Self::Magnitude,
        Self::Length,
        Self::Mask,
        Self::Prefix,
        Self::Suffix,
        Self::Case,
        Self::OuterSpace,
        Self::Brackets,
    ];

    /// The views that each value of a kind has.
    pub fn of_kind(kind: Kind) -> &'static [Self] {
        match kind {
            Kind::Array => &Self::ALL[..1],
            Kind::Number => &Self::ALL[1..3],
            Kind::String => &Self::ALL[3..],
            _ => &[],
        }
    }

    /// Appends the result for `value`. It is empty where there is nothing to say.
    pub fn write(self, value: Viewed, result: &mut String) {
        match (self, value) {
            (Self::ArrayLength, Viewed::Array { length }) => write_length(length, result),
            (Self::Sign, Viewed::Number(number)) => result.push_str(sign(number)),
            (Self::Magnitude, Viewed::Number(number)) if number.is_normal() => {
                let _ = write!(result, "{}", libm::log10(number.abs()).floor() as i32);
            }
            (Self::Length, Viewed::String(text)) => write_length(text.chars().count(), result),
            (Self::Mask, Viewed::String(text)) => write_mask(text, result),
            (Self::Prefix, Viewed::String(text)) => result.push_str(prefix(text)),
            (Self::Suffix, Viewed::String(text)) => result.push_str(suffix(text)),
            (Self::Case, Viewed::String(text)) => result.push_str(case(text)),
            (Self::OuterSpace, Viewed::String(text)) => result.push_str(outer_space(text)),
            (Self::Brackets, Viewed::String(text)) => result.push_str(brackets(text)),
            _ => {}
        }
    }
}

fn write_length(length: usize, result: &mut String) {
    let rounded = if length > MAX_EXACT_LENGTH { 1 << length.ilog2() } else { length };
    let _ = write!(result, "{rounded}{}", if length > MAX_EXACT_LENGTH { "+" } else { "" });
}

fn sign(number: f64) -> &'static str {
    number.partial_cmp(&0.0).map_or("", |order| ["-", "0", "+"][(order as isize + 1) as usize])
}

fn write_mask(text: &str, result: &mut String) {
    for class in mask(text) {
        if result.len() >= MAX_MASK_BYTES {
            return result.push('…');
        }
        result.push(class);
    }
}

#[inline]
pub fn mask(text: &str) -> impl Iterator<Item = char> {
    let mut last = ' ';
    text.chars().filter_map(move |character| {
        let (class, is_letter) = match character {
            '0'..='9' => ('9', false),
            'A'..='Z' => ('A', true),
            'a'..='z' => ('a', true),
            _ if character.is_alphanumeric() => ('u', true),
            other => (other, false),
        };
        (std::mem::replace(&mut last, class) != class || !is_letter).then_some(class)
    })
}

fn is_punctuation(character: char) -> bool {
    !character.is_alphanumeric() && !character.is_whitespace()
}

pub fn prefix(text: &str) -> &str {
    let after_word = text.trim_start_matches(char::is_alphabetic);
    let rest = after_word.trim_start_matches(is_punctuation);
    let is_affix = rest.len() < after_word.len() || rest.starts_with(char::is_numeric);
    affix(&text[..text.len() - rest.len()], is_affix)
}

pub fn suffix(text: &str) -> &str {
    let before_word = text.trim_end_matches(char::is_alphabetic);
    let rest = before_word.trim_end_matches(is_punctuation);
    let is_affix = rest.len() < before_word.len() || rest.trim_end().ends_with(char::is_numeric);
    affix(&text[rest.len()..], is_affix)
}

fn affix(text: &str, is_affix: bool) -> &str {
    if is_affix && text.len() <= MAX_AFFIX_BYTES { text } else { "" }
}

pub fn case(text: &str) -> &'static str {
    let mut letters = text.chars().filter(|letter| letter.is_lowercase() || letter.is_uppercase());
    let Some(first) = letters.next() else { return "" };
    let is_uniform = letters.all(|letter| letter.is_uppercase() == first.is_uppercase());
    match (first.is_uppercase(), is_uniform) {
        (false, true) => "lower",
        (true, true) => "upper",
        (true, false) => "capitalized",
        (false, false) => "mixed",
    }
}

pub fn outer_space(text: &str) -> &'static str {
    match (text.starts_with(char::is_whitespace), text.ends_with(char::is_whitespace)) {
        (false, false) => "",
        (true, false) => "leading",
        (false, true) => "trailing",
        (true, true) => "both",
    }
}

pub fn brackets(text: &str) -> &'static str {
    let (mut awaited, mut result) = (Vec::new(), "");
    for byte in text.bytes() {
        match byte {
            b'(' => awaited.push(b')'),
            b'[' => awaited.push(b']'),
            b'{' => awaited.push(b'}'),
            b')' | b']' | b'}' if awaited.pop() == Some(byte) => result = "balanced",
            b')' | b']' | b'}' => return "unbalanced",
            _ => {}
        }
    }
    if awaited.is_empty() { result } else { "unbalanced" }
}
