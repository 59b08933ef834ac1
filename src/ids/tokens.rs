//! Names inside a text: `{{name}}`, `%{name}`, `${name}`, `{name}` and `[Name]`.

const MAX_LENGTH: usize = 80;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Brackets {
    Double,
    Percent,
    Dollar,
    Curly,
    Square,
}

impl Brackets {
    /// Of both together.
    pub fn length(self) -> usize {
        match self {
            Self::Double => 4,
            Self::Percent | Self::Dollar => 3,
            Self::Curly | Self::Square => 2,
        }
    }

    pub fn around(self, name: &str) -> String {
        match self {
            Self::Double => format!("{{{{{name}}}}}"),
            Self::Percent => format!("%{{{name}}}"),
            Self::Dollar => format!("${{{name}}}"),
            Self::Curly => format!("{{{name}}}"),
            Self::Square => format!("[{name}]"),
        }
    }
}

/// Each name with its offset. A name has no escapes, so `text` may be a string as it is written.
pub fn tokens(text: &str) -> impl Iterator<Item = (Brackets, usize, &str)> {
    memchr::memchr2_iter(b'{', b'[', text.as_bytes()).filter_map(|at| token_at(text, at))
}

fn token_at(text: &str, open: usize) -> Option<(Brackets, usize, &str)> {
    let (brackets, close) = opening(&text[..=open])?;
    let inner = &text[open + 1..];
    let length = inner.bytes().take(MAX_LENGTH).take_while(is_in_name).count();
    inner.as_bytes()[length..].starts_with(close.as_bytes()).then_some(())?;
    let name = inner[..length].trim_matches(' ');
    let start = name.as_ptr().addr() - text.as_ptr().addr();
    name.contains(char::is_alphabetic).then_some((brackets, start, name))
}

/// The brackets that a text ends in, and what closes them.
fn opening(text: &str) -> Option<(Brackets, &'static str)> {
    Some(match text.as_bytes() {
        [.., b'['] => (Brackets::Square, "]"),
        [.., b'{', b'{'] => (Brackets::Double, "}}"),
        [.., b'%', b'{'] => (Brackets::Percent, "}"),
        [.., b'$', b'{'] => (Brackets::Dollar, "}"),
        [.., b'{'] => (Brackets::Curly, "}"),
        _ => return None,
    })
}

fn is_in_name(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_-.:/@ ".contains(byte) || !byte.is_ascii()
}

pub fn is_token_name(text: &str) -> bool {
    text.bytes().all(|byte| is_in_name(&byte))
}

/// If a token is being typed between two texts: how many bytes of its name lie before the cursor
/// and after it, and the closing brackets that it lacks.
pub fn open_token(before: &str, after: &str) -> Option<(usize, usize, &'static str)> {
    let head = before.bytes().rev().take_while(is_in_name).count();
    let (_, close) = opening(&before[..before.len() - head])?;
    let head = before[before.len() - head..].trim_start_matches(' ').len();
    let tail = after.bytes().take_while(is_in_name).count();
    Some(match after[tail..].starts_with(close) {
        true => (head, after[..tail].trim_end_matches(' ').len(), ""),
        false => (head, 0, close),
    })
}

#[test]
fn tokens_are_names_in_brackets() {
    let found = |text| Vec::from_iter(tokens(text).map(|(brackets, _, it)| brackets.around(it)));
    assert_eq!(found("{{ a }}, %{b} ${c.d} {é}"), ["{{a}}", "%{b}", "${c.d}", "{é}"]);
    assert_eq!(found("take [Iron Key] to [0] or {} {a\\n} [b"), ["[Iron Key]"]);
    assert_eq!(tokens("é {{ a }}").next().map(|(_, start, _)| start), Some(6));
}
