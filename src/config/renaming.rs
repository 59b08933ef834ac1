//! Keeps the exceptions true when something that they name is renamed.

use serde_json::Value as Json;
use toml_edit::{Document, Item, TableLike, Value};

use crate::check::Code;
use crate::syntax::Edit;

pub enum Renamed<'a> {
    /// The old key and the new one.
    Key(&'a str, &'a str),
    /// A tag's value, with the tag if it has a name, or an id.
    Value { key: Option<&'a str>, old: Json, new: Json },
}

/// The edits to the text of `tagwise.toml`, in the exceptions whose `file` passes a test.
pub fn rename_in_exceptions(
    text: &str,
    renamed: &Renamed,
    applies: impl Fn(Option<&str>) -> bool,
) -> Vec<Edit> {
    let Ok(document) = Document::parse(text) else { return Vec::new() };
    let entries: Vec<&dyn TableLike> = match document.get("exceptions") {
        Some(Item::ArrayOfTables(all)) => all.iter().map(|it| it as _).collect(),
        Some(Item::Value(Value::Array(all))) => {
            all.iter().filter_map(Value::as_inline_table).map(|it| it as _).collect()
        }
        _ => Vec::new(),
    };
    let own = entries.into_iter().filter(|entry| applies(entry.get("file").and_then(Item::as_str)));
    let edit = |entry: &dyn TableLike, key: &str| {
        let item = entry.get(key)?;
        Some(Edit::replace(item.span()?, respelt(entry, key, renamed)?.to_string()))
    };
    let mut edits = Vec::from_iter(
        own.flat_map(|entry| ["tag", "property", "value"].map(|key| edit(entry, key))).flatten(),
    );
    edits.sort_by_key(|edit| edit.span.start);
    edits
}

/// What one key of an exception is to be, if it changes.
fn respelt(entry: &dyn TableLike, own: &str, renamed: &Renamed) -> Option<Value> {
    let (item, text_of) = (entry.get(own)?, |key| entry.get(key).and_then(Item::as_str));
    match renamed {
        // A property within a member is written with dots.
        Renamed::Key(old, new) if own != "value" => {
            let path = item.as_str()?;
            let parts = path.split('.').map(|part| if part == *old { new } else { part });
            let respelt =
                if path == *old { (*new).to_owned() } else { Vec::from_iter(parts).join(".") };
            (respelt != path).then(|| respelt.into())
        }
        Renamed::Value { key, old, new } if own == "value" => {
            let is_of_id =
                text_of("code").and_then(|code| code.parse().ok()).is_some_and(Code::is_of_ids);
            let has_tag = text_of("tag")
                .zip(*key)
                .is_none_or(|(tag, key)| tag == key || tag.ends_with(&format!(".{key}")));
            let value = item
                .as_str()
                .map(Json::from)
                .or(item.as_integer().map(Json::from))
                .or(item.as_bool().map(Json::from));
            (value.as_ref() == Some(old) && (is_of_id || has_tag)).then_some(())?;
            new.as_str()
                .map(Value::from)
                .or(new.as_i64().map(Value::from))
                .or(new.as_bool().map(Value::from))
        }
        _ => None,
    }
}
