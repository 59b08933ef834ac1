//! Reads what has just been typed, which is seldom complete enough to parse.

use crate::syntax::Syntax;

impl Syntax {
    /// Whether inserting `typed` starts an object, and puts nothing in it.
    pub fn starts_empty_object(self, typed: &str) -> bool {
        // Whatever follows a new line or a dash in YAML may be a mapping.
        let starts = if self == Self::Yaml { &['{', '\n', '-'][..] } else { &['{'] };
        typed.contains(starts) && typed.chars().all(|c| c.is_whitespace() || "{}[],-".contains(c))
    }

    /// Whether `gap` is what stands between a key and its value.
    pub fn is_key_separator(self, gap: &str) -> bool {
        gap.trim() == ":"
    }

    /// Whether the object at `offset` in `typed` is closed, and `typed` goes on to another line.
    pub fn leaves_object(self, typed: &str, offset: usize) -> bool {
        let mut depth = i32::from(self == Self::Yaml && !typed.starts_with('{'));
        typed.bytes().enumerate().any(|(at, byte)| {
            depth += i32::from(byte == b'{') - i32::from(byte == b'}');
            byte == b'\n' && depth <= 0 && at > offset
        })
    }
}
