//! Names for types, as a person would choose them: by the key or the tag's value, and by what
//! holds them where that says too little.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::tree::{Entry, Role, TypeId, entries};
use super::words::{capitalized, is_telling, joined, last_resorts, type_case, words};
use crate::model::{Model, Union};
use crate::relation::{TagValue, is_conventional_tag};
use crate::syntax::Kind;

/// How many enclosing types may lend their names.
const MAX_QUALIFIERS: usize = 4;
/// A prefix that so many values have, as in `vendor.cart`, is a namespace and tells nothing.
const NAMESPACE_SIZE: usize = 8;

/// A name for each type of a model, no two of them equal.
#[derive(Default)]
pub struct Names(HashMap<TypeId, Name>);

#[derive(Clone, Default)]
pub struct Name {
    pub full: String,
    /// What it would be called if no other type were.
    pub plain: String,
    /// What it adds to the names of the types inside it.
    pub stem: String,
}

impl Names {
    pub fn of(model: &Model) -> Self {
        Self::of_entries(model, &entries(model))
    }

    pub(super) fn of_entries(model: &Model, entries: &[Entry]) -> Self {
        let mut names = plain_names(model, entries);
        let choices = Vec::from_iter((0..entries.len()).map(|at| choices(at, entries, &names)));
        let mut taken = HashSet::default();
        // Only a schema has the auxiliary types, so they take no name from the others.
        for is_auxiliary in [false, true] {
            let is_due = |&at: &usize| (entries[at].role == Role::Auxiliary) == is_auxiliary;
            let mut waiting = Vec::from_iter((0..entries.len()).filter(is_due));
            for round in 0..=MAX_QUALIFIERS {
                let mut rivals: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
                for &at in &waiting {
                    let wanted = choices[at].get(round).or(choices[at].last());
                    wanted.into_iter().for_each(|name| rivals.entry(name).or_default().push(at));
                }
                for (name, rivals) in rivals {
                    // Equals all yield, so that it is `TicketPayload` and `ReviewPayload`.
                    let rank = |&at: &usize| (choices[at].len() > round + 1, entries[at].depth);
                    let best = rivals.iter().map(rank).min();
                    let mut first = rivals.iter().filter(|at| Some(rank(at)) == best);
                    if let (Some(&at), next) = (first.next(), first.next())
                        && (next.is_none() || !rank(&at).0)
                        && taken.insert(name.to_owned())
                    {
                        names[at].full = name.to_owned();
                    }
                }
                waiting.retain(|&at| names[at].full.is_empty());
            }
            for at in waiting {
                let mut others = last_resorts(choices[at].last().unwrap_or(&names[at].plain));
                names[at].full = others.find(|name| taken.insert(name.clone())).unwrap_or_default();
            }
        }
        Self(entries.iter().map(|entry| entry.id).zip(names).collect())
    }

    pub fn get(&self, id: TypeId) -> Option<&Name> {
        self.0.get(&id)
    }

    pub fn full(&self, id: TypeId) -> &str {
        self.get(id).map_or("object", |name| &name.full)
    }
}

/// The names that a type may take, the best first.
fn choices(at: usize, entries: &[Entry], names: &[Name]) -> Vec<String> {
    let above = std::iter::successors(entries[at].parent, |&above| entries[above].parent);
    let mut all = vec![names[at].plain.clone()];
    for stem in above.map(|above| &names[above].stem) {
        let longer = joined(stem, &all[all.len() - 1]);
        if all.len() <= MAX_QUALIFIERS && !all.contains(&longer) {
            all.push(longer);
        }
    }
    // Where nothing above has a name to lend, a variant is one of its union: `LiteralNode`.
    let union = entries[at].parent.filter(|_| matches!(entries[at].role, Role::Variant(_)));
    all.extend(union.filter(|_| all.len() == 1).map(|union| joined(&all[0], &names[union].plain)));
    all.retain(|name| is_telling(name));
    all
}

fn plain_names(model: &Model, entries: &[Entry]) -> Vec<Name> {
    let mut uses: HashMap<String, usize> = HashMap::default();
    let values = model.unions.iter().flat_map(|union| &union.variants).map(|it| &it.value.text);
    values.for_each(|text| *uses.entry(text.clone()).or_default() += 1);
    let mut variants: HashMap<usize, Vec<Name>> = HashMap::default();
    let mut names: Vec<Name> = Vec::new();
    for (at, entry) in entries.iter().enumerate() {
        let parent = entry.parent.map(|parent| &names[parent]);
        let name = match (entry.id, entry.role) {
            (TypeId::Union(id), role) => {
                let union = &model[id];
                let mut name = held(entry);
                if let Some(outer) = parent.filter(|_| role == Role::FurtherTag) {
                    name = Name {
                        plain: format!("{}By{}", outer.plain, type_case(&union.tag)),
                        ..outer.clone()
                    };
                }
                let outer = parent.filter(|_| role == Role::FurtherTag && union.within.is_some());
                variants.insert(at, variant_names(union, &held(entry).stem, outer, &uses));
                name
            }
            (_, Role::Variant(index)) => {
                let all = entry.parent.map_or(&[][..], |union| &variants[&union]);
                all[index.unwrap_or(all.len() - 1)].clone()
            }
            (TypeId::Record(_), _) => held(entry),
        };
        names.push(name);
    }
    names
}

