//! The rules as JSON. Its fields are a promise to users: see `docs/command-line.md`.

use std::ptr::from_ref;

use foldhash::HashSet;
use serde_json::{Value, json};

use super::CollectionRules;
use crate::cli::args::RulesArgs;
use crate::model::catalog::{Catalog, Values};
use crate::model::{Form, FormCase, Implication, describe};
use crate::relation::TagValue;

pub fn json(collections: &[CollectionRules], args: &RulesArgs) -> Value {
    let is_whole = args.at.is_none();
    let references = || collections.iter().map(|it| &it.references);
    let mut all = json!({
        "unions": collections.iter().flat_map(|it| unions(it, is_whole)).collect::<Value>(),
        "forms": collections.iter().flat_map(|it| forms(it, is_whole)).collect::<Value>(),
        "references": references().flat_map(|it| &it.taken).map(|it| it.to_json()).collect::<Value>(),
        "types": collections.iter().flat_map(types).collect::<Value>(),
        "at": collections.iter().flat_map(subjects).collect::<Value>(),
    });
    if args.explain {
        all["candidates"] = collections.iter().flat_map(candidates).collect();
        all["refused_references"] =
            references().flat_map(|it| &it.refused).map(|it| it.to_json()).collect();
        all["limits"] = collections.iter().flat_map(limits).collect();
    }
    all
}

fn of_collection(collection: &CollectionRules, mut entry: Value) -> Value {
    entry
        .as_object_mut()
        .map(|it| it.shift_insert(0, "collection".to_owned(), collection.name.into()));
    entry
}

fn types(collection: &CollectionRules) -> impl Iterator<Item = Value> {
    let types = collection.catalog.types.iter();
    types
        .map(|held| of_collection(collection, collection.catalog.type_to_json(held, &mut |_| None)))
}

fn subjects(collection: &CollectionRules) -> impl Iterator<Item = Value> {
    let subjects = collection.catalog.subjects.iter();
    subjects.map(|subject| of_collection(collection, collection.catalog.subject_to_json(subject)))
}

/// All of them if the catalog `is_whole`, and else those of its types.
fn unions(collection: &CollectionRules, is_whole: bool) -> impl Iterator<Item = Value> {
    let (catalog, model) = (&collection.catalog, collection.catalog.model);
    let parts = catalog.types.iter().flat_map(|held| held.objects.all_parts());
    let shown: HashSet<_> =
        parts.flat_map(|(_, part)| &part.unions).map(|it| from_ref(it.union)).collect();
    let unions = model
        .unions()
        .into_iter()
        .filter(move |(_, it)| is_whole || shown.contains(&from_ref(*it)));
    unions.map(move |(_, union)| {
        let default = model.default_implications(union);
        let default = default.map(|(count, implied)| json!({ "count": count, "implies": implies(catalog, &implied) }));
        let holder = union.holder.iter().map(|holder| json!(holder));
        let tag = if union.is_tuple { json!(0) } else { json!(union.tag) };
        let variants = model.ranked_implications(union).into_iter().map(|(variant, implied)| {
            json!({ "value": variant.value.to_json(), "count": variant.count, "implies": implies(catalog, &implied) })
        });
        json!({
            "collection": collection.name,
            "paths": union.paths,
            "tag": union.tag_path(),
            "tag_path": holder.chain([tag]).collect::<Value>(),
            "within": within(&union.within),
            "variants": variants.collect::<Value>(),
            "default": default,
        })
    })
}

fn within(variant: &Option<(String, TagValue)>) -> Option<Value> {
    variant.as_ref().map(|(tag, value)| json!({ "tag": tag, "value": value.to_json() }))
}

fn forms(collection: &CollectionRules, is_whole: bool) -> impl Iterator<Item = Value> {
    let model = collection.catalog.model;
    let parts = collection.catalog.types.iter().flat_map(|held| held.objects.all_parts());
    let shown: HashSet<_> =
        parts.flat_map(|(_, part)| &part.forms).map(|&it| from_ref(it)).collect();
    let forms =
        model.forms().into_iter().filter(move |&it| is_whole || shown.contains(&from_ref(it)));
    forms.map(|found| {
        let record = &model[found.record];
        let form = match found.form {
            Form::Keys(index) if record.groups[index].is_tag => "key-is-tag",
            Form::Keys(index) if record.groups[index].is_choice() => "alternatives",
            Form::Keys(_) => "together",
            Form::Values(_) => "values",
            Form::Tuple => "tuple",
        };
        let case = |case: FormCase| match found.form {
            Form::Values(_) => {
                json!({ "value": case.names[0], "count": case.count, "values": case.implies })
            }
            _ => json!({ "keys": case.names, "count": case.count, "shapes": case.implies }),
        };
        let mut entry = json!({
            "collection": collection.name,
            "paths": found.paths,
            "form": form,
            "within": within(&found.within),
            "cases": model.cases(found).into_iter().map(case).collect::<Value>(),
        });
        if let Form::Values(index) = found.form {
            entry["key"] = record.pairings[index].key.as_str().into();
            entry["decides"] = record.pairings[index].decides.as_str().into();
        }
        entry
    })
}

fn implies(catalog: &Catalog, implied: &[Implication]) -> Value {
    let implies = implied.iter().map(|fact| {
        json!({
            "property": fact.property(),
            "shape": describe(catalog.model, fact.node),
            "type": catalog.notation(&Values::of(catalog.model, fact.node)),
            "required": fact.required,
            "count": fact.count,
        })
    });
    implies.collect()
}

fn candidates(collection: &CollectionRules) -> impl Iterator<Item = Value> {
    collection.catalog.model.candidates.iter().map(|candidate| {
        json!({
            "collection": collection.name,
            "path": candidate.path,
            "key": candidate.key,
            "taken": candidate.verdict.is_taken(),
            "reason": candidate.verdict.to_string(),
        })
    })
}

fn limits(collection: &CollectionRules) -> impl Iterator<Item = Value> {
    collection.catalog.model.limits.iter().map(|limit| {
        json!({
            "collection": collection.name,
            "path": limit.path,
            "limit": limit.kind.name(),
            "count": limit.count,
            "effect": limit.kind.effect(limit.count),
        })
    })
}
