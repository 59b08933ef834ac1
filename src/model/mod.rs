//! What was learned from a collection: counted types and tagged unions, and ways to word them.
//!
//! `discover` builds a [`Model`], and every layer above reads one. It knows neither how it was
//! found nor what it is used for.

mod describe;
mod forms;
mod groups;
mod implications;
mod kinds;
mod letters;
mod limits;
mod rarity;
mod types;
mod verdict;
mod vocabulary;

pub use describe::{describe, describe_except, describe_kind};
pub use forms::FormCase;
pub use groups::{KeyGroup, KeySet, Pairing};
pub use implications::Implication;
pub use kinds::KindCounts;
pub use letters::Letters;
pub use limits::{Limit, LimitKind, MAX_FOLLOWED_KEYS};
pub use rarity::{FEW, is_exception, is_few};
pub use types::{
    Body, Candidate, Field, Form, FoundForm, Model, Node, NodeId, Object, Record, RecordId, Tuple,
    Union, UnionId, Variant, key_of,
};
pub use verdict::{MAX_SCORED, Verdict};
pub use vocabulary::Vocabulary;
