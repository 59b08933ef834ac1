//! Additions to `tagwise.toml` that keep its comments and layout.

use serde_json::Value as Json;
use toml_edit::{Array, ArrayOfTables, DocumentMut, Item, Table, TableLike, Value, value};

use super::CONFIG_FILE;
use crate::check::Code;

/// Globs from the root of the workspace.
#[derive(Debug, Default)]
pub struct Patterns {
    pub files: Vec<String>,
    pub exclude: Vec<String>,
}

/// `text` with an exception for `file`. `keys` has its `code`, and may have `tag`, `value` and
/// `property`.
pub fn record_exception(text: &str, file: &str, keys: &Json) -> Result<String, String> {
    let code: Code = keys["code"].as_str().unwrap_or_default().parse()?;
    let mut entry = Table::from_iter([("file", value(file)), ("code", value(code.name()))]);
    for key in ["tag", "value", "property"] {
        entry.extend(match &keys[key] {
            Json::String(text) => Some((key, value(text))),
            Json::Bool(flag) if key == "value" => Some((key, value(*flag))),
            other => other.as_i64().filter(|_| key == "value").map(|number| (key, value(number))),
        });
    }
    edit(text, "exceptions", |mut entries| entries.push(entry))
}

/// `text` with `schema` as the schema of the collection `name`, which is added if it is not there.
/// One that is there gains the `files` that it lacks.
pub fn record_link(
    text: &str,
    name: &str,
    Patterns { files, exclude }: &Patterns,
    schema: &str,
) -> Result<String, String> {
    edit(text, "collections", |mut entries| {
        entries.add_files(name, files);
        if !entries.fill_in(name, "schema", schema) {
            let mut entry = Table::from_iter([("name", value(name)), ("files", list(files))]);
            entry.extend((!exclude.is_empty()).then(|| ("exclude", list(exclude))));
            entry.insert("schema", value(schema));
            entries.push(entry);
        }
    })
}

/// A list of tables, in the spelling that the user has chosen.
enum Entries<'a> {
    Sections(&'a mut ArrayOfTables),
    Inline(&'a mut Array),
}

impl Entries<'_> {
    fn push(&mut self, entry: Table) {
        match self {
            Self::Sections(tables) => tables.push(entry),
            Self::Inline(array) => push_inline(array, entry.into_inline_table().into()),
        }
    }

    fn add_files(&mut self, name: &str, patterns: &[String]) {
        let entries: Vec<&mut dyn TableLike> = match self {
            Self::Sections(tables) => tables.iter_mut().map(|it| it as _).collect(),
            Self::Inline(array) => {
                array.iter_mut().filter_map(|it| Some(it.as_inline_table_mut()? as _)).collect()
            }
        };
        let ours =
            entries.into_iter().find(|it| it.get("name").and_then(Item::as_str) == Some(name));
        let Some(files) = ours.and_then(|entry| entry.get_mut("files")?.as_array_mut()) else {
            return;
        };
        for pattern in patterns {
            if files
                .iter()
                .filter_map(Value::as_str)
                .all(|known| known.replace('\\', "/") != *pattern)
            {
                push_inline(files, pattern.into());
            }
        }
    }

    /// Gives the entry called `name` a key, unless it has it. Says whether there is such an entry.
    fn fill_in(&mut self, name: &str, key: &str, text: &str) -> bool {
        let is_ours =
            |entry: &dyn TableLike| entry.get("name").and_then(Item::as_str) == Some(name);
        match self {
            Self::Sections(tables) => {
                let Some(entry) = tables.iter_mut().find(|entry| is_ours(*entry)) else {
                    return false;
                };
                entry.entry(key).or_insert(value(text));
            }
            Self::Inline(array) => {
                let mut tables = array.iter_mut().filter_map(Value::as_inline_table_mut);
                let Some(entry) = tables.find(|entry| is_ours(*entry)) else { return false };
                if !entry.contains_key(key) {
                    let end = entry.iter_mut().last().map(|(_, last)| take_suffix(last));
                    entry.insert(key, Value::from(text).decorated(" ", end.unwrap_or_default()));
                }
            }
        }
        true
    }
}

/// Adds an item after all others and all comments, on a line of its own if the array has lines.
fn push_inline(array: &mut Array, item: Value) {
    let has_comma = array.trailing_comma();
    let last = array.iter_mut().last().filter(|_| !has_comma);
    let end =
        last.map(take_suffix).unwrap_or_default() + array.trailing().as_str().unwrap_or_default();
    let indent = array.iter().filter_map(|known| {
        Some(known.decor().prefix()?.as_str()?.rsplit_once('\n')?.1.to_owned())
    });
    let (prefix, trailing) = match (end.rsplit_once('\n'), indent.last()) {
        (Some((comments, margin)), indent) => {
            (format!("{comments}\n{}", indent.as_deref().unwrap_or("    ")), format!("\n{margin}"))
        }
        (None, Some(indent)) => (format!("\n{indent}"), end),
        (None, None) if array.is_empty() => (end.clone(), end),
        (None, None) => (" ".to_owned(), end),
    };
    array.push_formatted(item.decorated(prefix, ""));
    array.set_trailing(trailing);
}

/// The blanks and comments after a value, which it no longer has.
fn take_suffix(value: &mut Value) -> String {
    let suffix = value.decor().suffix().and_then(|raw| raw.as_str()).unwrap_or_default().to_owned();
    value.decor_mut().set_suffix("");
    suffix
}

fn list(patterns: &[String]) -> Item {
    let mut array = Array::from_iter(patterns);
    if patterns.len() > 2 {
        array.iter_mut().for_each(|pattern| pattern.decor_mut().set_prefix("\n    "));
        array.set_trailing_comma(true);
        array.set_trailing("\n");
    }
    value(array)
}

fn edit(text: &str, key: &str, change: impl FnOnce(Entries)) -> Result<String, String> {
    let mut document: DocumentMut = text.parse().map_err(|error: toml_edit::TomlError| {
        format!("{CONFIG_FILE} must be mended first: {}", error.message())
    })?;
    match document.entry(key).or_insert(Item::ArrayOfTables(ArrayOfTables::new())) {
        Item::ArrayOfTables(tables) => change(Entries::Sections(tables)),
        Item::Value(Value::Array(array)) if array.iter().all(Value::is_inline_table) => {
            change(Entries::Inline(array))
        }
        _ => {
            return Err(format!(
                "{CONFIG_FILE} must be mended first: `{key}` is not a list of tables"
            ));
        }
    }
    let edited = document.to_string();
    Ok(if text.contains("\r\n") {
        edited.replace("\r\n", "\n").replace('\n', "\r\n")
    } else {
        edited
    })
}
