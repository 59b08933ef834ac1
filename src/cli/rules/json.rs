//! The unions as JSON. Its fields are a promise to users: see `docs/command-line.md`.

use serde_json::{Value, json};

use super::CollectionRules;
use crate::model::{Form, FormCase, Implication, Variant};
use crate::relation::TagValue;

pub fn json(collections: &[CollectionRules], explains: bool) -> Value {
    let mut all = json!({
        "unions": collections.iter().flat_map(unions).collect::<Value>(),
        "forms": collections.iter().flat_map(forms).collect::<Value>(),
    });
    if explains {
        all["candidates"] = collections.iter().flat_map(candidates).collect();
        all["limits"] = collections.iter().flat_map(limits).collect();
    }
    all
}

fn unions(collection: &CollectionRules) -> impl Iterator<Item = Value> {
    collection.model.unions().into_iter().map(|(_, union)| {
        let default = collection.model.default_implications(union);
        let default =
            default.map(|(count, implied)| json!({ "count": count, "implies": implies(&implied) }));
        let holder = union.holder.iter().map(|holder| json!(holder));
        let tag = if union.is_tuple { json!(0) } else { json!(union.tag) };
        let variants = collection.model.ranked_implications(union);
        json!({
            "collection": collection.name,
            "paths": union.paths,
            "tag": union.tag_path(),
            "tag_path": holder.chain([tag]).collect::<Value>(),
            "within": within(&union.within),
            "variants": variants.into_iter().map(variant).collect::<Value>(),
            "default": default,
        })
    })
}

fn within(variant: &Option<(String, TagValue)>) -> Option<Value> {
    variant.as_ref().map(|(tag, value)| json!({ "tag": tag, "value": value.to_json() }))
}

fn forms(collection: &CollectionRules) -> impl Iterator<Item = Value> {
    let model = collection.model;
    model.forms().into_iter().map(|found| {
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

fn variant((variant, implied): (&Variant, Vec<Implication>)) -> Value {
    json!({ "value": variant.value.to_json(), "count": variant.count, "implies": implies(&implied) })
}

fn implies(implied: &[Implication]) -> Value {
    let implies = implied.iter().map(|fact| {
        json!({
            "property": fact.property(),
            "shape": fact.shape,
            "required": fact.required,
            "count": fact.count,
        })
    });
    implies.collect()
}

fn candidates(collection: &CollectionRules) -> impl Iterator<Item = Value> {
    collection.model.candidates.iter().map(|candidate| {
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
    collection.model.limits.iter().map(|limit| {
        json!({
            "collection": collection.name,
            "path": limit.path,
            "limit": limit.kind.name(),
            "count": limit.count,
            "effect": limit.kind.effect(limit.count),
        })
    })
}
