//! The conventions of one place. Each is an aspect of its values whose results have stopped growing.

use std::cmp::Reverse;
use std::sync::Arc;

use super::look::{CHARACTERS, Ending, LONG, Look, PLAIN, PROSE, SOUND, of_flaw};
use super::looks::{Entry, Looks};
use super::repair::repaired;
use crate::check::judge::{Cause, Evidence, Feature, MAX_ALIKE};
use crate::relation::View;
use crate::syntax::Kind;

/// Fewer values than this show no convention.
pub const MIN_VALUES: u64 = 16;
/// A view with more results than this is still growing.
const MAX_RESULTS: usize = 16;
/// A result that one value in this many has is usual.
const ONE_IN: u64 = 20;

/// In the order in which they explain a value that breaks several.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Aspect {
    Null,
    Empty(Kind),
    /// A string that some readers take for something else.
    Ambiguity,
    View(View),
    Ending,
    /// One of `CHARACTERS`.
    Character(u8),
}

impl Aspect {
    pub fn cause(self) -> Cause {
        match self {
            Self::Null => Cause::Null,
            Self::Empty(_) => Cause::Empty,
            Self::Ambiguity => Cause::Quotes,
            Self::Ending => Cause::Ending,
            Self::Character(_) => Cause::Character,
            Self::View(View::ArrayLength) => Cause::Size,
            Self::View(View::Sign) => Cause::Sign,
            Self::View(View::Magnitude) => Cause::Magnitude,
            Self::View(View::Length) => Cause::Length,
            Self::View(View::Mask) => Cause::Mask,
            Self::View(View::Prefix) => Cause::Prefix,
            Self::View(View::Suffix) => Cause::Suffix,
            Self::View(View::Case) => Cause::Case,
            Self::View(View::OuterSpace) => Cause::Space,
            Self::View(View::Brackets) => Cause::Brackets,
        }
    }

    /// Whether only one of its two results can be a mistake.
    pub fn is_of_a_flaw(self) -> bool {
        matches!(
            self,
            Self::Null
                | Self::Empty(_)
                | Self::Ambiguity
                | Self::View(View::OuterSpace | View::Brackets)
        )
    }

    /// Whether only a value that nearly conforms has a repair.
    fn needs_near_miss(self) -> bool {
        matches!(self, Self::View(View::Prefix | View::Suffix | View::Mask))
    }

    /// The most usual results that still make a convention.
    fn max_usual(self) -> usize {
        match self {
            _ if self.is_of_a_flaw() => 1,
            Self::View(View::Magnitude) => 4,
            Self::View(View::Mask | View::Prefix | View::Suffix) => 5,
            Self::View(View::ArrayLength | View::Case) => 2,
            _ => 1,
        }
    }
}

/// Each aspect of a look that has one of few results, apart from its characters.
fn results(look: &Look) -> impl Iterator<Item = (Aspect, u16)> {
    let may_be_empty = matches!(look.kind, Kind::String | Kind::Array);
    [(Aspect::Null, of_flaw(look.kind == Kind::Null))]
        .into_iter()
        .chain(may_be_empty.then_some((Aspect::Empty(look.kind), of_flaw(look.is_empty))))
        .chain(look.is_ambiguous.map(|it| (Aspect::Ambiguity, of_flaw(it))))
        .chain(look.results().map(|(view, result)| (Aspect::View(view), result)))
        .chain(look.ending.map(|ending| (Aspect::Ending, ending as u16)))
}

/// How many of `CHARACTERS` are known of some strings.
fn known_classes(has_prose: bool) -> usize {
    if has_prose { 1 } else { CHARACTERS.len() }
}

/// The values that have one result.
#[derive(Clone, Debug, PartialEq)]
pub struct Bar<Example = Arc<str>> {
    pub result: u16,
    pub count: u64,
    files: u32,
    pub example: Example,
}

#[derive(Debug, PartialEq)]
pub struct Convention {
    pub aspect: Aspect,
    /// The most frequent first, and the first `usual` of them make the convention.
    bars: Box<[Bar]>,
    usual: usize,
}

impl Convention {
    fn of(aspect: Aspect, mut bars: Vec<Bar>) -> Option<Self> {
        bars.sort_by_key(|bar| (Reverse(bar.count), bar.result));
        let total: u64 = bars.iter().map(|bar| bar.count).sum();
        let is_usual = |bar: &&Bar| bar.count > MAX_ALIKE.min((total / ONE_IN).max(1));
        let usual = bars.iter().take_while(is_usual).count();
        let own = Self { aspect, bars: bars.into(), usual };
        let is_telling = |bar: &Bar| match aspect {
            _ if aspect.is_of_a_flaw() => bar.result == SOUND,
            Aspect::View(View::Prefix | View::Suffix) => bar.result != PLAIN,
            // Names have several masks by nature, and codes and dates have digits.
            Aspect::View(View::Mask) if usual > 1 && !bar.example.contains(char::is_numeric) => {
                false
            }
            _ => bar.result != LONG,
        };
        let holds = total >= MIN_VALUES
            && (1..=aspect.max_usual()).contains(&usual)
            && 10 * own.following() >= 9 * total
            && own.usual().iter().all(is_telling);
        holds.then_some(own)
    }

