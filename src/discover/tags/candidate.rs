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
/// The most values of a tag that may share a few forms between them.
const MAX_MANIFOLD: u64 = 24;

pub struct Candidate {
    pub key: Symbol,
    pub prior: Prior,
    /// How many objects have a value, how many there are in all, and how many have a value of their
    /// own.
    pub valued: u64,
    pub objects: u64,
    pub singles: u64,
    /// How many distinct values there are.
    pub values: u64,
    /// Whether all keys of the objects hold strings.
    pub is_among_strings: bool,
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
        let forms = self.contrasts.forms();
        let is_one_sided = forms < 2;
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
            && forms >= 3
            && self.singles * 5 <= self.valued
            && self.values <= MAX_MANIFOLD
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
        } else if let Some(refusal) = self.as_mere_data(is_one_sided, is_second) {
            refusal
        } else if bits >= needed {
            Verdict::Taken { bits, separation }
        } else if is_conventional && is_first_of_few && separation >= 0.5 {
            Verdict::Conventional
        } else {
            Verdict::Thin { bits, needed }
        }
    }

    /// Data goes with the shape too, where objects come from a few authors, templates or versions.
    /// But it accounts for little of the shape, and most of its values mean nothing for it.
    fn as_mere_data(&self, is_one_sided: bool, is_second: bool) -> Option<Verdict> {
        let contrasts = &self.contrasts;
        if !contrasts.has_rule {
            return Some(Verdict::OnlyOptions);
        } else if self.prior == Prior::Conventional {
            return None;
        }
        let least_share = match (is_one_sided, is_second) {
            (true, _) => 0.3,
            // No number of options beside them blurs forms that exclude each other.
            (false, false) if !contrasts.is_exclusive() => 0.2,
            (false, _) => 0.0,
        };
        let is_marginal = contrasts.share() < least_share || (is_second && contrasts.is_lopsided());
        let keeps_growing = self.singles >= 4 && self.singles * 5 >= self.values * 2;
        let names_things = (keeps_growing && contrasts.separation_of_values() < 0.6)
            || (self.prior == Prior::Address && contrasts.has_formless_value());
        // In a table of strings, a key that comes and goes is one of the names.
        let least_presence = match self.prior {
            _ if self.is_among_strings => 0.9,
            Prior::Label | Prior::Address => 0.5,
            _ => 0.0,
        };
        if is_marginal {
            Some(Verdict::Marginal)
        } else if names_things {
            Some(Verdict::Interchangeable)
        } else {
            ((self.valued as f64) < least_presence * self.objects as f64)
                .then_some(Verdict::Optional)
        }
    }
}
