//! What a completion inserts, and its text.

use serde_json::{Map, Value as Json};

use super::json::line_start;
use super::style::Style;
use crate::syntax::Value;

pub enum Insertion<'a> {
    /// A scalar with no tab stop in it.
    Literal(&'a Json),
    /// A value with a tab stop in each scalar, except the tag that the keys in `tag` lead to.
    Value { value: &'a Json, tag: Option<&'a [&'a str]> },
    /// The key of a member that has its value already.
    Key(&'a str),
    /// A member, or the start of one whose value is yet to be chosen.
    Member(&'a str, Option<&'a Json>),
    /// A tag and its siblings, as members of the object at the cursor.
    Variant { tag: &'a str, members: &'a Map<String, Json> },
}

/// Text in two spellings: plain, and as an LSP snippet.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snippet {
    pub plain: String,
    /// Its lines are indented from the first, since editors add that line's own indentation.
    pub with_stops: String,
    pub stops: usize,
}

impl Snippet {
    /// A text with no stops.
    pub fn plain(text: String) -> Self {
        Self { with_stops: text.clone(), plain: text, stops: 0 }
    }

    /// Adds text that stays as it is, whatever it holds.
    pub(super) fn text(&mut self, text: &str) -> &mut Self {
        self.plain.push_str(text);
        for character in text.chars() {
            self.with_stops.extend(matches!(character, '$' | '}' | '\\').then_some('\\'));
            self.with_stops.push(character);
        }
        self
    }

    /// Starts a line, which has the indentation `further` beyond that of the first.
    pub(super) fn line(&mut self, line_start: &str, further: &str) {
        self.plain += line_start;
        self.with_stops += &format!("\n{further}");
    }

    pub(super) fn stop(&mut self, default: &str) -> &mut Self {
        self.stops += 1;
        // Neovim's grammar has no empty placeholder.
        self.with_stops +=
            &format!("${{{}{}", self.stops, if default.is_empty() { "" } else { ":" });
        self.text(default).with_stops.push('}');
        self
    }

    pub(super) fn stop_in_quotes(&mut self, literal: &str) -> &mut Self {
        self.text(&literal[..1]).stop(&literal[1..literal.len() - 1]).text(&literal[..1])
    }
}

/// The rest of the way to a tag, if it leads through `key`.
pub(super) fn tag_below<'a>(tag: Option<&'a [&'a str]>, key: &str) -> Option<&'a [&'a str]> {
    tag?.split_first().filter(|it| *it.0 == key).map(|it| it.1)
}

/// Writes JSON.
pub struct Writer<'a> {
    pub snippet: Snippet,
    depth: usize,
    /// Whether the object that is being written has a line for each member.
    has_lines: bool,
    style: &'a Style,
}

impl<'a> Writer<'a> {
    pub fn new(style: &'a Style) -> Self {
        Self { snippet: Snippet::default(), depth: 0, has_lines: style.has_lines, style }
    }

    /// Writes among `members`, over the one that is being `typed`.
    pub fn insertion<'t>(
        &mut self,
        insertion: Insertion,
        members: impl Iterator<Item = Value<'t>>,
        typed: Option<Value<'t>>,
        is_one_line: bool,
    ) {
        match insertion {
            Insertion::Literal(value) => self.literal(value),
            Insertion::Value { value, tag } => self.value(value, tag),
            Insertion::Key(key) => self.text(&self.style.key(key)),
            Insertion::Member(key, None) => self.key(key),
            Insertion::Member(key, Some(value)) => self.member(key, value, None),
            Insertion::Variant { tag, members: new } => {
                let members = Vec::from_iter(members);
                let is_empty = members.iter().all(|&it| Some(it) == typed);
                let opens_lines = self.style.has_lines && is_one_line && is_empty;
                let has_lines = opens_lines
                    || members.first().map_or(!is_one_line, |&first| line_start(first).is_some());
                if opens_lines {
                    self.line(1);
                }
                for (index, (key, value)) in new.iter().enumerate() {
                    match index {
                        0 => &mut *self,
                        _ if has_lines => self.text(",").line(0),
                        _ => self.text(", "),
                    };
                    self.member(key, value, tag_below(Some(&[tag]), key));
                }
                if opens_lines { self.line(-1) } else { self }
            }
        };
    }

    /// Ends an object whose `{` was typed alone. `is_padded` is whether a space follows that.
    pub fn close(&mut self, is_one_line: bool, is_padded: bool) {
        let starts_line = is_one_line && self.style.has_lines;
        self.text(if is_padded && !starts_line { " }" } else { "}" });
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.snippet.text(text);
        self
    }

    /// Starts a line, `levels` further in than the last.
    fn line(&mut self, levels: isize) -> &mut Self {
        self.depth = self.depth.saturating_add_signed(levels);
        let indentation = self.style.unit.repeat(self.depth);
        self.snippet.line(&format!("{}{indentation}", self.style.line_start), &indentation);
        self
    }

    /// A new line where objects have lines, and else `otherwise`.
    fn gap(&mut self, levels: isize, otherwise: &str) -> &mut Self {
        if self.has_lines { self.line(levels) } else { self.text(otherwise) }
    }

    fn key(&mut self, key: &str) -> &mut Self {
        self.text(&self.style.key(key)).text(": ")
    }

    fn member(&mut self, key: &str, value: &Json, tag: Option<&[&str]>) -> &mut Self {
        let outer = self.has_lines;
        self.has_lines &= !self.style.inline_keys.contains(key);
        self.key(key).value(value, tag).has_lines = outer;
        self
    }

    fn literal(&mut self, value: &Json) -> &mut Self {
        self.text(&value.as_str().map_or_else(|| value.to_string(), |it| self.style.string(it)))
    }

    /// Puts a tab stop in each scalar, except the one that the keys in `tag` lead to.
    fn value(&mut self, value: &Json, tag: Option<&[&str]>) -> &mut Self {
        let below = |key: &str| tag_below(tag, key);
        match value {
            _ if tag.is_some_and(<[_]>::is_empty) => self.literal(value),
            Json::Object(members) if !members.is_empty() => {
                for (index, (key, value)) in members.iter().enumerate() {
                    if index == 0 {
                        self.text("{").gap(1, " ")
                    } else {
                        self.text(",").gap(0, " ")
                    };
                    self.member(key, value, below(key));
                }
                self.gap(-1, " ").text("}")
            }
            Json::Object(_) => self.text("{").stop("").text("}"),
            Json::Array(elements) if !elements.is_empty() => {
                for (index, element) in elements.iter().enumerate() {
                    self.text(if index == 0 { "[" } else { ", " })
                        .value(element, below(&index.to_string()));
                }
                self.text("]")
            }
            Json::Array(_) => self.text("[").stop("").text("]"),
            Json::String(text) => {
                self.snippet.stop_in_quotes(&self.style.string(text));
                self
            }
            other => self.stop(&other.to_string()),
        }
    }

    fn stop(&mut self, default: &str) -> &mut Self {
        self.snippet.stop(default);
        self
    }
}
