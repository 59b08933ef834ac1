//! What a reference names, for a hover.

use crate::assist::union_tagged;
use crate::model::Model;
use crate::syntax::markdown::code;
use crate::syntax::{Kind, Value, counted, excerpt, printable};

const MAX_FIELDS: usize = 6;
const MAX_VALUE_BYTES: usize = 60;

/// In Markdown. `thing` is what has the id, with the model of its collection, unless its file
/// is no data or was not read.
pub fn describe_thing(name: &str, file: &str, thing: Option<(&Model, Value)>) -> String {
    let file = code(&printable(file));
    let Some((model, thing)) = thing else { return format!("See {file}.") };
    let is_tag = |member: &Value| union_tagged(model, *member).is_some();
    let variant = thing.children().find(is_tag).and_then(member_in_words);
    let variant = variant.map(|tag| format!(", with {},", code(&tag))).unwrap_or_default();
    let head = format!("{}{variant} is defined in {file}.", code(&excerpt(name)));
    if thing.kind() != Some(Kind::Object) {
        return format!("{head}\n\n{}", code(&in_short(thing)));
    }
    let is_news = |it: &Value| !is_tag(it) && it.as_str().unwrap_or(it.text().into()) != name;
    let mut members = Vec::from_iter(thing.children().filter(is_news));
    let is_name = |member: &Value| {
        member.key().is_some_and(|key| ["name", "title", "label"].contains(&&*key))
    };
    members.sort_by_key(|member| (!is_name(member), member.is_container()));
    let more = members.len().saturating_sub(MAX_FIELDS);
    let shown =
        members.into_iter().take(MAX_FIELDS).filter_map(member_in_words).map(|it| code(&it));
    let lines = shown.chain((more > 0).then(|| format!("and {}", counted(more, "more key"))));
    let list = Vec::from_iter(lines.map(|line| format!("- {line}"))).join("\n");
    if list.is_empty() { head } else { format!("{head}\n\n{list}") }
}

fn member_in_words(member: Value) -> Option<String> {
    Some(format!("{}: {}", excerpt(&member.key()?), in_short(member)))
}

fn in_short(value: Value) -> String {
    let text = match value.kind() {
        Some(Kind::Object) if value.span().len() > 4 * MAX_VALUE_BYTES => "{…}".to_owned(),
        Some(Kind::Array) if value.span().len() > 4 * MAX_VALUE_BYTES => "[…]".to_owned(),
        _ => printable(&value.to_json().to_string()).into_owned(),
    };
    match text.len() > MAX_VALUE_BYTES {
        true => format!("{}…", &text[..text.floor_char_boundary(MAX_VALUE_BYTES)]),
        false => text,
    }
}
