//! Random collections of documents: regular enough to have unions, with the anomalies of real data.

use serde_json::{Value, json};

use super::{Dice, forms};

const KEYS: [&str; 6] = ["type", "kind", "to", "size", "parts", "$schema"];
const ID: &str = "123e4567-e89b-12d3-a456-426614174000";

/// Its slices are alike, as a project's data is before and after a change.
pub fn collection(dice: &mut Dice) -> Vec<Value> {
    let count = dice.pick(&[4, 14, 30, 60]);
    let mut records = match dice.below(3) {
        0 => {
            let mut examples = forms::all();
            examples.swap_remove(dice.below(examples.len())).records[..count].to_vec()
        }
        _ => {
            let variants = Vec::from_iter((0..2 + dice.below(3)).map(|n| variant(dice, n)));
            (0..count).map(|_| instance(dice, &variants, 2)).collect()
        }
    };
    for _ in 0..dice.pick(&[0, 1, 2, 6]) {
        let index = dice.below(count);
        spoil(dice, &mut records[index]);
    }
    let group = |parts: &[Value]| json!({ "name": "n", "parts": parts });
    if dice.below(3) == 0 {
        records.chunks(dice.pick(&[1, 7])).map(group).collect()
    } else {
        records
    }
}

/// A tag value with some keys, each with a sample value and the quarters of objects that have it.
type Variant = Vec<(&'static str, Value, usize)>;

fn variant(dice: &mut Dice, n: usize) -> Variant {
    let tag = match dice.below(12) {
        0 => json!(ID),
        1 => json!(n),
        _ => json!(["door", "chest", "trap", "lever"][n]),
    };
    let mut members = vec![("type", tag, dice.pick(&[4, 4, 4, 4, 4, 0]))];
    for key in &KEYS[1..] {
        members.push((key, any_value(dice), dice.pick(&[0, 0, 0, 2, 4, 4])));
    }
    members
}

fn instance(dice: &mut Dice, variants: &[Variant], depth: usize) -> Value {
    let mut object = json!({});
    for (key, sample, quarters) in &variants[dice.below(variants.len())] {
        if dice.below(4) < *quarters {
            object[key] = match *key {
                "parts" if depth > 0 => {
                    (0..dice.below(3)).map(|_| instance(dice, variants, depth - 1)).collect()
                }
                "parts" => json!([]),
                "kind" if sample.is_string() => dice.pick(&["old", "new"]).into(),
                _ => sample.clone(),
            };
        }
    }
    object
}

fn any_value(dice: &mut Dice) -> Value {
    let texts = ["null", "true", "1", "1.0", "2.5", "12345678", "[]", "[1]", "[\"a\", 1]", "{}"];
    match dice.below(6) {
        0 => dice.pick(&["dor", "door", "2024-05-06", ID]).into(),
        1 => "text".into(),
        2 => json!({ dice.pick(&KEYS): any_value(dice) }),
        _ => dice.pick(&texts).parse().unwrap(),
    }
}

/// Drops, replaces or adds something, at any depth.
fn spoil(dice: &mut Dice, value: &mut Value) {
    let mut children: Vec<&mut Value> = match value {
        Value::Object(members) => members.values_mut().collect(),
        Value::Array(elements) => elements.iter_mut().collect(),
        _ => Vec::new(),
    };
    let index = dice.below(children.len().max(1));
    if index < children.len() && dice.below(2) == 0 {
        return spoil(dice, children.swap_remove(index));
    }
    match (value, dice.below(5)) {
        (Value::Object(members), 0) => members.clear(),
        (Value::Object(members), 1 | 2) => {
            members.keys().nth(index).cloned().map(|key| members.shift_remove(&key));
        }
        (Value::Object(members), _) => {
            members.insert(dice.pick(&KEYS).to_owned(), any_value(dice));
        }
        (Value::Array(elements), 0..=2) => elements.push(any_value(dice)),
        (value, _) => *value = any_value(dice),
    }
}
