//! Small changes to a value that its schema rejects, which would make it fit.

use serde_json::{Value as Json, json};

use crate::schema::read::guide::{Guide, Switch};
use crate::schema::read::keyword::list;
use crate::schema::read::tag::Tag;
use crate::syntax::{Kind, Value};

/// The most branches that an object is tried on.
const MAX_TRIED: usize = 32;

#[derive(Clone, Copy, PartialEq)]
pub enum Misnesting {
    TooDeep,
    TooShallow,
}

/// Whether a member's array would fit with a level less, or a level more.
pub fn misnesting(guide: &Guide, member: Value) -> Option<Misnesting> {
    let object = member.parent().filter(|_| member.kind() == Some(Kind::Array))?;
    let schemas = guide.inner(&guide.apply_from_root(object), member, 0);
    let fits =
        |json: &Json| schemas.iter().all(|schema| guide.compiled().part_accepts(schema, json));
    let whole = guide.compiled().json_of(member);
    let elements = whole.as_array().filter(|elements| !elements.is_empty())?;
    if elements.iter().all(|element| element.is_array() && fits(element)) {
        Some(Misnesting::TooDeep)
    } else {
        fits(&json!([whole])).then_some(Misnesting::TooShallow)
    }
}

/// The other values of its tag with which `object` would be valid. A branch that says nothing of
/// `keys` takes it without being meant for it, and does not count.
pub fn fitting_tags<'s>(guide: &Guide<'s>, object: Value, keys: &[&str]) -> Vec<&'s Json> {
    let applied = guide.apply_from_root(object);
    let switch = applied.switches.iter().rev().find(|switch| switch.taken.is_some());
    let Some(switch @ &Switch { tag: Tag::Key(tag), .. }) =
        switch.filter(|_| object.kind() == Some(Kind::Object))
    else {
        return Vec::new();
    };
    let describes = |body: &'s Json| {
        keys.iter().all(|key| guide.resolved(body)["properties"].get(key).is_some())
    };
    let mut trial = guide.compiled().json_of(object);
    let candidates =
        branches(guide, switch).into_iter().filter(|(_, body)| !keys.is_empty() && describes(body));
    let fits = |value: &&Json| {
        trial[tag] = (*value).clone();
        guide.compiled().part_accepts(switch.host.schema, &trial)
    };
    candidates.map(|(value, _)| value).take(MAX_TRIED).filter(fits).collect()
}

/// Each value that a switch has a branch for, with what that branch asks.
fn branches<'s>(guide: &Guide<'s>, switch: &Switch<'s>) -> Vec<(&'s Json, &'s Json)> {
    let host = switch.host.schema;
    let all = match switch.keyword {
        "if" => Vec::from_iter(std::iter::successors(Some(host), |link| link.get("else"))),
        keyword => Vec::from_iter(list(host, keyword)),
    };
    let mut found = Vec::new();
    for branch in all {
        if switch.is_choice() {
            found.extend(
                guide
                    .selecting_values(branch, switch.tag)
                    .into_iter()
                    .flatten()
                    .map(|value| (value, branch)),
            );
        } else if let Some(test) = guide.tag_test(branch).filter(|test| test.tag == switch.tag) {
            found.extend(test.values.iter().map(|value| (value, &branch["then"])));
        }
    }
    found
}
