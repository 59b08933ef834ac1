//! Small changes to a schema's text, each in the manner of the text around it.

use serde_json::Value as Json;

use crate::schema::generate::render;
use crate::schema::read::{compare_digits, contains, is_large};
use crate::syntax::{Edit, Form, Kind, Tree, Value, edit, quote};

/// A schema being edited. A change to a place that no longer exists does nothing.
pub struct Patch {
    pub text: String,
}

impl Patch {
    fn edit(&mut self, pointer: &str, change: impl FnOnce(Value) -> Vec<Edit>) {
        let tree = Tree::parse(&self.text, Form::Whole);
        let edits = tree.root().and_then(|root| root.at_pointer(pointer)).map(change);
        self.text = edit::apply(&self.text, &edits.unwrap_or_default());
    }

    pub fn get(&self, pointer: &str) -> Option<Json> {
        Tree::parse(&self.text, Form::Whole).root()?.at_pointer(pointer).map(Value::to_json)
    }

    /// Sets the member that `keys` lead to, making the objects on the way where they are absent.
    pub fn set(&mut self, pointer: &str, keys: &[&str], value: Json) {
        self.edit(pointer, |schema| match descend(schema, keys) {
            (old, []) => vec![Edit::replace(old.span(), written(old, None, &value))],
            (object, absent) => insert(object, absent, value),
        });
    }

    /// Adds to the list under `key`, unless it is there already. A lone value becomes a list.
    pub fn push(&mut self, pointer: &str, key: &str, value: Json) {
        self.edit(pointer, |schema| match schema.get(key) {
            None => insert(schema, &[key], Json::Array(vec![value])),
            Some(list) if list.kind() != Some(Kind::Array) => {
                vec![
                    Edit::insert(list.span().start, '['),
                    Edit::insert(list.span().end, format!(", {value}]")),
                ]
            }
            Some(list)
                if !value.is_object() && list.children().any(|item| item.to_json() == value) =>
            {
                Vec::new()
            }
            Some(list) => edit::append_text(
                list,
                &written(list.children().last().unwrap_or(list), None, &value),
            ),
        });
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
            list.map(|list| edit::append_text(list, literal)).unwrap_or_default()
        });
    }

    /// Removes the value at `pointer`.
    pub fn remove(&mut self, pointer: &str) {
        self.edit(pointer, edit::remove);
    }

    /// Removes a value from the list under `key`, and the list if that leaves it empty.
    pub fn pull(&mut self, pointer: &str, key: &str, value: &Json) {
        self.edit(pointer, |schema| {
            let Some(list) = schema.get(key) else { return Vec::new() };
            let item = list.children().find(|item| item.to_json() == *value);
            item.map(|item| edit::remove(if list.children().count() == 1 { list } else { item }))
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
        Some(last) => edit::append_text(
            object,
            &written(last, Some(keys[0]), &keys[1..].iter().rev().fold(value, nest)),
        ),
        None if object.text().contains('/') => {
            edit::append(object, &[(keys[0], keys[1..].iter().rev().fold(value, nest))])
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
        .and_then(edit::line_start)
        .map(|start| start.trim_start_matches(['\r', '\n']));
    let (Some(start), Some(unit)) = (edit::line_start(neighbour), unit) else {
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
