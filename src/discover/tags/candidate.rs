//! Whether the evidence for one key makes it a tag.

use super::contrast::Contrasts;
use super::prior::Prior;
use crate::model::Verdict;
use crate::relation::Symbol;

/// Up to this many objects, a conventional name needs only to tell two shapes apart.
const HANDFUL: u64 = 16;
/// What a tag needs beyond its prior where the objects have another already, or most lack it, in
/// bits.
const CAUTION: f64 = 16.0;

pub struct Candidate {
    pub key: Symbol,
    pub prior: Prior,
    /// How many objects have a value, how many there are in all, and how many have a value of their
    /// own.
    pub valued: u64,
    pub objects: u64,
    pub singles: u64,
    pub contrasts: Contrasts,
}

impl Candidate {
    /// `is_second` where the objects have a tag already.
    pub fn verdict(&self, rivals: usize, is_second: bool) -> Verdict {
        let is_conventional = self.prior == Prior::Conventional;
        let trials = self.contrasts.trials * if is_conventional { 1 } else { rivals };
        let presence = self.valued as f64 / self.objects as f64;
        let caution = if is_second || presence < 0.5 { CAUTION } else { 0.0 };
        let mut needed = self.prior.needed_bits() + caution + (trials.max(1) as f64).log2();
        // One value that brings a key along is the commonest of coincidences.
        let is_one_sided = self.contrasts.forms() < 2;
        if is_one_sided {
            needed *= 2.0;
        }
        let bits = self.contrasts.bits();
        // A value seen once tells nothing apart. A name has many such, and a tag few.
        let separation =
            self.contrasts.separation() * (1.0 - self.singles as f64 / self.valued as f64);
        let is_first_of_few = !is_second && self.valued <= HANDFUL && presence > 0.5;
        // Several values may share a form. Three forms that hold beyond doubt are no accident,
        // unless new values keep coming: then they are copies of a few named things.
        let is_manifold = self.prior == Prior::Plausible
            && !is_second
            && self.contrasts.forms() >= 3
            && self.singles * 5 <= self.valued
            && bits >= 10.0 * needed;
        let needed_separation =
            self.prior.needed_separation() * if is_manifold { 0.5 } else { 1.0 };
        if self.contrasts.is_empty() {
            Verdict::ExplainsNothing
        } else if is_second && presence < 0.8 {
            Verdict::Optional
        } else if is_second && self.prior < Prior::Label {
            Verdict::NotWords
        } else if separation < needed_separation {
            Verdict::Overlapping { separation, needed: needed_separation }
        } else if is_one_sided && !is_conventional && self.contrasts.share() < 0.3 {
            Verdict::Marginal
        } else if bits >= needed {
            Verdict::Taken { bits, separation }
        } else if is_conventional && is_first_of_few && separation >= 0.5 {
            Verdict::Conventional
        } else {
            Verdict::Thin { bits, needed }
        }
    }
}
