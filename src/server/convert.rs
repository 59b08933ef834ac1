//! Converts byte offsets to positions, and paths to URIs.

use std::path::PathBuf;

use ropey::Rope;
use tower_lsp::lsp_types::{Position, PositionEncodingKind, Range, TextEdit, Url};

use crate::files::normalize;
use crate::syntax::{Edit, Span};

/// The unit that the client counts columns in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    pub fn named(name: &str) -> Option<Self> {
        [Self::Utf8, Self::Utf16, Self::Utf32]
            .into_iter()
            .find(|encoding| encoding.name().as_str() == name)
    }

    pub fn name(self) -> PositionEncodingKind {
        match self {
            Self::Utf8 => PositionEncodingKind::UTF8,
            Self::Utf16 => PositionEncodingKind::UTF16,
            Self::Utf32 => PositionEncodingKind::UTF32,
        }
    }

    fn units(self, rope: &Rope, character: usize) -> usize {
        match self {
            Self::Utf8 => rope.char_to_byte(character),
            Self::Utf16 => rope.char_to_utf16_cu(character),
            Self::Utf32 => character,
        }
    }

    /// The index of the character at `position`. One out of range goes to the end of its line, or
    /// of the text.
    pub fn character(self, rope: &Rope, position: Position) -> usize {
        let Some(line) = rope.get_line(position.line as usize) else { return rope.len_chars() };
        let line_end = line
            .chars_at(line.len_chars())
            .reversed()
            .take_while(|c| matches!(c, '\n' | '\r'))
            .count();
        let start = rope.line_to_char(position.line as usize);
        let end = self.units(rope, start + line.len_chars() - line_end);
        let units = (self.units(rope, start) + position.character as usize).min(end);
        match self {
            Self::Utf8 => rope.byte_to_char(units),
            Self::Utf16 => rope.utf16_cu_to_char(units),
            Self::Utf32 => units,
        }
    }

    pub fn offset(self, rope: &Rope, position: Position) -> usize {
        rope.char_to_byte(self.character(rope, position))
    }

    pub fn position(self, rope: &Rope, offset: usize) -> Position {
        let character = rope.byte_to_char(offset.min(rope.len_bytes()));
        let line = rope.char_to_line(character);
        let column = self.units(rope, character) - self.units(rope, rope.line_to_char(line));
        Position::new(line as u32, column as u32)
    }

    pub fn range(self, rope: &Rope, span: &Span) -> Range {
        Range::new(self.position(rope, span.start), self.position(rope, span.end))
    }

    pub fn text_edits(self, rope: &Rope, edits: &[Edit]) -> Vec<TextEdit> {
        edits
            .iter()
            .map(|edit| TextEdit::new(self.range(rope, &edit.span), edit.text.clone()))
            .collect()
    }
}

/// The file that a URI names. Other schemes can carry a path too, which is not that file.
pub fn path_of(uri: &Url) -> Option<PathBuf> {
    (uri.scheme() == "file").then(|| uri.to_file_path().ok()).flatten().map(|path| normalize(&path))
}

/// Whether a document is yet to be given a name. Neovim calls such a buffer `file://`.
pub fn is_untitled(uri: &Url) -> bool {
    uri.scheme() == "untitled" || uri.as_str() == "file:///"
}

pub fn names_a_file(uri: &Url) -> bool {
    uri.scheme() == "file" && !is_untitled(uri)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_the_negotiated_unit() {
        let rope = Rope::from_str("a\r\n😀é\u{2028}x\ry");
        for (encoding, column) in [(Encoding::Utf8, 9), (Encoding::Utf16, 4), (Encoding::Utf32, 3)]
        {
            assert_eq!(encoding.position(&rope, 12), Position::new(1, column));
            assert_eq!(encoding.offset(&rope, Position::new(1, column)), 12);
            assert_eq!(encoding.position(&rope, 14), Position::new(2, 0));
        }
    }

    #[test]
    fn positions_out_of_range_are_clamped() {
        let rope = Rope::from_str("a\r\nb");
        assert_eq!(Encoding::Utf16.offset(&rope, Position::new(0, 99)), 1);
        assert_eq!(Encoding::Utf16.offset(&rope, Position::new(99, 0)), 4);
    }
}