    pub fn usual(&self) -> &[Bar] {
        &self.bars[..self.usual]
    }

    pub fn following(&self) -> u64 {
        self.usual().iter().map(|bar| bar.count).sum()
    }

    pub fn total(&self) -> u64 {
        self.bars.iter().map(|bar| bar.count).sum()
    }

    /// How many values have a result that breaks the convention; `None` if it does not.
    fn alike(&self, result: u16) -> Option<u64> {
        // Numbers spread to the next power of ten as a matter of course.
        let reach = u16::from(self.aspect == Aspect::View(View::Magnitude));
        self.usual()
            .iter()
            .all(|bar| bar.result.abs_diff(result) > reach)
            .then(|| self.bars.iter().find(|bar| bar.result == result).map_or(0, |bar| bar.count))
    }
}

#[derive(Debug, Default, PartialEq)]
pub struct Place {
    pub conventions: Box<[Convention]>,
    /// How many of the strings have each of `CHARACTERS`, as far as that is known.
    characters: Box<[u32]>,
    /// How many strings are not empty, in how many files, and one of them.
    strings: Option<Bar>,
    /// Whether any of its values breaks a convention.
    pub(super) has_exceptions: bool,
}

/// A convention that a look breaks.
#[derive(Clone, Copy, Debug)]
pub struct OddLook<'a> {
    pub place: &'a Place,
    pub aspect: Aspect,
    pub result: u16,
    pub evidence: Evidence,
}

impl Place {
    pub fn convention(&self, aspect: Aspect) -> Option<&Convention> {
        self.conventions.iter().find(|it| it.aspect == aspect)
    }

    pub fn strings(&self) -> Option<&Bar> {
        self.strings.as_ref()
    }

    /// The convention that a look breaks, if any. Of several, the one with the fewest exceptions
    /// is taken.
    pub fn oddity(&self, look: Look, example: &str) -> Option<OddLook<'_>> {
        let of_view = |(aspect, result)| {
            let is_by_chance = |it: &&Convention| {
                look.is_beside
                    && aspect == Aspect::Ending
                    && it.usual()[0].result == Ending::Word as u16
            };
            let convention = self.convention(aspect).filter(|it| !is_by_chance(it))?;
            let (alike, following) = (convention.alike(result)?, convention.following());
            let exceptions = convention.total() - following;
            let files = convention.usual().iter().map(|bar| bar.files).max().unwrap_or(0);
            let is_repairable = repaired(convention, example).is_some();
            let evidence = Evidence::new(following, alike)
                .with_count(Feature::FollowingFiles, files)
                .with_count(Feature::Exceptions, exceptions - alike)
                .with_count(Feature::Variety, convention.usual - 1)
                .with(Feature::Repairable, is_repairable && aspect.needs_near_miss());
            // What a string is to its readers comes before what it looks like.
            let rank = if aspect == Aspect::Ambiguity { 0 } else { exceptions };
            Some(((rank, !is_repairable), OddLook { place: self, aspect, result, evidence }))
        };
        let all =
            Vec::from_iter(results(&look).filter_map(of_view).chain(self.odd_character(look)));
        let (_, best) = *all.iter().min_by_key(|(rank, odd)| (*rank, odd.aspect.cause()))?;
        let is_irregular = |convention: &&Convention| {
            convention.usual < convention.bars.len()
                && all.iter().all(|(_, odd)| odd.aspect != convention.aspect)
        };
        let irregular = self.conventions.iter().filter(is_irregular).count();
        let spaced = self.characters.first().copied().unwrap_or(0);
        let strings = self.strings.as_ref().map_or(0, |strings| strings.count);
        // The value's own space says nothing of the place.
        let spaced = if look.kind == Kind::String && spaced > 1 { spaced } else { 0 };
        let evidence = (best.evidence.with_count(Feature::Irregularity, irregular))
            .with_count(Feature::Views, all.len() - 1)
            .with(Feature::BesideSibling, look.is_beside)
            .with_share(Feature::FreeText, spaced as usize, strings as usize);
        Some(OddLook { evidence, ..best })
    }

    /// How many strings have a class of characters and how many lack it, the rarer first. The
    /// flag says whether having it is the rarer.
    fn sides(&self) -> impl Iterator<Item = (u64, u64, bool)> + Clone {
        let total = self.strings.as_ref().map_or(0, |strings| strings.count);
        let with = self.characters.iter().map(|&with| u64::from(with));
        with.map(move |with| (with.min(total - with), with.max(total - with), 2 * with < total))
    }

    fn odd_character(&self, look: Look) -> Option<((u64, bool), OddLook<'_>)> {
        let strings =
            self.strings.as_ref().filter(|_| look.kind == Kind::String && !look.is_empty)?;
        let is_rare = |count: u64| count <= MAX_ALIKE.min((strings.count / ONE_IN).max(1));
        let known = known_classes(look.characters & PROSE != 0);
        let has = |class: u8| look.characters >> class & 1 == 1;
        let broken = (0..).zip(self.sides()).take(known);
        // Among a part of the values, many characters are absent by chance.
        let broken = broken.filter(|&(class, (few, _, have))| {
            is_rare(few) && has(class) == have && !(have && look.is_beside)
        });
        let (class, (alike, following, _)) = broken.clone().min_by_key(|(_, (few, ..))| *few)?;
        let rare = self.sides().filter(|&(few, ..)| few > 0 && is_rare(few)).count();
        let others = rare - broken.filter(|(_, (few, ..))| *few > 0).count();
        let free = self.sides().filter(|&(few, ..)| !is_rare(few)).count();
        let evidence = Evidence::new(following, alike)
            .with_count(Feature::FollowingFiles, strings.files)
            .with_count(Feature::Exceptions, others)
            .with(Feature::Absence, !has(class))
            .with_count(Feature::Variety, free + usize::from(self.characters.len() == 1));
        let (aspect, result) = (Aspect::Character(class), of_flaw(has(class)));
        Some(((alike, true), OddLook { place: self, aspect, result, evidence }))
    }
}

