//! Additions to `tagwise.toml` that keep its comments and layout.

use serde_json::Value as Json;
use toml_edit::{Array, ArrayOfTables, DocumentMut, Item, Table, value};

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
    edit(text, "exceptions", |entries| entries.push(entry))
}

/// `text` with `schema` as the schema of the collection `name`, which is added if it is not there.
pub fn record_link(
    text: &str,
    name: &str,
    Patterns { files, exclude }: &Patterns,
    schema: &str,
) -> Result<String, String> {
    edit(text, "collections", |entries| {
        let is_ours = |entry: &Table| entry.get("name").and_then(Item::as_str) == Some(name);
        if !entries.iter().any(is_ours) {
            let mut entry = Table::from_iter([("name", value(name)), ("files", list(files))]);
            entry.extend((!exclude.is_empty()).then(|| ("exclude", list(exclude))));
            entries.push(entry);
        }
        for entry in
            entries.iter_mut().filter(|entry| is_ours(entry) && !entry.contains_key("schema"))
        {
            entry.insert("schema", value(schema));
        }
    })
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

fn edit(text: &str, key: &str, change: impl FnOnce(&mut ArrayOfTables)) -> Result<String, String> {
    let mut document: DocumentMut = text.parse().map_err(|error: toml_edit::TomlError| {
        format!("{CONFIG_FILE} must be mended first: {}", error.message())
    })?;
    let item = document.entry(key).or_insert(Item::ArrayOfTables(ArrayOfTables::new()));
    let is_empty_list = item.as_array().is_some_and(Array::is_empty);
    let entries = if is_empty_list {
        Ok(ArrayOfTables::new())
    } else {
        std::mem::take(item).into_array_of_tables()
    };
    let mut entries = entries.map_err(|_| {
        format!("{CONFIG_FILE} must be mended first: `{key}` is not a list of tables")
    })?;
    change(&mut entries);
    *item = Item::ArrayOfTables(entries);
    let edited = document.to_string();
    Ok(if text.contains("\r\n") {
        edited.replace("\r\n", "\n").replace('\n', "\r\n")
    } else {
        edited
    })
}
