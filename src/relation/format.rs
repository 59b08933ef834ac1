//! The string formats that a schema may claim. Each test is narrower than its standard, so that
//! every validator accepts what passes here.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Format {
    DateTime,
    Date,
    Uuid,
    Uri,
    Email,
}

impl Format {
    pub const ALL: [Self; 5] = [Self::DateTime, Self::Date, Self::Uuid, Self::Uri, Self::Email];

    #[inline]
    pub fn of(text: &str) -> Option<Self> {
        let bytes = text.as_bytes();
        match bytes.len() {
            ..6 => None,
            36 if bytes[8] == b'-' && is_uuid(bytes) => Some(Self::Uuid),
            10.. if bytes[4] == b'-' && is_date(&bytes[..10]) => match bytes.get(10) {
                None => Some(Self::Date),
                Some(b'T') => is_time(&bytes[11..]).then_some(Self::DateTime),
                Some(_) => None,
            },
            _ if bytes.starts_with(b"http") && is_web_address(text) => Some(Self::Uri),
            6..=64 => is_email(text).then_some(Self::Email),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::DateTime => "date-time",
            Self::Date => "date",
            Self::Uuid => "uuid",
            Self::Uri => "uri",
            Self::Email => "email",
        }
    }
}

fn is_uuid(bytes: &[u8]) -> bool {
    let hex_digits =
        bytes.iter().fold(0u8, |count, byte| count + u8::from(byte.is_ascii_hexdigit()));
    hex_digits == 32 && [8, 13, 18, 23].iter().all(|&at| bytes[at] == b'-')
}

fn number(digits: &[u8]) -> Option<u32> {
    let digit = |byte: &u8| byte.is_ascii_digit().then(|| u32::from(byte - b'0'));
    digits.iter().try_fold(0, |value, byte| Some(value * 10 + digit(byte)?))
}

fn is_date(bytes: &[u8]) -> bool {
    let parts = (number(&bytes[..4]), number(&bytes[5..7]), bytes[7], number(&bytes[8..]));
    let (Some(year @ 1..), Some(month @ 1..=12), b'-', Some(day)) = parts else { return false };
    let days = match month {
        2 => 28 + u32::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    };
    (1..=days).contains(&day)
}

fn is_time(bytes: &[u8]) -> bool {
    let below = |digits: &[u8], limit| number(digits).is_some_and(|value| value < limit);
    let is_clock =
        |b: &[u8]| b.len() == 5 && b[2] == b':' && below(&b[..2], 24) && below(&b[3..], 60);
    if bytes.len() < 9 || !is_clock(&bytes[..5]) || bytes[5] != b':' || !below(&bytes[6..8], 60) {
        return false;
    }
    let fraction = match &bytes[8..] {
        [b'.', rest @ ..] => rest.iter().take_while(|byte| byte.is_ascii_digit()).count(),
        _ => 0,
    };
    match &bytes[8 + fraction + usize::from(fraction > 0)..] {
        b"Z" => true,
        [b'+' | b'-', offset @ ..] => is_clock(offset),
        _ => false,
    }
}

fn is_web_address(text: &str) -> bool {
    let Some(rest) = text.strip_prefix("https://").or(text.strip_prefix("http://")) else {
        return false;
    };
    let (host, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
    let is_safe = |byte: u8| byte.is_ascii_alphanumeric() || b"/-._~?=&+:,@".contains(&byte);
    is_host(host) && path.bytes().all(is_safe)
}

fn is_email(text: &str) -> bool {
    let Some(at) = memchr::memchr(b'@', text.as_bytes()) else { return false };
    let is_atom = |atom: &str| {
        !atom.is_empty() && atom.bytes().all(|b| b.is_ascii_alphanumeric() || b"_+-".contains(&b))
    };
    let host = &text[at + 1..];
    let ending = host.rsplit_once('.').map_or("", |(_, ending)| ending);
    let has_domain = ending.len() >= 2 && ending.bytes().all(|byte| byte.is_ascii_alphabetic());
    has_domain && is_host(host) && text[..at].split('.').all(is_atom)
}

fn is_host(host: &str) -> bool {
    let is_word = |word: &str| !word.is_empty() && word.bytes().all(|b| b.is_ascii_alphanumeric());
    host.split(['.', '-']).all(is_word)
}
