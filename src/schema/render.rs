//! Schemas as text: indented, with short subschemas and lists kept on one line.

use serde_json::Value;

const WIDTH: usize = 100;

pub fn pretty(value: &Value) -> String {
    let mut text = String::new();
    write(value, 0, 0, &mut text);
    text
}

/// The text of a subschema that starts at `column`, `depth` levels into a schema.
pub fn nested(value: &Value, depth: usize, column: usize) -> String {
    let mut text = String::new();
    write(value, depth.max(1), column, &mut text);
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
    let (brackets, entries): (_, Vec<_>) = match value {
        _ if fits => return text.push_str(&line),
        Value::Array(items) if !items.is_empty() => {
            (['[', ']'], items.iter().map(|item| (None, item)).collect())
        }
        Value::Object(members) if !members.is_empty() => {
            (['{', '}'], members.iter().map(|(key, v)| (Some(key), v)).collect())
        }
        _ => return text.push_str(&value.to_string()),
    };
    text.push(brackets[0]);
    for (index, (key, entry)) in entries.into_iter().enumerate() {
        text.push_str(if index == 0 { "\n" } else { ",\n" });
        let start = text.len();
        indent(depth + 1, text);
        text.extend(key.map(|key| format!("{}: ", Value::from(key.as_str()))));
        write(entry, depth + 1, text.len() - start, text);
    }
    text.push('\n');
    indent(depth, text);
    text.push(brackets[1]);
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
    let entries: Vec<(Option<&String>, &Value)> = match value {
        _ if line.len() > width => return false,
        Value::Array(items) if !items.is_empty() => {
            items.iter().take(width).map(|item| (None, item)).collect()
        }
        Value::Object(members) if !members.is_empty() => {
            members.iter().take(width).map(|(key, v)| (Some(key), v)).collect()
        }
        _ => {
            line.push_str(&value.to_string());
            return line.len() <= width;
        }
    };
    line.push_str(if value.is_array() { "[" } else { "{ " });
    let all_fit = entries.into_iter().enumerate().all(|(index, (key, entry))| {
        line.push_str(if index == 0 { "" } else { ", " });
        line.extend(key.map(|key| format!("{}: ", Value::from(key.as_str()))));
        inline(entry, width, line)
    });
    line.push_str(if value.is_array() { "]" } else { " }" });
    all_fit && line.len() <= width
}
