//! Small changes to a schema's text, each in the manner of the text around it.

use std::collections::VecDeque;
use std::ops::Range;

use foldhash::HashSet;
use serde_json::Value as Json;

use crate::schema::generate::render;
use crate::schema::read::{compare_digits, contains, is_large};
use crate::syntax::{Edit, Kind, Tree, Value, edit, json_edit, quote};

/// A schema being edited. A change to a location that no longer exists does nothing.
///
/// Additions wait until the text is needed, so that a run of them takes one parse.
pub struct Patch {
    text: String,
    waiting: VecDeque<Addition>,
    /// For each change that was made, whether it had an effect.
    effects: Vec<bool>,
}

/// A call of [`Patch::set`] or [`Patch::push`].
struct Addition {
    pointer: String,
    keys: Vec<String>,
    value: Json,
    is_element: bool,
}

impl Patch {
    pub fn new(text: &str) -> Self {
        Self { text: text.to_owned(), waiting: VecDeque::new(), effects: Vec::new() }
    }

    pub fn text(&mut self) -> &str {
        self.make_additions();
        &self.text
    }

    /// How many changes have been asked for.
    pub fn count(&self) -> usize {
        self.effects.len() + self.waiting.len()
    }

    /// Whether any of these changes, as [`Patch::count`] numbers them, has had an effect.
    pub fn has_effect(&mut self, changes: Range<usize>) -> bool {
        self.make_additions();
        self.effects[changes].contains(&true)
    }

    fn edit(&mut self, pointer: &str, change: impl FnOnce(Value) -> Vec<Edit>) {
        let tree = Tree::of_json(self.text());
        let edits = tree.root().and_then(|root| root.at_pointer(pointer)).map(change);
        let edits = edits.unwrap_or_default();
        self.effects.push(changes_text(&self.text, &edits));
        self.text = edit::apply(&self.text, &edits);
    }

    fn make_additions(&mut self) {
        while !self.waiting.is_empty() {
            let tree = Tree::of_json(&self.text);
            let (mut all, mut added) = (Vec::new(), HashSet::default());
            while let Some(addition) = self.waiting.front() {
                let schema = tree.root().and_then(|root| root.at_pointer(&addition.pointer));
                let (edits, entry) =
                    schema.map(|schema| addition.edits(schema)).unwrap_or_default();
                // Only distinct new entries can be made together. Anything else sees the others
                // first.
                let is_independent = edits.len() <= 1 && entry.is_some_and(|it| added.insert(it));
                if !is_independent && !all.is_empty() {
                    break;
                }
                self.effects.push(changes_text(&self.text, &edits));
                all.extend(edits);
                self.waiting.pop_front();
                if !is_independent {
                    break;
                }
            }
            all.sort_by_key(|edit| edit.span.start);
            self.text = edit::apply(&self.text, &all);
        }
    }

    pub fn get(&mut self, pointer: &str) -> Option<Json> {
        Tree::of_json(self.text()).root()?.at_pointer(pointer).map(Value::to_json)
    }

    /// Sets the member that `keys` lead to, making the objects on the way where they are absent.
    pub fn set(&mut self, pointer: &str, keys: &[&str], value: Json) {
        let (pointer, keys) =
            (pointer.to_owned(), keys.iter().map(|&key| key.to_owned()).collect());
        self.waiting.push_back(Addition { pointer, keys, value, is_element: false });
    }

    /// Adds to the list under `key`, unless it is there already. A lone value becomes a list.
    pub fn push(&mut self, pointer: &str, key: &str, value: Json) {
        let (pointer, keys) = (pointer.to_owned(), vec![key.to_owned()]);
        self.waiting.push_back(Addition { pointer, keys, value, is_element: true });
    }

    /// Replaces the value at `pointer` by JSON text, so that a number keeps its digits.
    pub fn set_literal(&mut self, pointer: &str, literal: &str) {
        self.edit(pointer, |old| vec![Edit::replace(old.span(), literal)]);
    }

    /// As [`Patch::push`], for JSON text and a list that exists.
    pub fn push_literal(&mut self, pointer: &str, key: &str, literal: &str) {
        let value = Vec::from_iter(literal.parse::<Json>().ok());
        let is_same = |item: Value| {
            let is_large = item.to_json().as_number().is_some_and(is_large);
            contains(&value, item) && (!is_large || compare_digits(item.text(), literal).is_eq())
        };
        self.edit(pointer, |schema| {
            let list = schema.get(key).filter(|list| !list.children().any(is_same));
            list.map(|list| json_edit::append_text(list, literal)).unwrap_or_default()
        });
    }

    /// Removes the value at `pointer`.
    pub fn remove(&mut self, pointer: &str) {
        self.edit(pointer, json_edit::remove);
    }

