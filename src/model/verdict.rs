//! Why a candidate for a tag was taken or refused, as `rules --explain` says it.

use std::fmt;

use crate::relation::{MAX_CANDIDATES, MAX_CONVENTIONAL, MAX_INTEGERS, MAX_STRINGS};
use crate::syntax::quote;

/// The most candidates of one population that are scored, the likeliest first.
pub const MAX_SCORED: usize = 32;

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    Taken { bits: f64, separation: f64 },
    Conventional,
    Forced,
    Forbidden,
    Reference,
    SingleValued,
    Unique,
    TooManyValues,
    NotWords,
    Identifier,
    NotScored,
    ExplainsNothing,
    Optional,
    Thin { bits: f64, needed: f64 },
    Overlapping { separation: f64, needed: f64 },
    Marginal,
    OnlyOptions,
    Interchangeable,
    Outscored { by: String },
    Exact,
    NoExactRule,
}

impl Verdict {
    pub fn is_taken(&self) -> bool {
        matches!(self, Self::Taken { .. } | Self::Conventional | Self::Forced | Self::Exact)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Taken { bits, separation } => write!(
                f,
                "tells apart {:.0}% of the objects with different values, on {bits:.0} bits of evidence",
                separation * 100.0
            ),
            Self::Conventional => {
                write!(f, "is named as tags are, and tells the few objects apart")
            }
            Self::Forced => write!(f, "is declared a tag in tagwise.toml"),
            Self::Reference => write!(f, "is a reference: its values name ids"),
            Self::Forbidden => write!(f, "is declared no tag in tagwise.toml"),
            Self::SingleValued => write!(f, "has a single value"),
            Self::Unique => write!(f, "has values that seldom repeat"),
            Self::TooManyValues => write!(
                f,
                "passes a limit: {MAX_STRINGS} distinct strings, {MAX_INTEGERS} integers, or \
                 {MAX_CANDIDATES} candidates in one object; {MAX_CONVENTIONAL} values under a name \
                 such as \"type\""
            ),
            Self::NotWords => write!(f, "has values that look like text or measurements"),
            Self::Identifier => write!(
                f,
                "goes one to one with several siblings, as the name of a copied thing does"
            ),
            Self::NotScored => write!(f, "is not among the {MAX_SCORED} likeliest candidates"),
            Self::ExplainsNothing => {
                write!(f, "decides neither the presence nor the shape of a sibling")
            }
            Self::Optional => write!(f, "is absent from too many objects"),
            Self::Thin { bits, needed } => {
                write!(
                    f,
                    "has {bits:.0} bits of evidence, and needs {needed:.0} to rule out chance"
                )
            }
            Self::Overlapping { separation, needed } => write!(
                f,
                "tells apart {:.0}% of the objects with different values, and needs {:.0}%",
                separation * 100.0,
                needed * 100.0
            ),
            Self::Marginal => write!(f, "only brings some keys along, as one option among many"),
            Self::OnlyOptions => write!(f, "goes with optional keys alone"),
            Self::Interchangeable => {
                write!(f, "names things: many of its values have no shape of their own")
            }
            Self::Outscored { by } => write!(f, "explains less than {}", quote(by)),
            Self::Exact => {
                write!(f, "has a value that decides a sibling's shape without exception")
            }
            Self::NoExactRule => {
                write!(f, "has no value with enough support that decides a sibling's shape")
            }
        }
    }
}
