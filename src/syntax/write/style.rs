//! How new text is laid out, so that it looks like its neighbours.

use foldhash::HashSet;

use super::json;
use crate::syntax::{Kind, Syntax, Tree, Value};

/// The most values that are looked at to find the style.
const REACH: usize = 400;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Style {
    /// Whether objects have a line for each member.
    pub has_lines: bool,
    /// Whether the document has no object to show that.
    pub is_guessed: bool,
    /// The keys under which the nearest neighbour has an object on one line.
    pub inline_keys: HashSet<String>,
    /// The line end, with the indentation of the line that is typed on.
    pub line_start: String,
    /// One level of indentation.
    pub unit: String,
    /// A key and a string as the document writes them, which varies in JSON5.
    key: Option<String>,
    string: String,
}

impl Style {
    /// For text at `offset`. The objects among the children of `container` are its neighbours.
    pub fn at(tree: &Tree, offset: usize, container: Option<Value>) -> Self {
        let text = tree.text();
        let line = text[..offset].rfind(['\n', '\r']).map_or(0, |end| end + 1);
        let end = if text[..line].ends_with("\r\n") { "\r\n" } else { "\n" };
        let has_members =
            |it: &Value| it.kind() == Some(Kind::Object) && it.children().next().is_some();
        let is_neighbour = |it: &Value| has_members(it) && !it.span().contains(&offset);
        let neighbours = container.into_iter().flat_map(Value::children).filter(is_neighbour);
        let nearest = neighbours.min_by_key(|it| it.span().start.abs_diff(offset));
        let example = nearest.or_else(|| container?.ancestors().find(has_members));
        let first_member = example.and_then(|object| object.children().next());
        // The member that is being typed shows no style yet.
        let first_member = first_member.filter(|it| {
            !(it.member_span().start..=it.span().end).contains(&offset) || it.is_container()
        });
        let json5 = || tree.values().take(if tree.syntax == Syntax::Json5 { REACH } else { 0 });
        let string = json5().find(|value| value.kind() == Some(Kind::String));
        Self {
            has_lines: tree.syntax != Syntax::JsonLines
                && first_member.is_none_or(|it| json::line_start(it).is_some()),
            is_guessed: tree.syntax != Syntax::JsonLines && first_member.is_none(),
            inline_keys: example.map(|it| inline_keys(tree, it)).unwrap_or_default(),
            line_start: format!("{end}{}", indentation(&text[line..offset])),
            unit: unit(tree).unwrap_or("  ").to_owned(),
            key: json5().find_map(Value::key_span).map(|span| text[span].to_owned()),
            string: string.map(|value| value.text().to_owned()).unwrap_or_default(),
        }
    }

    /// Takes the layout of the first object that another document has at a depth.
    pub fn imitate(&mut self, other: &Tree, depth: usize) {
        let is_alike =
            |it: &Value| it.kind() == Some(Kind::Object) && it.ancestors().count() == depth;
        let first_member =
            other.values().take(REACH).filter(is_alike).find_map(|it| it.children().next());
        if let Some(member) = first_member.filter(|_| other.syntax != Syntax::Yaml) {
            self.has_lines = json::line_start(member).is_some();
            self.inline_keys = member.parent().map(|it| inline_keys(other, it)).unwrap_or_default();
            self.unit = unit(other).unwrap_or(&self.unit).to_owned();
        }
    }

    pub fn key(&self, key: &str) -> String {
        json::key_written_like(self.key.as_deref().unwrap_or("\""), key)
    }

    pub fn string(&self, text: &str) -> String {
        json::string_like(&self.string, text)
    }
}

fn inline_keys(tree: &Tree, example: Value) -> HashSet<String> {
    let inner = example.positions().skip(1).take(REACH).map(|position| tree.value(position));
    let is_inline = |it: &Value| {
        it.kind() == Some(Kind::Object)
            && !it.is_broken()
            && it.children().next().is_some_and(|first| json::line_start(first).is_none())
    };
    inner.filter(is_inline).filter_map(Value::key).map(String::from).collect()
}

fn indentation(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// The indentation of the first value that starts a line.
fn unit<'a>(tree: &'a Tree) -> Option<&'a str> {
    let starts = tree.values().take(REACH).filter_map(json::line_start);
    starts.map(|start| start.trim_start_matches(['\r', '\n'])).find(|indent| !indent.is_empty())
}