    /// Removes a value from the list under `key`, and the list if that leaves it empty.
    pub fn pull(&mut self, pointer: &str, key: &str, value: &Json) {
        self.edit(pointer, |schema| {
            let Some(list) = schema.get(key) else { return Vec::new() };
            let item = list.children().find(|item| item.to_json() == *value);
            item.map(|item| {
                json_edit::remove(if list.children().count() == 1 { list } else { item })
            })
            .unwrap_or_default()
        });
    }

    /// Renames a key and puts its value between two texts.
    pub fn enclose(
        &mut self,
        pointer: &str,
        (key, new_key): (&str, &str),
        before: &str,
        after: &str,
    ) {
        self.edit(pointer, |schema| {
            let Some((member, name)) =
                schema.get(key).and_then(|member| Some((member, member.key_span()?)))
            else {
                return Vec::new();
            };
            vec![
                Edit::replace(name, quote(new_key)),
                Edit::insert(member.span().start, before),
                Edit::insert(member.span().end, after),
            ]
        });
    }
}

/// A new last entry of a container that has some: the container's offset, and the key or value.
type Entry = (usize, String);

impl Addition {
    /// Its edits, and the entry that it adds if that is all that it does.
    fn edits(&self, schema: Value) -> (Vec<Edit>, Option<Entry>) {
        let (keys, value) = (Vec::from_iter(self.keys.iter().map(String::as_str)), &self.value);
        let entry = |container: Value, name| {
            container.children().next().map(|_| (container.span().start, name))
        };
        match descend(schema, &keys) {
            (object, absent @ [key, ..]) => {
                let value =
                    if self.is_element { Json::Array(vec![value.clone()]) } else { value.clone() };
                (insert(object, absent, value), entry(object, (*key).to_owned()))
            }
            (old, []) if !self.is_element => {
                (vec![Edit::replace(old.span(), written(old, None, value))], None)
            }
            (lone, []) if lone.kind() != Some(Kind::Array) => {
                let close = Edit::insert(lone.span().end, format!(", {value}]"));
                (vec![Edit::insert(lone.span().start, '['), close], None)
            }
            (list, []) => {
                let is_listed =
                    !value.is_object() && list.children().any(|item| item.to_json() == *value);
                let text = written(list.children().last().unwrap_or(list), None, value);
                let edits =
                    if is_listed { Vec::new() } else { json_edit::append_text(list, &text) };
                (edits, entry(list, value.to_string()))
            }
        }
    }
}

fn changes_text(text: &str, edits: &[Edit]) -> bool {
    edits.iter().any(|edit| text[edit.span.clone()] != edit.text)
}

/// The deepest value that exists on the way along `keys`, and the keys that are left.
fn descend<'v, 'k>(schema: Value<'v>, keys: &'k [&'k str]) -> (Value<'v>, &'k [&'k str]) {
    match keys.split_first().and_then(|(key, rest)| Some((schema.get(key)?, rest))) {
        Some((inner, rest)) => descend(inner, rest),
        None => (schema, keys),
    }
}

fn insert(object: Value, keys: &[&str], value: Json) -> Vec<Edit> {
    let nest = |inner: Json, key: &&str| serde_json::json!({ *key: inner });
    match object.children().last() {
        _ if object.kind() != Some(Kind::Object) => Vec::new(),
        Some(last) => json_edit::append_text(
            object,
            &written(last, Some(keys[0]), &keys[1..].iter().rev().fold(value, nest)),
        ),
        None if object.text().contains('/') => {
            json_edit::append(object, &[(keys[0], keys[1..].iter().rev().fold(value, nest))])
        }
        None => vec![Edit::replace(
            object.span(),
            written(object, None, &keys.iter().rev().fold(value, nest)),
        )],
    }
}

/// The text for a value, with its key if given, that is to stand where `neighbour` does.
fn written(neighbour: Value, key: Option<&str>, value: &Json) -> String {
    let key = key.map(|key| format!("{}: ", quote(key))).unwrap_or_default();
    let root = neighbour.ancestors().last().unwrap_or(neighbour);
    let unit = root
        .children()
        .next()
        .and_then(json_edit::line_start)
        .map(|start| start.trim_start_matches(['\r', '\n']));
    let (Some(start), Some(unit)) = (json_edit::line_start(neighbour), unit) else {
        return key + &render::flat(value);
    };
    let text = render::nested(value, 1, start.len() + key.len());
    let reindent = |line: &str| {
        let content = line.trim_start_matches(' ');
        format!(
            "{start}{}{content}",
            unit.repeat(((line.len() - content.len()) / 2).saturating_sub(1))
        )
    };
    let mut lines = text.split('\n');
    key + lines.next().unwrap_or_default() + &lines.map(reindent).collect::<String>()
}
