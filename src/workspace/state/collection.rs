//! Files that are analysed together, and what was learned from them.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::withdrawals::Withdrawal;
use crate::check::{AnomalyKey, Rules};
use crate::config::TagOutcome;
use crate::discover::Learner;
use crate::files::{FilePath, SchemaLink};

#[derive(Default)]
pub struct Collection {
    pub name: Arc<str>,
    /// Sorted.
    pub members: Vec<FilePath>,
    /// The schema that the configuration or the files' `$schema` links to.
    pub schema: Option<SchemaLink>,
    pub rules: Arc<Rules>,
    /// The rules of the members that are only learned from, if some are and some are not.
    pub(super) reference_rules: Option<Arc<Rules>>,
    pub(super) tag_outcomes: Vec<Option<TagOutcome>>,
    pub(super) withdrawals: Vec<Withdrawal>,
    /// The anomalies that are settled in some member.
    pub(super) precedents: Arc<BTreeSet<AnomalyKey>>,
    /// Whether the rules are yet to catch up with the members.
    pub(super) is_stale: bool,
    pub(super) is_learned: bool,
    /// Whether the rules are empty because of a panic.
    pub(super) has_failed: bool,
    pub(super) learner: Learner,
}
