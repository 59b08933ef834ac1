//! What a value looks like: the results of all its views, packed so that they are quick to count.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use crate::relation::{View, views};
use crate::syntax::{Kind, Value};

/// The result of a view that has nothing to say, as that of the case of digits has not.
pub const NOTHING: u16 = 0;
/// The prefix or suffix of a text that has none.
pub const PLAIN: u16 = 1;
/// The mask and the length of a text that is too long for those to mean anything.
pub const LONG: u16 = u16::MAX;
/// Added to a power of ten, to keep it apart from `NOTHING`.
pub const MAGNITUDE_BASE: u16 = 2;
const MAX_MASKED_BYTES: usize = 40;
const MAX_LENGTH: usize = 64;
/// A longer text with a space is prose, which may have any character.
const MAX_NAME_BYTES: usize = 48;

/// The classes of characters that a string may have or lack, each with its name.
pub const CHARACTERS: [(&str, &str); 27] = [
    (" ", "space"),
    ("\n\r\t", "line break or tab"),
    ("0123456789", "digit"),
    ("", "character beyond ASCII"),
    ("()", "parenthesis"),
    ("[]", "square bracket"),
    ("{}", "brace"),
    ("<>", "angle bracket"),
    ("\"", "double quote"),
    ("'", "apostrophe"),
    ("\\", "backslash"),
    ("/", "slash"),
    (",", "comma"),
    (".", "dot"),
    (":", "colon"),
    (";", "semicolon"),
    ("-", "hyphen"),
    ("_", "underscore"),
    ("?", "question mark"),
    ("*", "asterisk"),
    ("#", "number sign"),
    ("$", "dollar sign"),
    ("%", "percent sign"),
    ("&", "ampersand"),
    ("@", "at sign"),
    ("=", "equals sign"),
    ("|", "vertical bar"),
];
const SPACE: u32 = 1;
const BEYOND_ASCII: u32 = 1 << 3;
const BRACKETS: u32 = 0b111 << 4;
/// Of prose only the spaces are known.
pub const PROSE: u32 = 1 << CHARACTERS.len();

const CLASSES: [u32; 256] = {
    let mut table = [BEYOND_ASCII; 256];
    let mut byte = 0;
    while byte < 128 {
        table[byte] = 0;
        byte += 1;
    }
    let mut class = 0;
    while class < CHARACTERS.len() {
        let (members, mut index) = (CHARACTERS[class].0.as_bytes(), 0);
        while index < members.len() {
            table[members[index] as usize] = 1 << class;
            index += 1;
        }
        class += 1;
    }
    table
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Look {
    pub kind: Kind,
    pub is_empty: bool,
    /// Whether it is counted among the values beside one value of a sibling.
    pub is_beside: bool,
    /// As [`Value::is_ambiguous`] gives it.
    pub is_ambiguous: Option<bool>,
    pub ending: Option<Ending>,
    /// In the order of `View::of_kind`. A text is hashed, and a number stands for itself.
    results: [u16; 7],
    /// A bit for each of `CHARACTERS`.
    pub characters: u32,
}

/// What a string ends in, white space aside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ending {
    Word,
    Capitals,
    Digit,
    SentenceMark,
    OtherMark,
}

impl Ending {
    pub fn of(text: &str) -> Option<Self> {
        let is_closing = |last: &char| matches!(last, '"' | '\'' | '”' | '’' | '»' | '」' | ')');
        let is_stop = |last| matches!(last, '.' | '!' | '?' | '…' | '。' | '！' | '？' | '।' | '؟');
        let mut backwards = text.trim_end().chars().rev();
        Some(match backwards.next()? {
            last if last.is_uppercase() && backwards.next().is_some_and(char::is_uppercase) => {
                Self::Capitals
            }
            last if last.is_numeric() => Self::Digit,
            last if last.is_alphabetic() => Self::Word,
            last if is_stop(last)
                || (is_closing(&last) && backwards.next().is_some_and(is_stop)) =>
            {
                Self::SentenceMark
            }
            _ => Self::OtherMark,
        })
    }
}

impl Look {
    #[inline]
    pub fn of(value: Value, kind: Kind) -> Self {
        let mut look = Self::plain(kind);
        match kind {
            Kind::String => {
                look = Self::of_string(&value.as_str().unwrap_or_default());
                look.is_ambiguous = value.is_ambiguous();
            }
            Kind::Number => look.results[..2].copy_from_slice(&of_number(value)),
            Kind::Array => {
                let length = value.children().take(MAX_LENGTH + 1).count();
                (look.is_empty, look.results[0]) = (length == 0, of_length(length));
            }
            _ => {}
        }
        look
    }