/// Of a type that is no variant. One that lies under no key gets a stand-in, which tells nothing of
/// the types inside it.
fn held(Entry { place, .. }: &Entry) -> Name {
    let stem = type_case(&place.noun);
    let plain = match &place.paths[..] {
        _ if !stem.is_empty() => &stem,
        _ if !place.noun.is_empty() => "Entry",
        [only] if only == "$" => "Root",
        [_] => "Item",
        _ => "Node",
    };
    Name { plain: plain.to_owned(), stem, ..Name::default() }
}

/// Those of the variants, and last that of the objects without the tag. `outer` is the variant
/// that a second tag divides, and `uses` says how many unions have each value.
fn variant_names(
    union: &Union,
    noun: &str,
    outer: Option<&Name>,
    uses: &HashMap<String, usize>,
) -> Vec<Name> {
    let tag = if union.is_tuple {
        String::new()
    } else {
        type_case(
            union.holder.as_ref().filter(|_| union.tag.starts_with('$')).unwrap_or(&union.tag),
        )
    };
    let mut noun = noun.to_owned();
    if noun.is_empty() {
        // `event` sorts events, and `resourceType` resources.
        let mut words = words(&tag);
        words.truncate(words.len() - usize::from(is_conventional_tag(&union.tag)));
        noun = words.concat();
    }
    let is_type_name = |text: &str| {
        type_case(text) == text
            && is_telling(text)
            && uses[text] == 1
            && text.contains(char::is_lowercase)
    };
    let are_type_names = union.variants.iter().all(|variant| is_type_name(&variant.value.text));
    let namespaces = Namespaces::of(union);
    let name = |value: &TagValue| {
        let word = type_case(namespaces.strip(&value.text));
        let stem = match (value.kind, value.text.as_str()) {
            (Kind::Boolean, "true") => tag.clone(),
            (Kind::Boolean, _) => format!("Not{tag}"),
            _ if !word.is_empty() && value.text.starts_with(|c: char| !c.is_ascii_digit()) => word,
            _ => format!("{tag}{}", capitalized(&value.text.replace('-', " minus "))),
        };
        let plain = match outer {
            Some(outer) => joined(&outer.plain, &stem),
            None if are_type_names => stem.clone(),
            None => format!(
                "{stem}{}",
                words(&noun).into_iter().filter(|word| !stem.contains(word)).collect::<String>()
            ),
        };
        Name { plain: type_case(&plain), stem, ..Name::default() }
    };
    let stem = if union.has_default { "Default" } else { "Untagged" }.to_owned();
    let rest = Name {
        plain: format!("{stem}{}", outer.map_or(&noun, |outer| &outer.plain)),
        stem,
        ..Name::default()
    };
    union.variants.iter().map(|variant| name(&variant.value)).chain([rest]).collect()
}

/// How many values of a tag start with each dotted prefix, and end in each run of segments.
struct Namespaces<'a> {
    prefixes: HashMap<&'a str, usize>,
    endings: HashMap<&'a str, usize>,
}

impl<'a> Namespaces<'a> {
    fn of(union: &'a Union) -> Self {
        let mut all = Self { prefixes: HashMap::default(), endings: HashMap::default() };
        for text in union.variants.iter().map(|variant| variant.value.text.as_str()) {
            endings(text).for_each(|ending| *all.endings.entry(ending).or_default() += 1);
            if let Some((prefix, _)) = text.rsplit_once('.') {
                *all.prefixes.entry(prefix).or_default() += 1;
            }
        }
        all
    }

    /// The end of a qualified value, as much as tells it from the others.
    fn strip(&self, text: &'a str) -> &'a str {
        let is_own =
            |ending: &&str| self.endings[ending] == 1 && ending.starts_with(char::is_alphabetic);
        match text.rsplit_once('.') {
            Some((prefix, last)) if self.prefixes[prefix] >= NAMESPACE_SIZE => last,
            _ => endings(text).find(is_own).unwrap_or(text),
        }
    }
}

/// The shortest first.
fn endings(text: &str) -> impl Iterator<Item = &str> {
    text.rmatch_indices(['/', ':', '#']).map(|(at, _)| &text[at + 1..]).chain([text])
}
