//! Whether one name is a slip of the hand away from another.

use unicode_normalization::UnicodeNormalization;

/// Shorter names differ by one letter on purpose too often: `x` and `y`, `min` and `mix`.
const MIN_LENGTH: usize = 4;
const MAX_LENGTH: usize = 200;

pub fn is_near_miss(written: &str, meant: &str) -> bool {
    // Other Unicode forms of one text differ a good deal in length.
    let is_far = written.len().abs_diff(meant.len()) > 4 && written.is_ascii() && meant.is_ascii();
    if written == meant || is_far || written.len().max(meant.len()) > MAX_LENGTH {
        return false;
    }
    let fold =
        |text: &str| text.nfkc().collect::<String>().to_lowercase().replace(['_', '-', ' '], "");
    let letters = |text: &str| text.replace(|c: char| c.is_ascii_digit(), "");
    let (written, meant) = (fold(written), fold(meant));
    if written == meant {
        return meant.len() > 1;
    }
    // Names that differ only in their digits are a series.
    meant.chars().count() >= MIN_LENGTH
        && letters(&written) != letters(&meant)
        && strsim::osa_distance(&written, &meant) == 1
}

/// Whether two texts look the same, as `é` and `e` with a combining accent do.
pub fn look_alike(written: &str, meant: &str) -> bool {
    written != meant && written.nfc().eq(meant.nfc())
}
