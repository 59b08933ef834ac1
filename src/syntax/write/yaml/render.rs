//! New values as YAML, for an edit or a completion.

use serde_json::Value as Json;

use super::is_flow;
use super::style::{Style, column, line_start, quoted};
use crate::syntax::parse::yaml::{line_at, scalars};
use crate::syntax::write::snippet::{Insertion, Snippet, tag_below};
use crate::syntax::{Kind, Span, Target, Tree, Value};

pub struct Renderer<'a> {
    text: &'a str,
    style: Style,
    snippet: Snippet,
    is_in_flow: bool,
    /// That of the keys or dashes that are being written.
    column: usize,
    /// The indentation of the line that is typed on, which editors add to each line of a snippet.
    indentation: usize,
}

impl<'a> Renderer<'a> {
    /// For the children of a container.
    pub(super) fn for_edit(container: Value<'a>) -> Self {
        Self::new(container.tree(), Some(container), container.span().start)
    }

    fn new(tree: &'a Tree, container: Option<Value>, offset: usize) -> Self {
        let text = tree.text();
        let line = &text[line_at(text, offset).start..offset];
        Self {
            text,
            style: Style::of(tree),
            snippet: Snippet::default(),
            is_in_flow: container.is_some_and(is_flow),
            column: column(text, offset),
            indentation: line.len() - line.trim_start().len(),
        }
    }

    pub(super) fn finish(self) -> Snippet {
        self.snippet
    }

    /// What takes the place of the `typed` text.
    pub fn completion(
        tree: &'a Tree,
        target: Target,
        typed: &Span,
        insertion: Insertion,
    ) -> Snippet {
        let mut this = Self::new(tree, target.container(), typed.start);
        let line = &this.text[line_at(this.text, typed.start).start..typed.start];
        let element = match target {
            Target::Key { object, member } => {
                Some(object).filter(|it| it.children().next() == member && !is_flow(*it))
            }
            Target::Value(value) => Some(value),
            Target::Element(_) | Target::Text => None,
        };
        let is_element = element
            .and_then(Value::parent)
            .is_some_and(|it| it.kind() == Some(Kind::Array) && !is_flow(it));
        if is_element && !line.trim_end().ends_with('-') {
            this.dash();
        }
        let quote = this.text[typed.clone()].chars().next().filter(|c| matches!(c, '"' | '\''));
        if let Some(quote) = quote.filter(|_| matches!(insertion, Insertion::Literal(_))) {
            (this.style.quote, this.style.quotes_always) = (quote, true);
        }
        let key = if let Target::Value(value) = target { value.key_span() } else { None };
        match insertion {
            Insertion::Literal(value) => this.value(value, Some(&[])),
            Insertion::Value { value, tag } => {
                match key.filter(|key| key.end > typed.start - line.len()) {
                    Some(key) if this.takes_lines(value) => {
                        this.column = column(this.text, key.start);
                        this.below(value, tag);
                    }
                    _ => this.value(value, tag),
                }
            }
            Insertion::Key(key) => this.key(key),
            Insertion::Member(key, None) => {
                this.key(key);
                this.snippet.text(": ");
            }
            Insertion::Member(key, Some(value)) => this.entry(Some(key), value, None),
            Insertion::Variant { tag, members } => {
                for (index, (key, value)) in members.iter().enumerate() {
                    if index > 0 {
                        this.separator();
                    }
                    this.entry(Some(key), value, tag_below(Some(&[tag]), key));
                }
            }
        }
        this.snippet
    }

    /// A member or an element. It has a tab stop in each scalar but the one that `tag` leads to.
    pub(super) fn entry(&mut self, key: Option<&str>, value: &Json, tag: Option<&[&str]>) {
        let outer = self.column;
        match key {
            Some(key) if self.takes_lines(value) => {
                self.key(key);
                self.snippet.text(":");
                return self.below(value, tag);
            }
            Some(key) => {
                self.key(key);
                self.snippet.text(": ");
            }
            None if self.is_in_flow => {}
            None => self.dash(),
        }
        self.value(value, tag);
        self.column = outer;
    }

    fn dash(&mut self) {
        self.snippet.text("- ");
        self.column += 2;
    }

    fn key(&mut self, key: &str) {
        let is_bare = scalars::may_be_bare(key, self.is_in_flow);
        self.snippet.text(&if is_bare { key.to_owned() } else { quoted(key, self.style.quote) });
    }

    /// Numbers in a row stand on one line, as coordinates do.
    fn takes_lines(&self, value: &Json) -> bool {
        !self.is_in_flow
            && match value {
                Json::Object(members) => !members.is_empty(),
                Json::Array(all) => all
                    .iter()
                    .any(|it| it.is_object() || (it.is_string() && self.style.has_block_lists)),
                _ => false,
            }
    }

    /// A container on the lines after its key.
    fn below(&mut self, value: &Json, tag: Option<&[&str]>) {
        let unit = if value.is_array() { self.style.list_unit } else { self.style.unit };
        self.column += unit;
        self.separator();
        self.value(value, tag);
        self.column -= unit;
    }

    fn separator(&mut self) {
        if self.is_in_flow {
            self.snippet.text(", ");
        } else {
            let further = " ".repeat(self.column.saturating_sub(self.indentation));
            self.snippet.line(&line_start(self.text, self.column), &further);
        }
    }

    fn value(&mut self, value: &Json, tag: Option<&[&str]>) {
        let (entries, brackets): (Vec<_>, _) = match value {
            Json::Object(members) => {
                (members.iter().map(|(key, it)| (Some(key.as_str()), it)).collect(), ["{", "}"])
            }
            Json::Array(elements) => (elements.iter().map(|it| (None, it)).collect(), ["[", "]"]),
            _ => return self.scalar(value, tag.is_some_and(<[_]>::is_empty)),
        };
        let (was_in_flow, has_brackets) = (self.is_in_flow, !self.takes_lines(value));
        self.is_in_flow = has_brackets;
        self.snippet.text(if has_brackets { brackets[0] } else { "" });
        if entries.is_empty() {
            self.snippet.stop("");
        }
        for (index, (key, value)) in entries.into_iter().enumerate() {
            if index > 0 {
                self.separator();
            }
            self.entry(key, value, tag_below(tag, key.unwrap_or(&index.to_string())));
        }
        self.snippet.text(if has_brackets { brackets[1] } else { "" });
        self.is_in_flow = was_in_flow;
    }

    /// Where strings are bare, a tab stop takes in any quotes, so that typing replaces them.
    fn scalar(&mut self, value: &Json, is_fixed: bool) {
        let is_bare =
            |text: &&str| !self.style.quotes_always && scalars::may_be_bare(text, self.is_in_flow);
        let written = match value.as_str() {
            Some(text) if is_bare(&text) => text.to_owned(),
            Some(text) => quoted(text, self.style.quote),
            None => value.to_string(),
        };
        match is_fixed {
            true => self.snippet.text(&written),
            false if value.is_string() && self.style.quotes_always => {
                self.snippet.stop_in_quotes(&written)
            }
            false => self.snippet.stop(&written),
        };
    }
}
