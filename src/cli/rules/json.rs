//! The unions as JSON. Its fields are a promise to users: see `docs/command-line.md`.

use serde_json::{Value, json};

use super::Lesson;
use crate::discover::{Implication, Variant};

pub fn json(lessons: &[Lesson], explains: bool) -> Value {
    let mut all = json!({ "unions": lessons.iter().flat_map(unions).collect::<Value>() });
    if explains {
        all["candidates"] = lessons.iter().flat_map(candidates).collect();
    }
    all
}

fn unions(lesson: &Lesson) -> impl Iterator<Item = Value> {
    lesson.model.unions().into_iter().map(|(_, union)| {
        let within = union.within.as_ref();
        let variants = lesson.model.ranked_implications(union);
        json!({
            "collection": lesson.name,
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

fn candidates(lesson: &Lesson) -> impl Iterator<Item = Value> {
    lesson.model.candidates.iter().map(|candidate| {
        json!({
            "collection": lesson.name,
            "path": candidate.path,
            "key": candidate.key,
            "taken": candidate.verdict.is_taken(),
            "reason": candidate.verdict.to_string(),
        })
    })
}