/// An example while it is being chosen: that of the largest entry, and else the least text.
type Choice<'a> = (Reverse<u32>, &'a str);

/// A bar while it is being counted, with the number of the last file that had it.
type Counting<'a> = (Bar<Choice<'a>>, u32);

/// Adds up the entries that the files have at one place.
#[derive(Default)]
pub struct Tally<'a> {
    bars: Vec<(Aspect, Vec<Counting<'a>>)>,
    characters: [u32; CHARACTERS.len() + 1],
    files: u32,
}

impl<'a> Tally<'a> {
    pub fn add(&mut self, looks: &'a Looks, entries: &[Entry]) {
        self.files += 1;
        for entry in entries {
            let example = (Reverse(entry.count), looks.example(entry));
            for (aspect, result) in results(&entry.look) {
                self.count(aspect, result, entry.count, example);
            }
            let mut classes = entry.look.characters;
            while classes != 0 {
                self.characters[classes.trailing_zeros() as usize] += entry.count;
                classes &= classes - 1;
            }
        }
    }

    #[inline]
    fn count(&mut self, aspect: Aspect, result: u16, count: u32, example: Choice<'a>) {
        let index = self.bars.iter().position(|(own, _)| *own == aspect).unwrap_or_else(|| {
            self.bars.push((aspect, Vec::new()));
            self.bars.len() - 1
        });
        let bars = &mut self.bars[index].1;
        if bars.len() > MAX_RESULTS {
            return;
        }
        let Some((bar, last)) = bars.iter_mut().find(|(bar, _)| bar.result == result) else {
            return bars.push((Bar { result, count: count.into(), files: 1, example }, self.files));
        };
        bar.count += u64::from(count);
        bar.files += u32::from(std::mem::replace(last, self.files) != self.files);
        bar.example = bar.example.min(example);
    }

    pub fn finish(self) -> Place {
        let mut examples: Vec<Arc<str>> = Vec::new();
        let mut owned = |(bar, _): Counting| {
            let Bar { result, count, files, example: (_, text) } = bar;
            let known = examples.iter().find(|known| ***known == *text).cloned();
            let example = known.unwrap_or_else(|| Arc::from(text));
            examples.push(Arc::clone(&example));
            Bar { result, count, files, example }
        };
        let (mut conventions, mut strings) = (Vec::new(), None);
        for (aspect, bars) in self.bars.into_iter().filter(|(_, bars)| bars.len() <= MAX_RESULTS) {
            let bars = Vec::from_iter(bars.into_iter().map(&mut owned));
            if aspect == Aspect::Empty(Kind::String) {
                let is_enough = |bar: &&Bar| bar.result == SOUND && bar.count >= MIN_VALUES;
                strings = bars.iter().find(is_enough).cloned();
            }
            conventions.extend(Convention::of(aspect, bars));
        }
        conventions.sort_by_key(|it| (it.aspect.cause(), it.aspect == Aspect::Empty(Kind::Array)));
        let has_prose = self.characters[CHARACTERS.len()] > 0;
        let known = if strings.is_some() { known_classes(has_prose) } else { 0 };
        let characters = self.characters[..known].into();
        let place =
            Place { conventions: conventions.into(), characters, strings, ..Place::default() };
        let has_exceptions = place.conventions.iter().any(|it| it.usual < it.bars.len())
            || place.sides().any(|(few, ..)| (1..=MAX_ALIKE).contains(&few));
        Place { has_exceptions, ..place }
    }
}
