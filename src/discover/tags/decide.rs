//! Weighs the keys of one set of objects against one another as its tags.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use foldhash::HashMap;

use super::candidate::Candidate;
use super::contrast::Contrasts;
use super::facts::{Fact, Facts};
use super::prior::Prior;
use crate::discover::Declaration;
use crate::discover::layout::{Bag, Column, Population};
use crate::model::{MAX_SCORED, Verdict};
use crate::relation::{Literal, Summary, Symbol};
use crate::syntax::Kind;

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

/// The objects to choose tags for.
pub struct Subject<'a> {
    pub population: &'a Population,
    pub declarations: &'a [&'a Declaration],
    /// The siblings that are maps, whose keys are data, and those that have a tag of their own.
    pub maps: &'a [Symbol],
    pub tagged: &'a [Symbol],
    /// Whether these are the objects of one variant.
    pub is_within_variant: bool,
    /// The member whose keys are the candidates, if they are not the objects' own.
    pub holder: Option<Symbol>,
    /// Whether that member only wraps a value, which is then weighed as if it stood there plainly.
    pub is_wrapped: bool,
    pub deep: Vec<(Symbol, Symbol)>,
}

pub struct Decider<'a> {
    pub summary: &'a Summary,
}

impl Decider<'_> {
    /// Whether the first element of some arrays is their tag. Their `population` has its column
    /// alone.
    pub fn is_head_a_tag(&self, population: &Population) -> bool {
        let Some((&key, column)) = population.columns.first_key_value() else { return false };
        let values = self.counts(column);
        if common(&values).len() < 2 {
            return false;
        }
        let rows = population.rows.iter().map(|(row, _)| row);
        let facts = Facts::new(self.summary.shapes(), rows, &[], &[]);
        let prior = Prior::of(self.summary, "", common(&values));
        let candidate =
            self.candidate(population, (prior, key, &values), &facts, |fact| fact.sibling != key);
        // With no name to go by, it must show as much as a second tag.
        candidate.verdict(1, true).is_taken()
    }

    /// The prior of a key worth scoring, or the verdict that needs no score. `values` come with
    /// their counts, the most frequent first.
    pub fn screen(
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
                Declaration::Reference(key) if key == name => return Err(Verdict::Reference),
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

    pub fn decide(&self, subject: &Subject, mut verdicts: Vec<(Symbol, Verdict)>) -> Choice {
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
            let is_second_try = subject.is_within_variant
                || (subject.holder.is_some() && !subject.is_wrapped)
                || (!subject.deep.is_empty() && candidate.prior != Prior::Conventional);
            let mut verdict = candidate.verdict(rivals, is_second_try);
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
            let name = subject.holder.filter(|_| subject.is_wrapped).unwrap_or(*key);
            match self.screen(name, values, objects, subject.declarations) {
                Ok(prior) if twins[&spread(values)] > prior.twins_of_an_identifier() => {
                    verdicts.push((*key, Verdict::Identifier));
                }
                // A name or an id in a member refers to another thing, and is no tag of this one.
                Ok(Prior::Label) if subject.holder.is_some() && !subject.is_wrapped => {
                    verdicts.push((*key, Verdict::Identifier))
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
        let facts = Facts::new(
            shapes,
            bags.flat_map(Bag::iter).map(|(row, _)| row),
            subject.maps,
            &subject.deep,
        );
        let candidate = |(prior, key, values): (Prior, Symbol, &Vec<(Literal, u64)>)| {
            // A tagged sibling's members are evidence only for a conventionally named candidate.
            let is_relevant = |fact: &Fact| {
                fact.sibling != subject.holder.unwrap_or(key)
                    && (fact.member.is_none()
                        || prior == Prior::Conventional
                        || !subject.tagged.contains(&fact.sibling))
            };
            self.candidate(subject.population, (prior, key, values), &facts, is_relevant)
        };
        shortlist.into_iter().map(candidate).collect()
    }

    fn candidate(
        &self,
        population: &Population,
        (prior, key, values): (Prior, Symbol, &[(Literal, u64)]),
        facts: &Facts,
        is_relevant: impl Fn(&Fact) -> bool,
    ) -> Candidate {
        let shapes = self.summary.shapes();
        let compared = common(values).iter().take(MAX_COMPARED);
        let bags: Vec<&Bag> = compared.map(|(value, _)| &population.columns[&key][value]).collect();
        Candidate {
            key,
            prior,
            valued: values.iter().map(|entry| entry.1).sum(),
            singles: values.iter().filter(|entry| entry.1 == 1).count() as u64,
            values: values.len() as u64,
            is_among_strings: population.rows.iter().all(|(row, _)| {
                shapes.fields(row).iter().all(|member| shapes.kind(member.1) == Some(Kind::String))
            }),
            objects: population.rows.objects(shapes),
            contrasts: Contrasts::of(shapes, facts, is_relevant, &bags),
        }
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
