//! Tells maps, whose keys are data, from records, whose keys are structure.

use foldhash::HashSet;

use crate::discover::Declaration;
use crate::discover::keys::{Growth, InnerKey, KeyUse, MANY_KEYS, fixed_keys, is_datum};
use crate::discover::layout::{Layout, Relation, Slot};
use crate::discover::tags::Chooser;
use crate::model::KindCounts;
use crate::relation::{Link, Symbol};
use crate::syntax::Kind;

/// Folds the outermost maps, and says whether there were any. Those inside are judged afterwards,
/// on the evidence of all entries.
pub fn fold(layout: &mut Layout, chooser: &Chooser) -> bool {
    let mut folded: HashSet<Relation> = HashSet::default();
    for relation in layout.relations() {
        if layout.relation(relation) != relation || layout.fields(relation).next().is_none() {
            continue;
        }
        let summary = layout.summary;
        let mut above = summary.ancestors(relation).map(|edge| summary.edge(edge).parent);
        if above.any(|path| folded.contains(&layout.relation(path))) {
            continue;
        }
        let declarations = chooser.declarations(layout, &[relation]);
        let is_record =
            |said: &&Declaration| matches!(said, Declaration::Record | Declaration::Tag(_));
        let fixed = if declarations.contains(&&Declaration::Map) {
            Some(Vec::new())
        } else if declarations.iter().any(is_record) || layout.map_values(relation).is_some() {
            None
        } else {
            as_map(layout, chooser, relation)
        };
        if let Some(fixed) = fixed {
            layout.make_map(relation, &fixed);
            folded.insert(layout.relation(relation));
        }
    }
    !folded.is_empty()
}

/// If a relation is a map, its keys that are no names.
fn as_map(layout: &Layout, chooser: &Chooser, relation: Relation) -> Option<Vec<Symbol>> {
    layout.fields(relation).nth(1)?;
    let objects = layout.objects(relation);
    let uses: Vec<(u64, KeyUse)> = (layout.fields(relation))
        .map(|(key, slot)| (key.into(), key_use(layout, key, slot)))
        .collect();
    let uses: Vec<(u64, &KeyUse)> = uses.iter().map(|(key, used)| (*key, used)).collect();
    if let Some(fixed) = fixed_keys(objects, &uses, 2) {
        return Some(fixed.into_iter().map(|key| key as Symbol).collect());
    }
    let is_map = uses.len() >= 3
        && has_names_for_keys(layout, relation, objects, &uses)
        && !follows_a_tag(layout, chooser, relation);
    is_map.then(Vec::new)
}

fn key_use(layout: &Layout, key: Symbol, slot: Slot) -> KeyUse {
    let kinds = layout.kinds(slot);
    let items = layout.items(slot).filter(|&items| layout.kinds(items)[Kind::Object] > 0);
    let (holder, containers) = match items {
        Some(items) if kinds[Kind::Object] == 0 => (items, kinds[Kind::Array]),
        _ => (slot, kinds[Kind::Object]),
    };
    let inner = layout.fields(layout.relation(holder)).take(MANY_KEYS).map(|(key, _)| InnerKey {
        key: key.into(),
        is_tag: layout.is_conventional(key),
        count: 1,
    });
    KeyUse {
        is_datum: is_datum(layout.summary.text(key)),
        is_tag: layout.is_conventional(key),
        count: kinds.total(),
        with_objects: containers,
        inner: inner.collect(),
    }
}

/// Whether values of one kind lie under keys that keep coming, or under many that come in any
/// combination.
fn has_names_for_keys(
    layout: &Layout,
    relation: Relation,
    objects: u64,
    uses: &[(u64, &KeyUse)],
) -> bool {
    let Some(kind) = common_kind(layout, relation) else { return false };
    let growth = Growth::of(uses.iter().map(|(_, key)| key.count));
    let popular =
        || uses.iter().map(|(_, key)| key).filter(|key| key.count >= 2 && key.count * 2 > objects);
    let in_popular: u64 = popular().map(|key| key.count).sum();
    let is_many = growth.keys >= MANY_KEYS;
    // A few popular names do not make a record, as long as most entries have others.
    if popular().any(|key| key.is_tag)
        || (in_popular > 0 && !(is_many && in_popular * 3 <= growth.entries))
    {
        return false;
    }
    let is_sparse = || {
        growth.entries * 4 <= growth.keys as u64 * objects
            && key_sets(layout, relation) > 2 * growth.keys
    };
    match objects {
        ..3 => is_many && kind != Kind::Object,
        _ => growth.is_mostly_new(objects) || (is_many && is_sparse()),
    }
}

/// Whether the tag of the enclosing objects decides the keys. They are then the properties of many
/// variants, however many and rare.
fn follows_a_tag(layout: &Layout, chooser: &Chooser, relation: Relation) -> bool {
    let Some((holder, name)) = layout.holder(relation).zip(layout.name(relation)) else {
        return false;
    };
    let name = layout.summary.text(name);
    layout.link(relation) != Link::AnyKey
        && chooser
            .choose(layout, &[holder])
            .tags
            .iter()
            .flat_map(|tag| &tag.decides_keys_of)
            .any(|key| key == name)
}

/// The kind that nearly all values have, nulls aside.
fn common_kind(layout: &Layout, relation: Relation) -> Option<Kind> {
    let totals: KindCounts =
        layout.fields(relation).flat_map(|(_, slot)| layout.kinds(slot).iter()).collect();
    let all = totals.definite();
    Kind::DEFINITE.into_iter().find(|&kind| all > 0 && totals[kind] * 20 >= all * 19)
}

/// How many distinct sets of keys the objects have. Variants have few; the entries of maps, many.
fn key_sets(layout: &Layout, relation: Relation) -> usize {
    let shapes = layout.summary.shapes();
    let mut sets: HashSet<Vec<Symbol>> = HashSet::default();
    for row in layout.rows(relation) {
        if shapes.kind(row.shape).is_none() {
            return usize::MAX;
        }
        sets.insert(shapes.keys(row.shape).collect());
    }
    sets.len()
}
