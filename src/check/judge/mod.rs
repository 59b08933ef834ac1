//! Decides whether a candidate is a mistake: features to one probability, by logistic regression,
//! and that to a [`Confidence`] by three thresholds.

mod features;
mod weights;

pub use features::{Cause, Feature};
#[cfg(feature = "fit")]
pub use weights::replace_weights;

use weights::weights;

/// What more objects do is no candidate.
pub const MAX_ALIKE: u64 = 24;
/// Up to this many objects that do the same are copies of a mistake. More are one decision.
pub const MAX_COPIES: u64 = 8;
/// The fewest objects that a warning may rest on, and the fewest parallel files.
pub const MIN_FOLLOWING: u64 = 5;
const MIN_PARALLEL: u64 = 3;
/// Features are rounded to steps of this size, so that a warning does not flicker as counts change.
const STEP: f64 = 0.25;

/// Whether `alike` of `total` objects are few enough to be put before the judge.
pub fn is_candidate(alike: u64, total: u64) -> bool {
    alike <= MAX_ALIKE && total >= 3 * alike.max(1)
}

/// What the other objects say of an anomaly.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Evidence {
    /// The objects that do what the repair would, and those that do the same as this one. An object
    /// that was just typed is not counted yet, and there may be none.
    pub following: u64,
    pub alike: u64,
    steps: [u8; Feature::ALL.len()],
}

impl Evidence {
    pub fn new(following: u64, alike: u64) -> Self {
        Self { following, alike, steps: [0; Feature::ALL.len()] }
    }

    pub fn with(mut self, feature: Feature, value: impl Into<f64>) -> Self {
        self.steps[feature as usize] = (value.into() / STEP) as u8;
        self
    }

    pub fn with_count(self, feature: Feature, count: impl TryInto<u64>) -> Self {
        self.with(feature, libm::log2(count.try_into().unwrap_or(u64::MAX) as f64 + 1.0))
    }

    pub fn with_share(self, feature: Feature, part: usize, whole: usize) -> Self {
        self.with(feature, 4.0 * (part as f64 / whole.max(1) as f64).sqrt())
    }

    pub fn has(self, feature: Feature) -> bool {
        self.steps[feature as usize] > 0
    }

    /// Whether it could be a finding, whatever else speaks against it and wherever its like lie.
    pub fn may_suffice(self, cause: Cause) -> bool {
        let ceiling = if cause.is_slip() { Ceiling::Committed } else { Ceiling::New };
        Judgement { cause, evidence: self, copies: self.alike, ceiling }.confidence().is_some()
    }
}

/// The most that may follow from a probability, however high.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ceiling {
    New,
    Committed,
    Safe,
}

/// How sure it is that an anomaly is a mistake.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Confidence {
    /// There are too few objects to tell.
    Thin,
    /// A few others do the same. It is unusual only if all of them are new.
    Shared,
    /// The others do not do this. It is worth a warning while it is new.
    Unusual,
    /// A small repair makes it ordinary, and it is hard to explain otherwise.
    Slip,
}

/// A candidate as the judge sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Judgement {
    pub cause: Cause,
    pub evidence: Evidence,
    /// How many of the objects that do the same are in this file.
    pub copies: u64,
    pub ceiling: Ceiling,
}

impl Judgement {
    /// For a candidate that is never a warning once it is committed.
    pub fn while_new(cause: Cause, evidence: Evidence, copies: u64) -> Self {
        Self { cause, evidence, copies, ceiling: Ceiling::New }
    }

    /// Each feature that it has, negative if that speaks against a mistake.
    pub fn features(&self) -> impl Iterator<Item = (Feature, f64)> + use<> {
        let Evidence { following, alike, .. } = self.evidence;
        let all = (self.evidence.with_count(self.cause.support(), following))
            .with_count(Feature::Copies, alike.max(self.copies).saturating_sub(1))
            .with_count(Feature::OtherFiles, alike.saturating_sub(self.copies));
        let present = Feature::ALL.iter().zip(all.steps).filter(|&(_, steps)| steps > 0);
        present.map(|(&feature, steps)| {
            (feature, f64::from(steps) * if feature.speaks_for_mistake() { STEP } else { -STEP })
        })
    }

    /// What each feature adds to the log odds.
    pub fn effects(&self) -> impl Iterator<Item = (Feature, f64)> + use<> {
        let weights = &weights().features;
        self.features().map(|(feature, value)| (feature, value * weights[feature as usize]))
    }

    pub fn probability(&self) -> f64 {
        let effects: f64 = self.effects().map(|(_, effect)| effect).sum();
        1.0 / (1.0 + libm::exp(-weights().intercepts[self.cause as usize] - effects))
    }

    /// Whether so many objects do the same that it is one decision, and gets one remark at most.
    pub fn is_decision(&self) -> bool {
        self.evidence.alike.max(self.copies) > MAX_COPIES
    }

    /// Whether an object fits another variant by one key alone. Once it is committed, it may be a
    /// rare form of its own variant.
    pub fn may_be_rare_form(&self) -> bool {
        let signs = f64::from(self.evidence.steps[Feature::Signs as usize]) * STEP;
        self.cause == Cause::Tag && signs <= 1.0
    }

    /// The same where all its like are new. A few copies of a mistake do not excuse one another.
    pub fn without_precedent(self) -> Self {
        if self.is_decision() {
            return self;
        }
        Self { evidence: Evidence { alike: 1, ..self.evidence }, copies: 1, ..self }
    }

    pub fn confidence(&self) -> Option<Confidence> {
        let (weights, probability) = (weights(), self.probability());
        let Evidence { following, alike, .. } = self.evidence;
        let is_of_files = self.cause.support() == Feature::FollowingFiles;
        if self.ceiling > Ceiling::New && probability >= weights.committed {
            Some(Confidence::Slip)
        } else if following < if is_of_files { MIN_PARALLEL } else { MIN_FOLLOWING } {
            (self.cause == Cause::Tag && alike <= 1).then_some(Confidence::Thin)
        } else if self.is_decision() && alike > self.copies {
            None
        } else if probability >= weights.new {
            Some(Confidence::Unusual)
        } else {
            (self.without_precedent().probability() >= weights.new).then_some(Confidence::Shared)
        }
    }

    pub fn is_safe(&self) -> bool {
        self.ceiling == Ceiling::Safe && self.probability() >= weights().safe
    }
}
