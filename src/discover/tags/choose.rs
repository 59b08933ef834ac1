//! Asks for the tags of some relations in each way that discovery needs, and remembers the answers.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::HashMap;
use foldhash::quality::FixedState;

use super::decide::{Choice, Decider, Subject};
use crate::discover::layout::{Layout, Population, Relation, Slot, column, value_counts};
use crate::discover::{Declaration, Settings};
use crate::model::Verdict;
use crate::relation::{EdgeId, Summary, Symbol, is_wrapper_key};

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
    /// The tag in this member.
    Held(&'a str),
    /// The tag, going by what lies in these members of siblings too.
    Deep(Vec<[&'a str; 2]>),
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

    pub fn decider(&self) -> Decider<'a> {
        Decider { summary: self.summary }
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
        self.choose_among_keys(layout, relations, None)
    }

    /// The tag of a relation that has none by its siblings and their members, going one level
    /// deeper.
    pub fn choose_deep(&self, layout: &Layout, relation: Relation) -> Option<Arc<Choice>> {
        let is_plain = |&(_, slot): &(Symbol, Slot)| {
            let inner = layout.relation(slot);
            layout.objects(inner) > 0
                && layout.map_values(inner).is_none()
                && !layout.has_conventional_tag(inner)
        };
        let mut deep = Vec::new();
        for (sibling, slot) in layout.fields(relation).filter(is_plain) {
            let members = layout.fields(layout.relation(slot)).filter(is_plain);
            deep.extend(
                members.map(|(member, _)| [sibling, member].map(|key| self.summary.text(key))),
            );
        }
        (!deep.is_empty())
            .then(|| self.choose_among_keys(layout, &[relation], Some(Question::Deep(deep))))
    }

    /// The tag that the objects of a relation have in their member `holder`.
    pub fn choose_held(&self, layout: &Layout, relation: Relation, holder: Symbol) -> Arc<Choice> {
        let question = Question::Held(self.summary.text(holder));
        self.remembered(layout, &[relation], Some(question), |_, _| {
            Population::held(self.summary, layout.paths(relation), holder)
        })
    }

    fn choose_among_keys(
        &self,
        layout: &Layout,
        relations: &[Relation],
        question: Option<Question>,
    ) -> Arc<Choice> {
        self.remembered(layout, relations, question, |declarations, verdicts| {
            let paths: Vec<_> = relations.iter().flat_map(|&r| layout.paths(r)).copied().collect();
            let objects = relations.iter().map(|&relation| layout.objects(relation)).sum();
            Population::of(self.summary, &paths, |key, edges| {
                let screened = self.decider().screen(
                    key,
                    &value_counts(self.summary, edges),
                    objects,
                    declarations,
                );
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
            let holder = match question {
                Some(Question::Held(holder)) => self.summary.symbol(holder),
                _ => None,
            };
            let subject = Subject {
                population: &population(&declarations, &mut verdicts),
                declarations: &declarations,
                maps: &maps,
                tagged: &tagged,
                is_within_variant: matches!(question, Some(Question::Within(_))),
                holder,
                is_wrapped: holder
                    .is_some_and(|holder| wraps_a_value(layout, relations[0], holder)),
                deep: match &question {
                    Some(Question::Deep(deep)) => (deep.iter())
                        .filter_map(|[sibling, member]| {
                            self.summary.symbol(sibling).zip(self.summary.symbol(member))
                        })
                        .collect(),
                    _ => Vec::new(),
                },
            };
            Arc::new(self.decider().decide(&subject, verdicts))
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
        let screened =
            self.decider().screen(key, &values, 0, &self.declarations(layout, relations));
        screened.err().is_none_or(|verdict| verdict.is_taken())
    }
}

/// Whether the objects in a member have one key each, which marks their value's type.
fn wraps_a_value(layout: &Layout, relation: Relation, member: Symbol) -> bool {
    let (summary, shapes) = (layout.summary, layout.summary.shapes());
    let members = layout.rows(relation).flat_map(|row| shapes.fields(row.shape));
    members.filter(|(key, _)| *key == member).all(|&(_, shape)| match shapes.fields(shape) {
        [(key, _)] => is_wrapper_key(summary.text(*key)),
        others => others.is_empty(),
    })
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
