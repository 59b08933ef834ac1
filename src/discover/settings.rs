//! What a user can tell discovery.

use std::str::FromStr;

use crate::relation::Detail;
use crate::syntax::PathPattern;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    /// `None` lets the evidence decide.
    pub min_support: Option<MinSupport>,
    /// The paper's algorithm: literal paths and exact value-type dependencies.
    pub exact: bool,
    pub overrides: Vec<Override>,
    /// The path whose values the model describes, if not whole documents.
    pub root: Option<PathPattern>,
    /// Whether the model is to have the lengths and patterns of values, which are slow to count.
    pub has_views: bool,
}

impl Settings {
    pub fn detail(&self) -> Detail {
        match (self.exact, self.has_views) {
            (true, _) => Detail::Literal,
            (false, true) => Detail::WithViews,
            (false, false) => Detail::Bounded,
        }
    }

    pub fn declares_tag(&self, key: &str) -> bool {
        self.overrides
            .iter()
            .any(|it| matches!(&it.declaration, Declaration::Tag(tag) if tag == key))
    }

    /// Whether `count` of a relation's `total` objects are enough for a rule.
    pub(super) fn supports(&self, count: u64, total: u64) -> bool {
        match self.min_support {
            None => true,
            Some(MinSupport::Objects(least)) => count >= least,
            Some(MinSupport::Percent(least)) => count as f64 * 100.0 >= least * total as f64,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MinSupport {
    Objects(u64),
    Percent(f64),
}

impl FromStr for MinSupport {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parsed = match text.strip_suffix('%') {
            Some(share) => {
                share.parse().ok().filter(|p| (0.0..=100.0).contains(p)).map(Self::Percent)
            }
            None => text.parse().ok().map(Self::Objects),
        };
        parsed.ok_or_else(|| {
            "expected a number of objects, such as 20, or a share, such as 15%".to_owned()
        })
    }
}

/// What the user has declared about the objects at some paths.
#[derive(Clone, Debug, PartialEq)]
pub struct Override {
    pub path: PathPattern,
    pub declaration: Declaration,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Declaration {
    Tag(String),
    NotTag(String),
    /// The values of this key name ids, so it is no tag either.
    Reference(String),
    Map,
    Record,
}
