//! Rewrites tagged `oneOf`s and `anyOf`s as tests on the tag, for explaining failures.
//!
//! A validator collects the errors of every alternative, which takes exponential time in a
//! recursive union. In the rewritten schema it enters only the branch that the tag selects.

use serde_json::{Value as Json, json};

use super::guide::{Guide, REACH};
use super::keyword::{holds_data, is_choice, list, listed};

pub fn dispatching<'s>(guide: &Guide<'s>, schema: &'s Json) -> Json {
    let members = match schema {
        Json::Object(members) => members,
        Json::Array(items) => return items.iter().map(|item| dispatching(guide, item)).collect(),
        scalar => return scalar.clone(),
    };
    let (mut rewritten, mut tests) = (json!({}), Vec::new());
    for (keyword, value) in members {
        match is_choice(keyword).then(|| by_tag(guide, list(schema, keyword))).flatten() {
            Some(more) => tests.extend(more),
            None if holds_data(keyword) && !value.is_object() => rewritten[keyword] = value.clone(),
            None => rewritten[keyword] = dispatching(guide, value),
        }
    }
    if !tests.is_empty() {
        rewritten["allOf"] = list(&rewritten, "allOf").iter().cloned().chain(tests).collect();
    }
    rewritten
}

fn by_tag<'s>(guide: &Guide<'s>, branches: &'s [Json]) -> Option<Vec<Json>> {
    let tag = guide.tag_of(&Vec::from_iter(branches))?;
    let has =
        |values: &[Json]| tag.strict_test(json!({ "enum": values }), guide.compiled().dialect);
    let (mut tests, mut known, mut others) = (Vec::new(), Vec::new(), Vec::new());
    for branch in branches {
        match guide.constraint(branch, tag, REACH).map(listed) {
            Some(values) if values.iter().any(|value| known.contains(value)) => return None,
            Some(values) => {
                known.extend_from_slice(values);
                tests.push(json!({ "if": has(values), "then": dispatching(guide, branch) }));
            }
            None => others.push(dispatching(guide, branch)),
        }
    }
    others.push(has(&known));
    tests.push(json!({ "if": has(&known), "else": { "anyOf": others } }));
    Some(tests)
}
