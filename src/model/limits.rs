//! The limits on size that have changed what was learned, as `check` and `rules --explain` name
//! them.

use crate::relation::{MAX_CONVENTIONAL, MAX_OBJECT_KEYS, MAX_ROWS};
use crate::syntax::counted;

/// The most keys of a record below which all paths are followed, however many those are.
pub const MAX_FOLLOWED_KEYS: usize = 1024;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Limit {
    pub kind: LimitKind,
    pub path: String,
    /// How many objects or values it affects.
    pub count: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LimitKind {
    WideObjects,
    Keys,
    Paths,
    Shapes,
    TagValues,
}

impl LimitKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::WideObjects => "object-keys",
            Self::Keys => "path-keys",
            Self::Paths => "inner-paths",
            Self::Shapes => "shapes",
            Self::TagValues => "tag-values",
        }
    }

    /// What the limit is, and what it has done to `count` objects or values.
    pub fn effect(self, count: u64) -> String {
        let (objects, values) = (counted(count, "object"), counted(count, "value"));
        match self {
            Self::WideObjects => {
                format!("passed over {objects} with more than {MAX_OBJECT_KEYS} keys")
            }
            Self::Keys => format!(
                "checked the values but not the keys of {objects}, for having more than \
                 {MAX_OBJECT_KEYS} distinct keys"
            ),
            Self::Paths => format!(
                "passed over the contents of {values} under rare keys, for being among more than \
                 {MAX_FOLLOWED_KEYS} distinct keys"
            ),
            Self::Shapes => format!(
                "looked for no second tag or group of keys in {objects}, for having more than \
                 {MAX_ROWS} distinct shapes or a very large map"
            ),
            Self::TagValues => format!(
                "took {values} for no tag, as more than {MAX_CONVENTIONAL} of them are distinct"
            ),
        }
    }
}
