//! Folds the maps that show only once paths have been merged.

use foldhash::HashSet;

use crate::discover::Declaration;
use crate::discover::classify::{
    Class, InnerKey, KeyUse, MANY_KEYS, Objects, Stage, classify, is_datum,
};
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
        if let Class::Map { fixed } = class_of(layout, chooser, relation) {
            layout.make_map(relation, &Vec::from_iter(fixed.into_iter().map(|key| key as Symbol)));
            folded.insert(layout.relation(relation));
        }
    }
    !folded.is_empty()
}

/// What a relation's fields are. Those that a map has kept stay fields, unless the user says not.
fn class_of(layout: &Layout, chooser: &Chooser, relation: Relation) -> Class {
    let declarations = chooser.declarations(layout, &[relation]);
    if layout.map_values(relation).is_some() && !declarations.contains(&&Declaration::Map) {
        return Class::Record;
    }
    let uses = Vec::from_iter(
        layout.fields(relation).map(|(key, slot)| (key, key_use(layout, key, slot))),
    );
    classify(&Objects {
        listed: layout.objects(relation),
        wide: 0,
        uses: &Vec::from_iter(uses.iter().map(|(key, used)| (u64::from(*key), used))),
        declarations: &declarations,
        stage: Stage::Merged {
            common_kind: &|fixed| common_kind(layout, relation, fixed),
            key_sets: &|| key_sets(layout, relation),
            follows_a_tag: &|| follows_a_tag(layout, chooser, relation),
        },
    })
}

fn key_use(layout: &Layout, key: Symbol, slot: Slot) -> KeyUse {
    let kinds = layout.kinds(slot);
    let items = layout.items(slot).filter(|&items| layout.kinds(items)[Kind::Object] > 0);
    let (holder, containers) = match items {
        Some(items) if kinds[Kind::Object] == 0 => (items, kinds[Kind::Array]),
        _ => (slot, kinds[Kind::Object]),
    };
    let inner = layout.fields(layout.relation(holder)).take(MANY_KEYS).map(|(key, _)| InnerKey {
        key: key << 1 | u32::from(layout.is_conventional(key)),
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

fn common_kind(layout: &Layout, relation: Relation, fixed: &[u64]) -> Option<Kind> {
    let names = layout.fields(relation).filter(|&(key, _)| !fixed.contains(&key.into()));
    let totals: KindCounts = names.flat_map(|(_, slot)| layout.kinds(slot).iter()).collect();
    let all = totals.definite();
    Kind::DEFINITE.into_iter().find(|&kind| all > 0 && totals[kind] * 20 >= all * 19)
}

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
