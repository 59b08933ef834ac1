//! Narrows many lists of globs down to the few that may match a path.

use std::collections::BTreeSet;
use std::path::Path;

use foldhash::HashMap;

use crate::files::Globs;

/// Files each pattern under the rarest word that a path must have to match it.
#[derive(Debug, Default)]
pub struct GlobIndex {
    /// The numbers of the lists. The empty word stands for patterns that need none.
    lists: HashMap<String, Vec<usize>>,
}

impl GlobIndex {
    pub fn new<'a>(lists: impl Iterator<Item = &'a Globs>) -> Self {
        let patterns = lists.enumerate().flat_map(|(number, globs)| {
            globs.patterns.iter().map(move |pattern| (number, required_words(pattern)))
        });
        let patterns = Vec::from_iter(patterns);
        let mut counts: HashMap<&str, usize> = HashMap::default();
        for word in patterns.iter().flat_map(|(_, words)| words) {
            *counts.entry(word).or_default() += 1;
        }
        let mut index = Self::default();
        for (number, words) in &patterns {
            let rarest = words.iter().min_by_key(|word| counts[word.as_str()]);
            index.lists.entry(rarest.cloned().unwrap_or_default()).or_default().push(*number);
        }
        index
    }

    /// The numbers of all the lists that match `path`, and perhaps of others.
    pub fn candidates(&self, path: &Path) -> BTreeSet<usize> {
        let path = path.to_string_lossy();
        let words = path.split(|c: char| !c.is_ascii_alphanumeric()).chain([""]);
        words.filter_map(|word| self.lists.get(word)).flatten().copied().collect()
    }
}

/// The runs of letters and digits that no wildcard touches.
fn required_words(pattern: &str) -> Vec<String> {
    // All from the first class or alternative to the last counts as one wildcard.
    let plain = match (pattern.find(['[', '{']), pattern.rfind([']', '}'])) {
        (Some(start), Some(end)) => format!("{}*{}", &pattern[..start], &pattern[end + 1..]),
        _ => pattern.to_owned(),
    };
    let runs = plain.split(|c: char| !c.is_ascii_alphanumeric() && !matches!(c, '*' | '?'));
    runs.filter(|run| !run.is_empty() && !run.contains(['*', '?'])).map(str::to_owned).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn globs(pattern: &str) -> Option<Globs> {
        Globs::try_from(vec![pattern.to_owned()]).ok()
    }

    #[test]
    fn a_path_is_tried_against_few_lists() {
        let shapes = ["data/kN/*.json", "**/*.kN.json", "data/kN-*.{json,jsonl}"];
        for shape in shapes {
            let lists =
                Vec::from_iter((0..50).flat_map(|n| globs(&shape.replace('N', &n.to_string()))));
            let index = GlobIndex::new(lists.iter());
            assert_eq!(index.candidates(Path::new("data/k7/k7-a.k7.json")), [7].into(), "{shape}");
        }
    }

    proptest! {
        #[test]
        fn no_list_that_matches_is_left_out(
            patterns in prop::collection::vec(r"(a|b|é|\.|/|\*|\?|\*\*/|\[a/\]|\{a,b\.b\}){1,5}", 12),
            paths in prop::collection::vec(r"[abé](\.?[abé]){0,2}(/[ab](\.?[ab])?){0,2}", 12),
        ) {
            let lists = Vec::from_iter(patterns.iter().filter_map(|pattern| globs(pattern)));
            let index = GlobIndex::new(lists.iter());
            for path in paths.iter().map(Path::new) {
                let candidates = index.candidates(path);
                for (number, list) in lists.iter().enumerate().filter(|(_, it)| it.matches(path)) {
                    prop_assert!(candidates.contains(&number), "{:?} {path:?}", list.patterns);
                }
            }
        }
    }
}
