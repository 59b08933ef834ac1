//! What `--tight` adds: which sets have stopped growing, and the lengths and patterns that hold.

use serde_json::json;

use super::{Keywords, keywords};
use crate::discover::MIN_SUPPORT;
use crate::model::{Node, Record, Vocabulary};
use crate::relation::View;
use crate::syntax::Kind;

/// Fewer draws than this show nothing to be complete.
const MIN_DRAWS: u64 = 20;
/// Each thing that was seen once takes this many more.
const DRAWS_PER_SINGLE: u64 = 30;
const MAX_ENUM: usize = 64;
/// A pattern can be broken in more ways than a set, and takes more strings.
const MIN_FOR_PATTERN: u64 = 50;

/// Whether the next of `total` draws is unlikely to bring anything new. By Good and Turing, that
/// chance is the share of the draws that brought something seen only once.
pub fn has_stopped_growing(counts: impl IntoIterator<Item = u64>, total: u64) -> bool {
    let singles = counts.into_iter().filter(|&count| count == 1).count() as u64;
    total >= MIN_DRAWS + DRAWS_PER_SINGLE * singles
}

pub fn has_all_keys(record: &Record) -> bool {
    has_stopped_growing(record.fields.iter().map(|field| field.count), record.count)
}

/// As [`has_all_keys`], for all the objects at the record's path.
pub fn path_has_all_keys(record: &Record) -> bool {
    has_stopped_growing(record.keys_at_path.iter().map(|(_, count)| count), record.count_at_path)
}

/// Names that each come twice or thrice are copies, and no set to choose from.
pub fn is_closed(strings: &Vocabulary) -> bool {
    strings.len() <= MAX_ENUM
        && strings.total >= MIN_SUPPORT * strings.len() as u64
        && has_stopped_growing(strings.iter().map(|(_, count)| count), strings.total)
}

/// `minItems` and `maxItems` for arrays with these lengths. A list has no longest, so only what
/// always has much the same length gets the latter.
pub fn lengths(histogram: &Vocabulary) -> Keywords {
    // A long array's length is rounded, and does not parse.
    let parsed =
        histogram.iter().map(|(length, count)| (length.parse().unwrap_or(u64::MAX), count));
    let (Some(shortest), Some(longest)) = (parsed.clone().min(), parsed.max()) else {
        return Keywords::new();
    };
    let mut bounds = Keywords::new();
    if histogram.total < MIN_DRAWS || [0, u64::MAX].contains(&shortest.0) {
        return bounds;
    }
    let is_fixed = shortest.0 > 1 && longest.0 - shortest.0 <= 1 && longest.1 > 1;
    // The shortest of many lengths is no bound, unless it is a common one.
    if is_fixed || shortest.1 * 10 >= histogram.total {
        bounds.insert("minItems".to_owned(), shortest.0.into());
    }
    bounds.extend(is_fixed.then(|| ("maxItems".to_owned(), longest.0.into())));
    bounds
}

/// The `pattern` that all strings of a node fit, if they are many and not just copies of a few.
pub fn pattern(node: &Node) -> Keywords {
    let is_varied = node.strings.as_ref().is_none_or(|strings| strings.len() as u64 >= MIN_DRAWS);
    let pattern = (is_varied && node.counts_at_path[Kind::String] >= MIN_FOR_PATTERN)
        .then(|| node.view(View::Mask).and_then(of_masks).or_else(|| of_affixes(node)));
    pattern.flatten().map_or_else(Keywords::new, |pattern| keywords(json!({ "pattern": pattern })))
}

/// Masks that differ only in how many digits they have give one pattern. Letters alone give none,
/// as it is mere habit that a name has no digit.
fn of_masks(masks: &Vocabulary) -> Option<String> {
    let runs = |(mask, _): (&str, _)| {
        let characters = Vec::from_iter(mask.chars());
        Vec::from_iter(
            characters.chunk_by(|a, b| (*a, *b) == ('9', '9')).map(|run| (run[0], run.len())),
        )
    };
    let all = Vec::from_iter(masks.iter().map(runs));
    let first = all.first().filter(|first| first.iter().any(|&(class, _)| class == '9'))?;
    let classes = |runs: &[(char, usize)]| String::from_iter(runs.iter().map(|run| run.0));
    all.iter().all(|other| classes(other) == classes(first)).then_some(())?;
    let piece = |(index, &(class, length)): (usize, &(char, usize))| match class {
        '9' if length > 1 && all.iter().all(|other| other[index].1 == length) => {
            Some(format!("[0-9]{{{length}}}"))
        }
        '9' => Some("[0-9]+".to_owned()),
        'A' => Some("[A-Z]+".to_owned()),
        'a' => Some("[a-z]+".to_owned()),
        _ => (class == ' ' || class.is_ascii_punctuation()).then(|| escaped(&class.to_string())),
    };
    Some(format!("^{}$", first.iter().enumerate().map(piece).collect::<Option<String>>()?))
}

fn of_affixes(node: &Node) -> Option<String> {
    let only = |view| {
        let results = node.view(view).filter(|results| results.len() == 1)?;
        let affix = results.iter().next()?.0;
        (!affix.is_empty() && affix.bytes().all(|byte| byte.is_ascii_graphic()))
            .then(|| escaped(affix))
    };
    // Both may be one text, and a string may have line ends between them.
    only(View::Prefix)
        .map(|prefix| format!("^{prefix}"))
        .or_else(|| Some(only(View::Suffix)? + "$"))
}

fn escaped(text: &str) -> String {
    let marked = |c: char| r"\^$.*+?()[]{}|".contains(c).then_some('\\').into_iter().chain([c]);
    text.chars().flat_map(marked).collect()
}
