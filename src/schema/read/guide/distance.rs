//! Estimates how far a value is from fitting a subschema, to rank branches that all reject it.

use foldhash::HashMap;
use serde_json::Value as Json;

use super::Guide;
use crate::schema::read::keyword::{CHOICES, has_kind, list, listed, lists, required};
use crate::syntax::{Kind, Value};

/// How many levels below the value are looked at.
const MAX_DEPTH: usize = 4;
/// What a missing, forbidden or wrong member costs. Further down it costs an eighth less for each
/// level, since the branch has fitted that far.
const FAULT: u32 = 64;
/// A required member that differs from a constant, as a tag would.
const WRONG_TAG: u32 = 10 * FAULT;
/// The value itself has the wrong kind, or is not listed.
const WRONG_VALUE: u32 = 1 << 24;

#[derive(Clone, Copy, Default)]
pub struct Distance {
    pub faults: u32,
    /// A bit for each of the value's first members that the subschema describes.
    described: u64,
}

impl Distance {
    /// Lower is nearer. A member that is not described counts as much as a violation.
    pub fn rank(self) -> u32 {
        self.faults.saturating_add(self.described.count_zeros() * FAULT)
    }

    fn of_faults(faults: u32) -> Self {
        Self { faults, described: 0 }
    }

    fn add(&mut self, other: Self) {
        self.faults = self.faults.saturating_add(other.faults);
        self.described |= other.described;
    }
}

/// For the branches of one choice, and one value. Each subschema is measured once for each value
/// inside that, which bounds the cost.
pub struct Distances<'a, 's> {
    guide: &'a Guide<'s>,
    /// By the subschema and the value's offset.
    known: HashMap<(*const Json, usize), Distance>,
}

impl<'a, 's> Distances<'a, 's> {
    pub fn new(guide: &'a Guide<'s>) -> Self {
        Self { guide, known: HashMap::default() }
    }

    pub fn of(&mut self, branch: &'s Json, value: Value) -> Distance {
        self.at_depth(branch, value, 0)
    }

    fn at_depth(&mut self, schema: &'s Json, value: Value, depth: usize) -> Distance {
        let key = (std::ptr::from_ref(schema), value.span().start);
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        // A reference may lead back here.
        self.known.insert(key, Distance::default());
        let distance = self.measure(schema, value, depth);
        self.known.insert(key, distance);
        distance
    }

    fn measure(&mut self, schema: &'s Json, value: Value, depth: usize) -> Distance {
        let wrong = Distance::of_faults(if depth == 0 { WRONG_VALUE } else { FAULT });
        let is_unlisted = !listed(schema).is_empty() && !lists(schema, value);
        if *schema == false || !has_kind(schema, value) || is_unlisted {
            return wrong;
        }
        let mut total = self.of_children(schema, value, depth);
        total.add(Distance::of_faults(FAULT * self.broken_limits(schema, value)));
        for part in self.guide.target(schema).into_iter().chain(list(schema, "allOf")) {
            total.add(self.at_depth(part, value, depth));
        }
        for branches in CHOICES.map(|keyword| list(schema, keyword)) {
            if !branches.is_empty() {
                let plausible = self.guide.choice(branches, value).plausible(value);
                let distances = plausible.into_iter().map(|it| self.at_depth(it, value, depth));
                total.add(distances.min_by_key(|distance| distance.rank()).unwrap_or(wrong));
            }
        }
        total
    }

    /// How far an array is from an allowed length, or 1 for a string that misses its pattern.
    fn broken_limits(&self, schema: &Json, value: Value) -> u32 {
        if value.kind() == Some(Kind::Array) {
            let length = value.children().count() as u64;
            let lacking = schema["minItems"].as_u64().unwrap_or(0).saturating_sub(length);
            let excess = length.saturating_sub(schema["maxItems"].as_u64().unwrap_or(u64::MAX));
            return lacking.max(excess).min(u16::MAX.into()) as u32;
        }
        let misses =
            |pattern, text: &str| !self.guide.compiled.string_fits("pattern", pattern, text);
        let both = schema["pattern"].as_str().zip(value.as_str());
        both.is_some_and(|(pattern, text)| misses(pattern, &text)).into()
    }

    fn of_children(&mut self, schema: &'s Json, value: Value, depth: usize) -> Distance {
        let (guide, is_object) = (self.guide, value.kind() == Some(Kind::Object));
        let mut total = Distance::default();
        for key in required(schema).filter(|_| is_object) {
            let own = guide.resolved(&schema["properties"][key]);
            total.add(Distance::of_faults(match value.get(key) {
                None => FAULT,
                Some(tag) if depth == 0 && listed(own).len() == 1 && !lists(own, tag) => WRONG_TAG,
                Some(_) => 0,
            }));
        }
        let is_closed = is_object && schema["additionalProperties"] == false;
        for (index, child) in value.children().enumerate().filter(|_| depth < MAX_DEPTH) {
            let inner = guide.children(schema, child, index);
            total.add(Distance::of_faults(FAULT * u32::from(inner.is_empty() && is_closed)));
            for inner in inner {
                let described = u64::from(is_object).unbounded_shl(index as u32);
                let faults = self.at_depth(inner, child, depth + 1).faults;
                total.add(Distance { faults: faults - faults / 8, described });
            }
        }
        total
    }
}
