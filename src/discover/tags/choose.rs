//! Picks the tags of a set of objects from among their keys.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::HashMap;
use foldhash::quality::FixedState;

use super::candidate::Candidate;
use super::contrast::Contrasts;
use super::facts::{Fact, Facts};
use super::prior::Prior;
use crate::discover::layout::{Bag, Column, Layout, Population, Relation, column, value_counts};
use crate::discover::{Declaration, Settings};
use crate::model::{MAX_SCORED, Verdict};
use crate::relation::{EdgeId, Literal, Summary, Symbol};

/// The most values of one candidate that are compared.
const MAX_COMPARED: usize = 64;

/// What was decided for one set of objects. It names keys by their text, and so outlasts a summary.
#[derive(Debug, Default)]
pub struct Choice {
    pub verdicts: Vec<(String, Verdict)>,
    /// The best first. Each later one is independent of those before it.
    pub tags: Vec<Tag>,
}

#[derive(Debug)]
pub struct Tag {
    pub key: String,
    /// The siblings that it explains better than any other tag does.
    pub siblings: Vec<String>,
    /// The siblings whose own keys depend on it.
    pub decides_keys_of: Vec<String>,
}

/// Choices, by a hash of all that they depend on.
pub type Verdicts = HashMap<u64, Arc<Choice>>;

pub struct Chooser<'a> {
    summary: &'a Summary,
    pub settings: &'a Settings,
    declarations: HashMap<EdgeId, Vec<&'a Declaration>>,
    /// The choices made for the collection's last summary, and those made or used for this one.
    known: Verdicts,
    made: RefCell<Verdicts>,
    /// Whether a relation has a conventional tag, by its digest and whether it is a map.
    tagged: RefCell<HashMap<(u64, bool), bool>>,
}

/// What is asked of some relations, other than the tags of all their objects.
#[derive(Hash)]
enum Question<'a> {
    /// Whether this key would be a tag if it had no rival.
    Alone(&'a str),
    /// The second tag in this variant.
    Within(&'a str),
}

/// The objects to choose tags for.
struct Subject<'a> {
    population: &'a Population,
    declarations: &'a [&'a Declaration],
    /// The siblings that are maps, whose keys are data, and those that have a tag of their own.
    maps: &'a [Symbol],
    tagged: &'a [Symbol],
    /// Whether these are the objects of one variant.
    is_within_variant: bool,
}

impl<'a> Chooser<'a> {
    pub fn new(
        summary: &'a Summary,
        settings: &'a Settings,
        declared: &[(EdgeId, usize)],
        known: Verdicts,
    ) -> Self {
        let mut declarations: HashMap<EdgeId, Vec<&Declaration>> = HashMap::default();
        for &(path, index) in declared {
            declarations.entry(path).or_default().push(&settings.overrides[index].declaration);
        }
        Self {
            summary,
            settings,
            declarations,
            known,
            made: RefCell::default(),
            tagged: RefCell::default(),
        }
    }

    pub fn into_verdicts(self) -> Verdicts {
        self.made.into_inner()
    }

