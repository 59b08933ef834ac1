//! The byte-level loops under the parser. Each takes an offset and returns the next one.

use wide::u8x16;

const LANES: usize = 16;

/// The first offset at which `stops` sets a lane; `stops_at` does the same for the last few bytes.
#[inline(always)]
fn find(
    bytes: &[u8],
    mut at: usize,
    stops: impl Fn(u8x16) -> u32,
    stops_at: impl Fn(u8) -> bool,
) -> usize {
    while let Some(chunk) = bytes.get(at..).and_then(<[u8]>::first_chunk::<LANES>) {
        let mask = stops(u8x16::from_array(*chunk));
        if mask != 0 {
            return at + mask.trailing_zeros() as usize;
        }
        at += LANES;
    }
    while bytes.get(at).is_some_and(|&byte| !stops_at(byte)) {
        at += 1;
    }
    at
}

#[inline(always)]
fn at_most(lanes: u8x16, limit: u8) -> u8x16 {
    lanes.min(u8x16::splat(limit)).simd_eq(lanes)
}

#[inline(always)]
fn equal(lanes: u8x16, byte: u8) -> u8x16 {
    lanes.simd_eq(u8x16::splat(byte))
}

/// The next quote, backslash or control character.
#[inline(always)]
pub fn string_stop(bytes: &[u8], at: usize) -> usize {
    find(
        bytes,
        at,
        |lanes| (equal(lanes, b'"') | equal(lanes, b'\\') | at_most(lanes, 0x1f)).to_bitmask(),
        |byte| matches!(byte, b'"' | b'\\' | 0..=0x1f),
    )
}

#[inline(always)]
fn digits_end(bytes: &[u8], at: usize) -> usize {
    find(
        bytes,
        at,
        |lanes| at_most(lanes - u8x16::splat(b'0'), 9).to_bitmask() ^ 0xffff,
        |byte| !byte.is_ascii_digit(),
    )
}

#[inline(always)]
pub fn spaces_end(bytes: &[u8], at: usize) -> usize {
    find(bytes, at, |lanes| equal(lanes, b' ').to_bitmask() ^ 0xffff, |byte| byte != b' ')
}

/// The end of the number that starts at `start`, and whether it is written as an integer.
#[inline(always)]
pub fn number(bytes: &[u8], start: usize) -> Option<(usize, bool)> {
    let some_digits = |from| Some(digits_end(bytes, from)).filter(|&end| end > from);
    let first = start + usize::from(bytes[start] == b'-');
    let whole = some_digits(first)?;
    if bytes[first] == b'0' && whole > first + 1 {
        return None;
    }
    let mut end = whole;
    if bytes.get(end) == Some(&b'.') {
        end = some_digits(end + 1)?;
    }
    if matches!(bytes.get(end), Some(b'e' | b'E')) {
        let sign = usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        end = some_digits(end + 1 + sign)?;
    }
    Some((end, end == whole))
}

/// The end of the escape whose backslash is at `at`.
pub fn escape(bytes: &[u8], at: usize) -> Option<usize> {
    match bytes.get(at + 1)? {
        b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't' => Some(at + 2),
        b'u' => bytes.get(at + 2..at + 6)?.iter().all(u8::is_ascii_hexdigit).then_some(at + 6),
        _ => None,
    }
}

pub fn line_end(bytes: &[u8], at: usize) -> usize {
    memchr::memchr2(b'\n', b'\r', &bytes[at..]).map_or(bytes.len(), |length| at + length)
}

/// The end of a run of text that is no JSON token.
pub fn word_end(bytes: &[u8], at: usize) -> usize {
    let rest = &bytes[at..];
    at + rest.iter().position(|byte| b" \t\r\n,:[]{}\"".contains(byte)).unwrap_or(rest.len())
}

/// As `a == b`, which for the short texts of keys spends most of its time on the call of `memcmp`.
#[inline(always)]
pub fn is_same_text(a: &[u8], b: &[u8]) -> bool {
    fn has_same_ends<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        (a.first_chunk::<N>() == b.first_chunk()) & (a.last_chunk::<N>() == b.last_chunk())
    }
    match a.len() {
        length if length != b.len() => false,
        2..4 => has_same_ends::<2>(a, b),
        4..8 => has_same_ends::<4>(a, b),
        8..=16 => has_same_ends::<8>(a, b),
        _ => a == b,
    }
}
