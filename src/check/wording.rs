//! Phrases that the messages of learned rules and of schemas share.

use crate::model::describe_kind;
use crate::syntax::{Kind, Value};

pub fn but_missing(count: usize) -> &'static str {
    if count == 1 { "but it is missing" } else { "but they are missing" }
}

/// "a string", "an array of numbers".
pub fn describe_value(value: Value) -> String {
    let is_array = |value: &Value| value.kind() == Some(Kind::Array);
    let nested = std::iter::successors(Some(value), |value| {
        value.children().next().filter(|_| is_array(value))
    });
    let kinds: Vec<Kind> = nested.take(9).map(|value| value.kind().unwrap_or(Kind::Null)).collect();
    match kinds[..] {
        [_, _, _, _, ..] => {
            format!(
                "{} in arrays {} deep",
                describe_kind(kinds[kinds.len() - 1], 1),
                kinds.len() - 1
            )
        }
        _ => Vec::from_iter(
            kinds.iter().enumerate().map(|(depth, &kind)| describe_kind(kind, depth)),
        )
        .join(" of "),
    }
}
