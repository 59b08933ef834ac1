//! Text to insert, in two spellings: plain, and as an LSP snippet with a stop in each value.

use std::rc::Rc;

use serde_json::Value;

use super::layout::Layout;

#[derive(Clone, Debug, PartialEq)]
pub struct Snippet {
    pub plain: String,
    /// Its lines are indented from the first, since editors add that line's own indentation.
    pub with_stops: String,
    stops: usize,
    depth: usize,
    layout: Rc<Layout>,
}

impl Snippet {
    pub fn new(layout: &Rc<Layout>) -> Self {
        let (plain, with_stops) = Default::default();
        Self { plain, with_stops, stops: 0, depth: 0, layout: Rc::clone(layout) }
    }

    pub fn has_stops(&self) -> bool {
        self.stops > 0
    }

    /// Adds text that stays as it is, whatever it holds.
    pub fn text(&mut self, text: &str) -> &mut Self {
        self.plain.push_str(text);
        for character in text.chars() {
            self.with_stops.extend(matches!(character, '$' | '}' | '\\').then_some('\\'));
            self.with_stops.push(character);
        }
        self
    }

    pub fn prefix(&mut self, text: &str) {
        self.plain.insert_str(0, text);
        self.with_stops.insert_str(0, text);
    }

    /// Starts a line, `levels` further in than the last.
    pub fn line(&mut self, levels: isize) -> &mut Self {
        self.depth = self.depth.saturating_add_signed(levels);
        let indentation = self.layout.unit.repeat(self.depth);
        self.plain += &format!("{}{indentation}", self.layout.line_start);
        self.with_stops += &format!("\n{indentation}");
        self
    }

    /// A new line where objects have lines, and else `otherwise`.
    fn gap(&mut self, levels: isize, otherwise: &str) -> &mut Self {
        if self.layout.has_lines { self.line(levels) } else { self.text(otherwise) }
    }

    pub fn key(&mut self, key: &str) -> &mut Self {
        self.text(&self.layout.key(key))
    }

    pub fn member(&mut self, key: &str, value: &Value) -> &mut Self {
        self.key(key).text(": ").value(value)
    }

    /// A value with no stop in it.
    pub fn fixed(&mut self, value: &Value) -> &mut Self {
        self.text(&value.as_str().map_or_else(|| value.to_string(), |it| self.layout.string(it)))
    }

    pub fn value(&mut self, value: &Value) -> &mut Self {
        self.tagged(value, None)
    }

    /// As [`Snippet::value`], with no stop in the tag that `way` leads to.
    pub fn tagged(&mut self, value: &Value, way: Option<&[&str]>) -> &mut Self {
        let below = |key: &str| way?.split_first().filter(|way| *way.0 == key).map(|way| way.1);
        match value {
            _ if way.is_some_and(<[_]>::is_empty) => self.fixed(value),
            Value::Object(members) if !members.is_empty() => {
                for (index, (key, value)) in members.iter().enumerate() {
                    if index == 0 {
                        self.text("{").gap(1, " ")
                    } else {
                        self.text(",").gap(0, " ")
                    };
                    self.key(key).text(": ").tagged(value, below(key));
                }
                self.gap(-1, " ").text("}")
            }
            Value::Object(_) => self.text("{").stop("").text("}"),
            Value::Array(elements) if !elements.is_empty() => {
                for (index, element) in elements.iter().enumerate() {
                    self.text(if index == 0 { "[" } else { ", " })
                        .tagged(element, below(&index.to_string()));
                }
                self.text("]")
            }
            Value::Array(_) => self.text("[").stop("").text("]"),
            Value::String(text) => {
                let literal = self.layout.string(text);
                self.text(&literal[..1]).stop(&literal[1..literal.len() - 1]).text(&literal[..1])
            }
            other => self.stop(&other.to_string()),
        }
    }

    fn stop(&mut self, default: &str) -> &mut Self {
        self.stops += 1;
        // Neovim's grammar has no empty placeholder.
        self.with_stops +=
            &format!("${{{}{}", self.stops, if default.is_empty() { "" } else { ":" });
        self.text(default).with_stops.push('}');
        self
    }
}
