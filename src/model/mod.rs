//! What was learned from a collection: counted types and tagged unions, and ways to word them.
//!
//! `discover` builds a [`Model`], and every layer above reads one. It knows neither how it was
//! found nor what it is used for.

pub mod catalog;
mod describe;
mod forms;
mod groups;
mod implications;
mod kinds;
mod letters;
mod limits;
mod node;
mod rarity;
mod shared;
mod types;
mod verdict;
mod vocabulary;

pub use describe::{describe, describe_except, describe_kind, usual_kinds};
pub use forms::FormCase;
pub use groups::{KeyGroup, KeySet, Pairing, Waiver};
pub use implications::Implication;
pub use kinds::KindCounts;
pub use letters::Letters;
pub use limits::{Limit, LimitKind, MAX_FOLLOWED_KEYS};
pub use node::{Basis, Narrowing, Node, NodeId, Object, RecordId, Tuple, UnionId};
pub use rarity::{FEW, is_exception, is_few};
pub use shared::CommonKey;
pub use types::{Body, Candidate, Field, Form, FoundForm, Model, Record, Union, Variant, key_of};
pub use verdict::{MAX_SCORED, Verdict};
pub use vocabulary::Vocabulary;