    pub fn plain(kind: Kind) -> Self {
        Self {
            kind,
            is_empty: false,
            is_beside: false,
            is_ambiguous: None,
            ending: None,
            results: [NOTHING; 7],
            characters: 0,
        }
    }

    pub fn of_string(text: &str) -> Self {
        if text.is_empty() {
            return Self { is_empty: true, ..Self::plain(Kind::String) };
        }
        let all = text.bytes().fold(0, |all, byte| all | CLASSES[usize::from(byte)]);
        let is_prose = text.len() > MAX_NAME_BYTES && all & SPACE != 0;
        let length = match all & BEYOND_ASCII {
            _ if is_prose => usize::MAX,
            0 => text.len(),
            _ => text.chars().count(),
        };
        let is_balanced = all & BRACKETS == 0 || views::brackets(text) != "unbalanced";
        let case = views::case(text);
        let results = [
            of_length(length),
            if text.len() > MAX_MASKED_BYTES { LONG } else { of_mask(text) },
            of_text(views::prefix(text)),
            of_text(views::suffix(text)),
            if case.is_empty() { NOTHING } else { of_text(case) },
            of_flaw(!views::outer_space(text).is_empty()),
            of_flaw(!is_balanced),
        ];
        let characters = if is_prose { SPACE | PROSE } else { all };
        Self { ending: Ending::of(text), results, characters, ..Self::plain(Kind::String) }
    }

    /// What a sibling's value may decide of a string, unless it is empty or prose.
    pub fn beside_sibling(mut self) -> Option<Self> {
        for (view, result) in View::of_kind(Kind::String).iter().zip(&mut self.results) {
            if !matches!(view, View::Mask | View::Prefix | View::Suffix) {
                *result = NOTHING;
            }
        }
        (self.ending.is_some() && self.characters & PROSE == 0).then_some(Self {
            is_beside: true,
            is_ambiguous: None,
            ..self
        })
    }

    /// The views that have something to say of it.
    pub fn results(&self) -> impl Iterator<Item = (View, u16)> {
        let all = View::of_kind(self.kind).iter().copied().zip(self.results);
        all.filter(|&(_, result)| result != NOTHING)
    }

    pub fn result(&self, view: View) -> u16 {
        self.results().find(|&(own, _)| own == view).map_or(NOTHING, |(_, result)| result)
    }
}

impl std::hash::Hash for Look {
    #[inline]
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        let head = self.kind as u128 | u128::from(self.is_empty) << 8;
        state.write_u128(self.results.iter().fold(head, |all, &it| all << 16 | u128::from(it)));
        state.write_u64(u64::from(self.characters) << 8 | self.ending.map_or(0, |it| it as u64));
    }
}

/// The results of a view that only tells whether something is amiss.
pub const SOUND: u16 = 1;
pub const FLAWED: u16 = 2;

pub fn of_flaw(is_flawed: bool) -> u16 {
    if is_flawed { FLAWED } else { SOUND }
}

fn of_length(length: usize) -> u16 {
    if length > MAX_LENGTH { LONG } else { length as u16 }
}

fn of_hash(hash: u64) -> u16 {
    ((hash >> 48) as u16).clamp(PLAIN + 1, LONG - 1)
}

#[inline]
fn of_text(text: &str) -> u16 {
    if text.is_empty() { PLAIN } else { of_hash(FixedState::default().hash_one(text)) }
}

fn of_mask(text: &str) -> u16 {
    let mix = |hash: u64, class| {
        (hash.rotate_left(23) ^ class as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    of_hash(views::mask(text).fold(0, mix))
}

/// The sign and the power of ten. All fractions below one are of one magnitude.
fn of_number(value: Value) -> [u16; 2] {
    let Some(number) = value.as_number() else { return [NOTHING; 2] };
    let digits = number.strip_prefix('-').unwrap_or(&number).as_bytes();
    let whole = digits.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let power = match digits {
        _ if digits.iter().all(|byte| matches!(byte, b'0' | b'.')) => return [NOTHING; 2],
        _ if digits[whole..].iter().any(u8::is_ascii_alphabetic) => {
            libm::log10(number.parse::<f64>().unwrap_or(1.0).abs()).floor().clamp(-1.0, 400.0)
                as i16
        }
        [b'0', ..] => -1,
        _ => whole.min(400) as i16 - 1,
    };
    [of_flaw(digits.len() < number.len()), MAGNITUDE_BASE.saturating_add_signed(power)]
}
