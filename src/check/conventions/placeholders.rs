//! The marks in a text that a program fills in.

/// Each opening with its closing, the longer first.
const BRACKETS: [(&str, &str); 6] =
    [("{{", "}}"), ("%{", "}"), ("${", "}"), ("%(", ")s"), ("{", "}"), ("$", "$")];

/// The distinct placeholders of a text, in order: `{{name}}`, `{0}`, `%{name}`, `$NAME$` or `%s`.
pub fn placeholders(text: &str) -> Vec<String> {
    let (mut all, mut rest) = (Vec::new(), text);
    while let Some(start) = memchr::memchr3(b'{', b'%', b'$', rest.as_bytes()) {
        let found = placeholder_at(&rest[start..]);
        rest = &rest[start + found.as_ref().map_or(1, |(_, length)| *length)..];
        all.extend(found.map(|(placeholder, _)| placeholder));
    }
    all.sort_unstable();
    all.dedup();
    all
}

/// The placeholder that a text starts with, without its spaces or its format, and its length.
fn placeholder_at(text: &str) -> Option<(String, usize)> {
    let is_name = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.' | '-');
    let bracketed = BRACKETS.iter().find_map(|(open, close)| {
        let inner = text.strip_prefix(open)?.trim_start_matches(' ');
        let name = &inner[..inner.find(|c| !is_name(c))?];
        let rest = inner[name.len()..].trim_start_matches(' ');
        // The forms of a plural are words in braces, and no placeholders.
        let length = match rest.strip_prefix(close) {
            Some(after) => text.len() - after.len(),
            None => {
                (rest.starts_with(',') && open.ends_with('{')).then(|| end_of_braces(text))??
            }
        };
        (!name.is_empty()).then(|| (format!("{open}{name}{close}"), length))
    });
    bracketed.or_else(|| {
        let after = text.strip_prefix('%')?.trim_start_matches(|c: char| c.is_ascii_digit());
        let after = after.strip_prefix('$').unwrap_or(after).strip_prefix(['s', 'd'])?;
        let length = text.len() - after.len();
        Some((format!("%{}", &text[length - 1..length]), length))
    })
}

fn end_of_braces(text: &str) -> Option<usize> {
    let mut depth = 0;
    let last = text.bytes().position(|byte| {
        depth += i32::from(byte == b'{') - i32::from(byte == b'}');
        byte == b'}' && depth == 0
    });
    Some(last? + 1)
}

/// The one placeholder that a text has in the place of a usual one, and that one.
pub fn respelt<'a>(own: &'a [Box<str>], usual: &'a [Box<str>]) -> Option<(&'a str, &'a str)> {
    let only = |all: &'a [Box<str>], others: &[Box<str>]| {
        let mut rest = all.iter().filter(|it| !others.contains(it));
        rest.next().filter(|_| rest.next().is_none()).map(|it| &**it)
    };
    only(own, usual).zip(only(usual, own))
}

#[test]
fn placeholders_are_found_without_their_spaces_and_formats() {
    assert_eq!(placeholders("{{ b }} of {{a, number}}, {{b}}"), ["{{a}}", "{{b}}"]);
    assert_eq!(placeholders("{n, plural, one {cat} other {cats}} %1$s"), ["%s", "{n}"]);
    assert_eq!(placeholders("%{who} paid $SUM$ to %(name)s"), ["$SUM$", "%(name)s", "%{who}"]);
    assert_eq!(placeholders("100% sure: $5 or $6, {}"), [""; 0]);
}
