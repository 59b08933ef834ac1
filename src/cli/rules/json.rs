//! The unions as JSON. Its fields are a promise to users: see `docs/command-line.md`.

use serde_json::{Value, json};

use super::CollectionRules;
use crate::model::{Implication, Variant};

pub fn json(collections: &[CollectionRules], explains: bool) -> Value {
    let mut all = json!({ "unions": collections.iter().flat_map(unions).collect::<Value>() });
    if explains {
        all["candidates"] = collections.iter().flat_map(candidates).collect();
    }
    all
}

fn unions(collection: &CollectionRules) -> impl Iterator<Item = Value> {
    collection.model.unions().into_iter().map(|(_, union)| {
        let within = union.within.as_ref();
        let variants = collection.model.ranked_implications(union);
        json!({
            "collection": collection.name,
            "paths": union.paths,
            "tag": union.tag,
            "within": within.map(|(tag, value)| json!({ "tag": tag, "value": value.to_json() })),
            "variants": variants.into_iter().map(variant).collect::<Value>(),
        })
    })
}

fn variant((variant, implied): (&Variant, Vec<Implication>)) -> Value {
    let implies = implied.iter().map(|fact| {
        json!({
            "property": fact.property(),
            "shape": fact.shape,
            "required": fact.required,
            "count": fact.count,
        })
    });
    let implies: Value = implies.collect();
    json!({ "value": variant.value.to_json(), "count": variant.count, "implies": implies })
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
