//! What a document's findings rest on, and so when it must be checked again.

use std::collections::BTreeMap;

use super::Rules;
use crate::check::VariantKey;
use crate::syntax::Span;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Basis {
    /// Sorted by variant.
    uses: Vec<Use>,
    /// Whether anything in the document is odd, so that any change of counts may matter.
    has_oddity: bool,
}

#[derive(Clone, Debug, PartialEq)]
struct Use {
    variant: VariantKey,
    fingerprint: Option<u64>,
    /// The tag of the first object that conforms.
    example: Option<Span>,
}

impl Basis {
    /// `examples` has each variant that the document uses, with the tag of an object that conforms.
    pub(super) fn new(
        rules: &Rules,
        examples: BTreeMap<VariantKey, Option<Span>>,
        has_oddity: bool,
    ) -> Self {
        let used =
            |(variant, example)| Use { variant, fingerprint: rules.fingerprint(variant), example };
        Self { uses: examples.into_iter().map(used).collect(), has_oddity }
    }

    pub fn has_oddity(&self) -> bool {
        self.has_oddity
    }

    /// Whether `rules` would find nothing odd in a document in which nothing was.
    pub fn holds_under(&self, rules: &Rules) -> bool {
        !self.uses.is_empty()
            && self.uses.iter().all(|used| rules.fingerprint(used.variant) == used.fingerprint)
    }

    fn find(&self, variant: VariantKey) -> Option<&Use> {
        self.uses
            .binary_search_by_key(&variant, |used| used.variant)
            .ok()
            .map(|index| &self.uses[index])
    }

    pub fn uses(&self, variant: VariantKey) -> bool {
        self.find(variant).is_some()
    }

    pub fn example(&self, variant: VariantKey) -> Option<Span> {
        self.find(variant)?.example.clone()
    }
}
