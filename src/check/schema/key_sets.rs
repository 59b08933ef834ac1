//! What to say and to offer when an object has none of a schema's sets of keys, or several.

use serde_json::Value as Json;

use crate::check::Fix;
use crate::check::fixes::{insert, remove, rename};
use crate::check::sample_of_type;
use crate::check::spelling::is_near_miss;
use crate::check::wording::but_missing;
use crate::schema::{Guide, property_names, property_type};
use crate::syntax::{Value, alternatives, excerpt, listing};

/// Beyond this many, an editor's list of fixes is no help.
const MAX_FIXES: usize = 5;

pub fn no_key_set(guide: &Guide, object: Value, sets: &[Vec<String>]) -> (String, Vec<Fix>) {
    let is_present = |key: &&String| object.get(key).is_some();
    let completion = |set: &Vec<String>| {
        let absent = set.iter().filter(|key| !is_present(key));
        let members: Vec<_> = absent.map(|key| (&**key, placeholder(guide, object, key))).collect();
        insert(object, &members)
    };
    let mut fixes = Vec::from_iter(respelling(guide, object, sets));
    let begun: Vec<_> = sets.iter().filter(|set| set.iter().any(|key| is_present(&key))).collect();
    if let [set] = begun[..] {
        let (present, absent): (Vec<_>, Vec<_>) = set.iter().partition(is_present);
        let but = but_missing(absent.len());
        let [present, absent] =
            [present, absent].map(|keys| listing(keys.into_iter().map(|key| excerpt(key))));
        fixes.push(completion(set));
        return (format!("requires {absent} with {present}, {but}"), fixes);
    }
    fixes.extend(sets.iter().take(MAX_FIXES).map(completion));
    (format!("requires {}, but this object has none of them", alternatives(names(sets))), fixes)
}

pub fn several_key_sets(object: Value, sets: &[Vec<String>]) -> (String, Vec<Fix>) {
    let lone_keys = sets.iter().filter(|set| set.len() == 1).flatten();
    let fixes = lone_keys.rev().filter_map(|key| object.get(key)).map(remove).collect();
    (format!("allows only one of {}", listing(names(sets))), fixes)
}

/// A value of the type that the schema gives a property, for the user to replace.
pub fn placeholder(guide: &Guide, object: Value, key: &str) -> Json {
    sample_of_type(property_type(guide, object, key).unwrap_or_default())
}

fn names(sets: &[Vec<String>]) -> impl Iterator<Item = String> {
    sets.iter().map(|set| set.iter().map(|key| excerpt(key)).collect::<Vec<_>>().join(" with "))
}

/// Renames a key that the schema does not list to the wanted one that it nearly is.
fn respelling(guide: &Guide, object: Value, sets: &[Vec<String>]) -> Option<Fix> {
    let known = property_names(guide, object);
    object.children().find_map(|member| {
        let key = member.key().filter(|key| !known.contains(&key.as_ref()))?;
        let mut wanted = sets.iter().flatten().filter(|name| object.get(name).is_none());
        wanted.find(|name| is_near_miss(&key, name)).map(|name| rename(member, name))
    })
}