    /// What the user has said of any path of these relations.
    pub fn declarations(&self, layout: &Layout, relations: &[Relation]) -> Vec<&'a Declaration> {
        if self.declarations.is_empty() {
            return Vec::new();
        }
        let paths = relations.iter().flat_map(|&relation| layout.paths(relation));
        let mut all: Vec<_> =
            paths.filter_map(|path| self.declarations.get(path)).flatten().copied().collect();
        all.sort();
        all.dedup();
        all
    }

    /// The tags that the objects of some relations would have together.
    pub fn choose(&self, layout: &Layout, relations: &[Relation]) -> Arc<Choice> {
        self.remembered(layout, relations, None, |declarations, verdicts| {
            let paths: Vec<_> = relations.iter().flat_map(|&r| layout.paths(r)).copied().collect();
            let objects = relations.iter().map(|&relation| layout.objects(relation)).sum();
            Population::of(self.summary, &paths, |key, edges| {
                let screened =
                    self.screen(key, &value_counts(self.summary, edges), objects, declarations);
                let refusal = screened.err().filter(|verdict| !verdict.is_taken());
                refusal.map(|verdict| verdicts.push((key, verdict))).is_none()
            })
        })
    }

    /// Whether `key`, on these edges, would be a tag of some relations together. Most keys fail on
    /// their own, which is much quicker to find than who would win.
    pub fn would_choose(
        &self,
        layout: &Layout,
        relations: &[Relation],
        key: Symbol,
        edges: &[EdgeId],
    ) -> bool {
        let name = self.summary.text(key);
        let alone = |_: &[&Declaration], _: &mut Vec<_>| Population {
            rows: relations
                .iter()
                .flat_map(|&r| layout.rows(r))
                .map(|row| (row.shape, row.count))
                .collect(),
            columns: [(key, column(self.summary, edges))].into(),
            ..Population::default()
        };
        let has_it = |choice: Arc<Choice>| choice.tags.iter().any(|tag| tag.key == name);
        self.could_be_tag(layout, relations, key, edges)
            && has_it(self.remembered(layout, relations, Some(Question::Alone(name)), alone))
            && has_it(self.choose(layout, relations))
    }

    /// The second tag of the objects of one `variant`, which is named in words.
    pub fn choose_within(
        &self,
        layout: &Layout,
        relation: Relation,
        variant: &str,
        population: impl FnOnce() -> Population,
    ) -> Arc<Choice> {
        self.remembered(layout, &[relation], Some(Question::Within(variant)), |_, _| population())
    }

    fn remembered(
        &self,
        layout: &Layout,
        relations: &[Relation],
        question: Option<Question>,
        population: impl FnOnce(&[&Declaration], &mut Vec<(Symbol, Verdict)>) -> Population,
    ) -> Arc<Choice> {
        let digest = relations.iter().fold(0u64, |sum, &one| sum.wrapping_add(layout.digest(one)));
        let declarations = self.declarations(layout, relations);
        let maps = siblings_where(layout, relations, |inner| layout.map_values(inner).is_some());
        let tagged = siblings_where(layout, relations, |inner| {
            let state = (layout.digest(inner), layout.map_values(inner).is_some());
            *self
                .tagged
                .borrow_mut()
                .entry(state)
                .or_insert_with(|| layout.has_conventional_tag(inner))
        });
        let texts =
            |keys: &[Symbol]| Vec::from_iter(keys.iter().map(|&key| self.summary.text(key)));
        let identity = FixedState::default().hash_one((
            digest,
            &question,
            &declarations,
            texts(&maps),
            texts(&tagged),
        ));
        let known = self.made.borrow().get(&identity).or(self.known.get(&identity)).cloned();
        let choice = known.unwrap_or_else(|| {
            let mut verdicts = Vec::new();
            let subject = Subject {
                population: &population(&declarations, &mut verdicts),
                declarations: &declarations,
                maps: &maps,
                tagged: &tagged,
                is_within_variant: matches!(question, Some(Question::Within(_))),
            };
            Arc::new(self.decide(&subject, verdicts))
        });
        self.made.borrow_mut().insert(identity, Arc::clone(&choice));
        choice
    }

    /// Whether the name and the values of a key allow that it is a tag of some of these objects.
    pub fn could_be_tag(
        &self,
        layout: &Layout,
        relations: &[Relation],
        key: Symbol,
        edges: &[EdgeId],
    ) -> bool {
        let values = value_counts(self.summary, edges);
        let screened = self.screen(key, &values, 0, &self.declarations(layout, relations));
        screened.err().is_none_or(|verdict| verdict.is_taken())
    }

    /// The prior of a key worth scoring, or the verdict that needs no score. `values` come with
    /// their counts, the most frequent first.
    fn screen(
        &self,
        key: Symbol,
        values: &[(Literal, u64)],
        objects: u64,
        declarations: &[&Declaration],
    ) -> Result<Prior, Verdict> {
        let name = self.summary.text(key);
        for declaration in declarations {
            match declaration {
                Declaration::Tag(tag) if tag == name => return Err(Verdict::Forced),
                Declaration::NotTag(tag) if tag == name => return Err(Verdict::Forbidden),
                _ => {}
            }
        }
        match common(values) {
            _ if values.len() < 2 => Err(Verdict::SingleValued),
            [] | [_] => Err(Verdict::Unique),
            _ if values.iter().map(|entry| entry.1).sum::<u64>() * 20 < objects => {
                Err(Verdict::Optional)
            }
            common => match Prior::of(self.summary, name, common) {
                Prior::Implausible => Err(Verdict::NotWords),
                prior => Ok(prior),
            },
        }
    }

    fn decide(&self, subject: &Subject, mut verdicts: Vec<(Symbol, Verdict)>) -> Choice {
        let mut candidates = self.candidates(subject, &mut verdicts);
        let rivals = candidates.len();
        let score = |candidate: &Candidate| candidate.contrasts.saved() * candidate.prior.weight();
        candidates.sort_by(|a, b| score(b).total_cmp(&score(a)));
        let text = |key: Symbol| self.summary.text(key).to_owned();
        let forced = verdicts.iter().filter(|(_, verdict)| verdict.is_taken());
        let mut tags: Vec<Tag> = forced
            .take(1)
            .map(|&(key, _)| Tag {
                key: text(key),
                siblings: Vec::new(),
                decides_keys_of: Vec::new(),
            })
            .collect();
        let is_forced = !tags.is_empty();
        // For each sibling, the most bits that a tag saves on it.
        let mut explained: BTreeMap<Symbol, f64> = BTreeMap::new();
        for mut candidate in candidates {
            let mut verdict = candidate.verdict(rivals, subject.is_within_variant);
            if let Some(first) = tags.first().filter(|_| verdict.is_taken()) {
                let bits = candidate.contrasts.by_sibling();
                let is_ours = |key| {
                    bits.get(&key)
                        .is_some_and(|&ours| ours > 2.0 * explained.get(&key).unwrap_or(&0.0))
                };
                candidate.contrasts.retain(is_ours);
                verdict = candidate.verdict(rivals, true);
                if is_forced || subject.is_within_variant || !verdict.is_taken() {
                    verdict = Verdict::Outscored { by: first.key.clone() };
                }
            }
            if verdict.is_taken() {
                let bits = candidate.contrasts.by_sibling();
                let siblings: Vec<String> = bits.keys().map(|&key| text(key)).collect();
                tags.iter_mut().for_each(|tag| tag.siblings.retain(|key| !siblings.contains(key)));
                let mut decides_keys_of =
                    Vec::from_iter(candidate.contrasts.decided_within().map(text));
                decides_keys_of.sort_unstable();
                decides_keys_of.dedup();
                tags.push(Tag { key: text(candidate.key), siblings, decides_keys_of });
                explained.extend(bits);
            }
            verdicts.push((candidate.key, verdict));
        }
        verdicts.sort_by_key(|(key, verdict)| (!verdict.is_taken(), *key));
        Choice {
            verdicts: verdicts.into_iter().map(|(key, verdict)| (text(key), verdict)).collect(),
            tags,
        }
    }

    /// Scores the likeliest keys, and gives a verdict on each other one.
    fn candidates(
        &self,
        subject: &Subject,
        verdicts: &mut Vec<(Symbol, Verdict)>,
    ) -> Vec<Candidate> {
        let shapes = self.summary.shapes();
        let Population { rows, columns, overflowed } = subject.population;
        verdicts.extend(overflowed.iter().map(|&key| (key, Verdict::TooManyValues)));
        let counted: Vec<_> =
            columns.iter().map(|(&key, column)| (key, self.counts(column))).collect();
        // Columns that go one to one have the same counts.
        let spread = |values: &[(Literal, u64)]| Vec::from_iter(values.iter().map(|entry| entry.1));
        let mut twins: HashMap<Vec<u64>, usize> = HashMap::default();
        counted.iter().for_each(|(_, values)| *twins.entry(spread(values)).or_default() += 1);
        let objects = rows.objects(shapes);
        let mut shortlist = Vec::new();
        for (key, values) in &counted {
            match self.screen(*key, values, objects, subject.declarations) {
                Ok(prior) if twins[&spread(values)] > prior.twins_of_an_identifier() => {
                    verdicts.push((*key, Verdict::Identifier));
                }
                Ok(prior) => shortlist.push((prior, *key, values)),
                Err(verdict) => verdicts.push((*key, verdict)),
            }
        }
        shortlist.sort_by_key(|&(prior, key, values)| (Reverse(prior), values.len(), key));
        let unscored = shortlist.drain(shortlist.len().min(MAX_SCORED)..);
        verdicts.extend(unscored.map(|(_, key, _)| (key, Verdict::NotScored)));
        if shortlist.is_empty() {
            return Vec::new();
        }
        let bags = shortlist.iter().flat_map(|(_, key, _)| columns[key].values());
        let facts = Facts::new(shapes, bags.flat_map(Bag::iter).map(|(row, _)| row), subject.maps);
        let candidate = |(prior, key, values): (Prior, Symbol, &Vec<(Literal, u64)>)| {
            let compared = common(values).iter().take(MAX_COMPARED);
            let bags: Vec<&Bag> = compared.map(|(value, _)| &columns[&key][value]).collect();
            // What a tagged sibling holds is for its own tag to decide, or for a like one.
            let is_relevant = |fact: &Fact| {
                fact.sibling != key
                    && (fact.member.is_none()
                        || prior == Prior::Conventional
                        || !subject.tagged.contains(&fact.sibling))
            };
            Candidate {
                key,
                prior,
                valued: values.iter().map(|entry| entry.1).sum(),
                singles: values.iter().filter(|entry| entry.1 == 1).count() as u64,
                objects,
                contrasts: Contrasts::of(shapes, &facts, is_relevant, &bags),
            }
        };
        shortlist.into_iter().map(candidate).collect()
    }

    fn counts(&self, column: &Column) -> Vec<(Literal, u64)> {
        let counts =
            column.iter().map(|(&value, rows)| (value, rows.objects(self.summary.shapes())));
        let mut counts: Vec<_> = counts.collect();
        counts.sort_by_key(|&(_, count)| Reverse(count));
        counts
    }
}

/// The values that come again. The others say nothing of what a value implies.
fn common(values: &[(Literal, u64)]) -> &[(Literal, u64)] {
    &values[..values.partition_point(|&(_, count)| count >= 2)]
}

/// The keys whose objects, or whose arrays' objects, pass a test.
fn siblings_where(
    layout: &Layout,
    relations: &[Relation],
    test: impl Fn(Relation) -> bool,
) -> Vec<Symbol> {
    let passes = |slot| test(layout.relation(slot));
    let fields = relations.iter().flat_map(|&relation| layout.fields(relation));
    let passing =
        fields.filter(|&(_, slot)| passes(slot) || layout.items(slot).is_some_and(passes));
    let mut keys: Vec<Symbol> = passing.map(|(key, _)| key).collect();
    keys.sort_unstable();
    keys.dedup();
    keys
}
