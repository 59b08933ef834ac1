//! The values at one place, or those that one variant has there.

use std::sync::Arc;

use super::{KindCounts, Vocabulary};
use crate::relation::{Format, TagValue, View};
use crate::syntax::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub usize);
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RecordId(pub usize);
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UnionId(pub usize);

/// Which values the counts of a node or a record are of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Basis {
    /// All those at its place.
    #[default]
    Place,
    /// Those in the nearest variant around it.
    Variant,
    /// Those too, but counted roughly: like elements of an array count once, and objects that
    /// two variants could have are shared out.
    Estimate,
}

/// The values met at one place.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Node {
    pub counts: KindCounts,
    pub basis: Basis,
    /// The kinds met at the same path under any variant.
    pub counts_at_path: KindCounts,
    pub only_integers: bool,
    pub format: Option<Format>,
    /// The strings met at the same path under any variant, unless they seldom come again.
    pub strings: Option<Arc<Vocabulary>>,
    /// Those of them that the variant has, where that is known and other variants have some too.
    pub own_strings: Option<Arc<Vocabulary>>,
    /// All values at the same path under any variant, if they are few, the most frequent first.
    pub literals: Option<Arc<[(TagValue, u64)]>>,
    /// The known histograms of the values at the same path, if they were asked for.
    pub views: Option<Arc<[(View, Vocabulary)]>>,
    /// The lengths of the variant's own arrays, where those can be told from the others.
    pub own_lengths: Option<Arc<Vocabulary>>,
    /// The same for all nodes whose objects lie at one path, under whichever variants.
    pub place: u32,
    pub items: Option<NodeId>,
    pub tuple: Option<Tuple>,
    /// Whether the arrays at its path are known to have several elements, never a lone string.
    pub has_only_long_arrays: bool,
    pub object: Option<Object>,
    /// If the objects form a union, how often each tag value occurs at this path, most often first.
    pub tag_counts: Arc<[(TagValue, u64)]>,
    /// If they form a union, what the variant around them leaves of it.
    pub narrowing: Option<Arc<Narrowing>>,
    /// Whether some of the containers here are not described: pruned, or counted at another path.
    pub is_partial: bool,
    /// Whether there are objects here that are too wide to be described.
    pub has_wide_objects: bool,
    /// Whether a union lies here or anywhere below.
    pub leads_to_union: bool,
}

/// The objects of a union that lie in one variant of another.
#[derive(Debug, PartialEq)]
pub struct Narrowing {
    /// It describes them whatever their own tag says, and leaves that out.
    pub record: RecordId,
    /// The values that their tag may have.
    pub values: Vec<TagValue>,
}

/// Arrays whose positions mean different things. They are described as objects whose keys are the
/// positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tuple {
    pub object: Object,
    /// How many arrays at the same place it does not describe.
    pub others: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Object {
    Record(RecordId),
    Map(NodeId),
    /// A union, and how many of the objects at this place lack its tag.
    Union(UnionId, u64),
}

impl Node {
    pub fn count(&self, kind: Kind) -> u64 {
        self.counts[kind]
    }

    /// How many values are not null.
    pub fn definite(&self) -> u64 {
        self.counts.definite()
    }

    /// How many values it has of each kind, if that is known.
    pub fn stated_counts(&self) -> Option<KindCounts> {
        match self.basis {
            Basis::Place => Some(self.counts_at_path),
            Basis::Variant => Some(self.counts),
            Basis::Estimate => None,
        }
    }

    /// Its strings without those of other variants, if they can be told apart.
    pub fn stated_strings(&self) -> Option<&Vocabulary> {
        let strings = |counts: KindCounts| counts[Kind::String];
        let has_all = self.stated_counts().map(strings) == Some(strings(self.counts_at_path));
        if has_all { self.strings.as_deref() } else { self.own_strings.as_deref() }
    }

    pub fn view(&self, view: View) -> Option<&Vocabulary> {
        self.views.as_ref()?.iter().find(|(own, _)| *own == view).map(|(_, results)| results)
    }

    /// The strings, if they are few, all were recorded, and no new one seems likely.
    pub fn choices(&self) -> Vec<&str> {
        let is_saturated = |strings: &&Vocabulary| {
            strings.total == self.counts_at_path[Kind::String] && strings.is_small_set()
        };
        let strings = self.strings.as_deref().filter(is_saturated);
        strings.into_iter().flat_map(Vocabulary::iter).map(|(text, _)| text).collect()
    }

    /// The kinds that were met, most frequent first and null last.
    pub fn kinds(&self) -> Vec<Kind> {
        let mut kinds: Vec<Kind> =
            Kind::ALL.into_iter().filter(|&kind| self.count(kind) > 0).collect();
        kinds.sort_by_key(|&kind| (kind == Kind::Null, std::cmp::Reverse(self.count(kind))));
        kinds
    }
}
