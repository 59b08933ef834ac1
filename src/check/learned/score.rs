//! The one score that decides whether an anomaly is a mistake, with its weights and thresholds.
//! `novelty` has the constants of inventiveness.
//!
//! ```text
//!        how often people make the slip × the objects that the repair would join
//! odds = ───────────────────────────────────────────────────────────────────────
//!        how inventive the place is × the objects that do the same
//! ```

use crate::check::Confidence;

/// The most objects that may do the same and still be mistakes, where git shows that all are new,
/// and where nothing does.
pub const MAX_ALIKE: u64 = 24;
pub const FEW: u64 = 4;
/// The odds for a warning on new work, and for one on settled work.
const NEW: f64 = 12.0;
const SETTLED: f64 = 100.0;
/// The fewest objects that a warning may rest on, in the same two cases.
const MIN_FOLLOWING: u64 = 5;
const MIN_SETTLED: u64 = 8;
/// What an object in another file counts for, where a copy in the same file counts one.
const OTHER_FILE: f64 = 16.0;

/// What went wrong, if an anomaly is a mistake.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    Typo,
    /// A key with a word that is one letter from the usual word, as `licence` is.
    Word,
    /// Another case or punctuation.
    Style,
    /// Two neighbours swapped, where that does not misspell a word.
    Swap,
    /// A name one step from a common one, of a kind that mostly differs on purpose.
    Variation,
    Quotes,
    /// The object is exactly another variant.
    Tag,
    /// A key is missing on one level, and stands on the next.
    Level,
    /// A key stands where no other object has it, and the next level may have it.
    Stray,
    /// A value with one pair of brackets too many or too few.
    Nesting,
    Omission,
    Shape,
    /// A key, a value or a position of another variant.
    Foreign,
    /// Two keys that exclude one another.
    Rival,
    /// A value that is like none of a closed set.
    Invention,
}

impl Cause {
    /// How much likelier the slip is than a deliberate novelty that looks the same, and when it
    /// is still a mistake once it is committed.
    fn weight(self) -> (f64, Lasts) {
        match self {
            Self::Typo => (40.0, Lasts::Always),
            Self::Quotes => (20.0, Lasts::Outnumbered),
            Self::Swap => (20.0, Lasts::Never),
            Self::Word => (20.0, Lasts::Alone),
            Self::Style => (8.0, Lasts::Alone),
            Self::Tag => (6.0, Lasts::Outnumbered),
            Self::Level => (2.5, Lasts::Alone),
            Self::Variation => (2.5, Lasts::Never),
            Self::Nesting => (1.0, Lasts::Alone),
            Self::Omission | Self::Shape | Self::Rival => (1.0, Lasts::Never),
            Self::Stray => (0.5, Lasts::Alone),
            Self::Foreign => (0.3, Lasts::Never),
            Self::Invention => (0.05, Lasts::Never),
        }
    }
}

/// Misspellings get copied. Most else that two committed objects do is meant.
enum Lasts {
    Never,
    Alone,
    /// Also in several objects, if hundreds differ for each.
    Outnumbered,
    Always,
}

/// What the other objects say of an anomaly.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Evidence {
    /// The objects that do what the repair would, and those that do the same as this one. An object
    /// that was just typed is not counted yet, and there may be none.
    pub following: u64,
    pub alike: u64,
    /// How many deliberate anomalies of this kind the place is to be expected to have.
    pub inventiveness: f64,
}

/// Whether `alike` of `total` objects are few enough to be mistakes.
pub fn is_rare(alike: u64, total: u64) -> bool {
    alike <= MAX_ALIKE && total >= 3 * alike.max(1)
}

impl Evidence {
    /// `copies` of the objects that do the same are in this file.
    pub fn odds(self, cause: Cause, copies: u64) -> f64 {
        let elsewhere = self.alike.saturating_sub(copies);
        let alike = (self.alike - elsewhere).max(1) as f64 + OTHER_FILE * elsewhere as f64;
        cause.weight().0 * self.following as f64 / (self.inventiveness * alike)
    }

    pub fn confidence(self, cause: Cause, copies: u64) -> Option<Confidence> {
        let alike = self.alike.max(copies);
        let lasts = match cause.weight().1 {
            Lasts::Never => false,
            Lasts::Alone => alike <= 1 && self.following >= MIN_SETTLED,
            Lasts::Outnumbered => {
                alike <= 1 + self.following / 500 && self.following >= MIN_SETTLED
            }
            Lasts::Always => true,
        };
        if lasts && self.odds(cause, copies) >= SETTLED {
            Some(Confidence::Slip)
        } else {
            self.confidence_while_new(cause, copies)
        }
    }

    /// As [`Evidence::confidence`], for an anomaly that is taken as meant once it is committed.
    pub fn confidence_while_new(self, cause: Cause, copies: u64) -> Option<Confidence> {
        let odds = self.odds(cause, copies);
        let is_backed = self.following >= MIN_FOLLOWING;
        if odds >= NEW && is_backed && self.alike <= FEW {
            Some(Confidence::Unusual)
        } else if (Self { alike: 1, ..self }).odds(cause, 1) >= NEW && is_backed {
            Some(Confidence::Shared)
        } else {
            (cause == Cause::Tag && odds >= NEW).then_some(Confidence::Thin)
        }
    }
}
