//! Schemas as text: indented, with short subschemas and lists kept on one line.

use serde_json::Value;

const WIDTH: usize = 100;

pub fn pretty(value: &Value) -> String {
    nested(value, 0, 0)
}

/// The text of a subschema that starts at `column`, `depth` levels into a schema.
pub fn nested(value: &Value, depth: usize, column: usize) -> String {
    let mut text = String::new();
    write(value, depth, column, &mut text);
    text
}

/// The text of a subschema on one line.
pub fn flat(value: &Value) -> String {
    let mut line = String::new();
    inline(value, usize::MAX, &mut line);
    line
}

fn write(value: &Value, depth: usize, column: usize, text: &mut String) {
    let mut line = String::new();
    let fits = depth > 0
        && inline(value, WIDTH.saturating_sub(column + 1), &mut line)
        && nesting(value) <= 2;
    if fits {
        return text.push_str(&line);
    }
    let entries: Vec<_> = entries(value).collect();
    if entries.is_empty() {
        return text.push_str(&value.to_string());
    }
    text.push(if value.is_array() { '[' } else { '{' });
    for (index, (key, entry)) in entries.into_iter().enumerate() {
        text.push_str(if index == 0 { "\n" } else { ",\n" });
        let start = text.len();
        indent(depth + 1, text);
        text.push_str(&key);
        write(entry, depth + 1, text.len() - start, text);
    }
    text.push('\n');
    indent(depth, text);
    text.push(if value.is_array() { ']' } else { '}' });
}

/// The elements of an array, or the members of an object, each with what is written before it.
fn entries(value: &Value) -> impl Iterator<Item = (String, &Value)> {
    let elements = value.as_array().into_iter().flatten().map(|element| (String::new(), element));
    let members = value.as_object().into_iter().flatten();
    elements
        .chain(members.map(|(key, member)| (format!("{}: ", Value::from(key.as_str())), member)))
}

/// Indentation stops growing where nobody could follow it, so that the text stays linear in size.
fn indent(depth: usize, text: &mut String) {
    text.extend(std::iter::repeat_n(' ', (2 * depth).min(2 * WIDTH)));
}

/// How many levels of objects a value has, where a chain of `items` counts as one.
fn nesting(value: &Value) -> usize {
    match value {
        Value::Array(items) => items.iter().map(nesting).max().unwrap_or(0),
        Value::Object(members) => {
            let of =
                |(key, member): (&String, &Value)| nesting(member) + usize::from(key != "items");
            members.iter().map(of).max().unwrap_or(1)
                + usize::from(members.values().filter(|v| v.is_object()).count() > 1)
        }
        _ => 0,
    }
}

/// Writes `value` on one line, and says whether that took at most `width` bytes.
fn inline(value: &Value, width: usize, line: &mut String) -> bool {
    if line.len() > width {
        return false;
    }
    let mut entries = entries(value).enumerate().peekable();
    if entries.peek().is_none() {
        line.push_str(&value.to_string());
        return line.len() <= width;
    }
    line.push_str(if value.is_array() { "[" } else { "{ " });
    let all_fit = entries.all(|(index, (key, entry))| {
        line.push_str(if index == 0 { "" } else { ", " });
        line.push_str(&key);
        inline(entry, width, line)
    });
    line.push_str(if value.is_array() { "]" } else { " }" });
    all_fit && line.len() <= width
}
