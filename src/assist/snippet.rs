//! Text to insert, in two spellings: plain, and as an LSP snippet with a stop in each value.

use serde_json::Value;

use crate::syntax::quote;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snippet {
    pub plain: String,
    pub with_stops: String,
    stops: usize,
}

impl Snippet {
    /// Adds text that stays as it is, whatever it holds.
    pub fn text(&mut self, text: &str) -> &mut Self {
        self.plain.push_str(text);
        for character in text.chars() {
            self.with_stops.extend(matches!(character, '$' | '}' | '\\').then_some('\\'));
            self.with_stops.push(character);
        }
        self
    }

    pub fn member(&mut self, key: &str, value: &Value) -> &mut Self {
        self.text(&quote(key)).text(": ").value(value)
    }

    fn value(&mut self, value: &Value) -> &mut Self {
        match value {
            Value::Object(members) if !members.is_empty() => {
                for (index, (key, value)) in members.iter().enumerate() {
                    self.text(if index == 0 { "{ " } else { ", " }).member(key, value);
                }
                self.text(" }")
            }
            Value::Object(_) => self.text("{").stop("").text("}"),
            Value::Array(_) => self.text("[").stop("").text("]"),
            Value::String(text) => {
                let literal = quote(text);
                self.text("\"").stop(&literal[1..literal.len() - 1]).text("\"")
            }
            other => self.stop(&other.to_string()),
        }
    }

    fn stop(&mut self, default: &str) -> &mut Self {
        self.stops += 1;
        self.with_stops += &format!("${{{}:", self.stops);
        self.text(default).with_stops.push('}');
        self
    }
}
