//! How strongly the other objects speak against one.

use std::fmt;

use crate::check::Severity;
use crate::model::is_few;

/// How many objects go against a rule, the one being judged included, and how many follow it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Evidence {
    pub against: u64,
    pub following: u64,
}

/// How many objects must follow a rule for each one against it, and at least how many in all.
#[derive(Clone, Copy)]
pub struct Odds {
    warning: u64,
    information: u64,
    least: u64,
}

impl Odds {
    /// For a single sign of a mistake.
    pub const PLAIN: Self = Self { warning: 15, information: 9, least: 15 };
    /// For several objects that do the same, where nothing else varies.
    pub const COPIED: Self = Self { warning: 8, information: 6, least: 24 };
    /// For several objects that do the same, where much is optional.
    pub const SHARED: Self = Self { warning: 40, information: 12, least: 0 };
    /// For a property that is missing from an object that would be complete under another tag.
    pub const SUGGESTIVE: Self = Self { warning: 6, information: 6, least: 15 };
    /// Where a second sign explains the first: another variant fits, or a name is nearly right.
    pub const CORROBORATED: Self = Self { warning: 4, information: 2, least: 6 };
    /// Where the object may well be a form of its own.
    pub const DOUBTFUL: Self = Self { warning: u64::MAX, information: 40, least: 0 };
}

impl Evidence {
    /// The evidence against something that `alike` of `total` objects do, if that is odd.
    /// `alike` is 0 for an object that was not counted: one just typed, or tried on another
    /// variant.
    pub fn against(alike: u64, total: u64) -> Option<Self> {
        let evidence = Self { against: alike.max(1), following: total.saturating_sub(alike) };
        let is_odd = is_few(alike, total) && evidence.has_odds(2);
        (total > 0 && (alike == 0 || is_odd)).then_some(evidence)
    }

    pub fn odds(self) -> u64 {
        self.following / self.against
    }

    fn has_odds(self, odds: u64) -> bool {
        self.following >= self.against.saturating_mul(odds)
    }

    pub fn severity(self, odds: Odds) -> Option<Severity> {
        if self.has_odds(odds.warning) && self.following >= odds.least {
            Some(Severity::Warning)
        } else {
            self.has_odds(odds.information).then_some(Severity::Information)
        }
    }
}

impl fmt::Display for Evidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {} objects", self.following, self.following + self.against)
    }
}
