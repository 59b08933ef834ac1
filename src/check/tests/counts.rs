//! Every count and shape in a message is one that a user could find in the data.

use super::*;
use crate::testing::Dice;

const KINDS: [&str; 4] = ["seed", "bulb", "shrub", "tree"];

/// Plants of four kinds, of which the last is rare. They share keys, but not all of their shapes.
fn plant(dice: &mut Dice) -> Value {
    let kind = if dice.below(60) == 0 { 3 } else { dice.below(3) };
    let mut plant = json!({
        "type": KINDS[kind],
        (["husk", "scales", "twigs", "rings"][kind]): 0.5,
        "code": format!("P-{:04}", dice.below(9999)),
        "soil": dice.pick(&["clay", "loam", "sand"]),
        "span": if kind == 0 { json!(1.5) } else { json!([1.5, 2.5]) },
    });
    if dice.below(3) > 0 {
        plant["price"] = if dice.below(9) == 0 { Value::Null } else { json!(2.5) };
    }
    plant
}

fn spoil(plant: &mut Value, dice: &mut Dice) {
    let key = dice.pick(&["code", "soil", "span", "price", "husk", "scales"]);
    let odd =
        [json!("7"), json!(true), json!([1.5]), json!("P-12"), json!("peat"), json!("P-0001 ")];
    match dice.below(4) {
        0 => drop(plant.as_object_mut().unwrap().shift_remove(key)),
        _ if plant.get(key).is_some() => plant[key] = odd[dice.below(odd.len())].clone(),
        _ => {}
    }
}

/// Whether a value is as the rule of a message says. `None` stands for a missing one.
fn obeys(rule: &str, value: Option<&Value>) -> bool {
    let Some(value) = value else { return false };
    let text = value.as_str().unwrap_or_default();
    let shape = |word: &str| match value {
        Value::Null => word == "null",
        Value::Bool(_) => word == "a boolean",
        Value::Number(_) => word == "a number",
        Value::String(_) => word == "a string",
        _ => word.starts_with("an array"),
    };
    let mask = |text: &str| text.replace(|c: char| c.is_ascii_digit(), "9");
    match rule {
        "" => true,
        "has 2 elements" => value.as_array().is_some_and(|it| it.len() == 2),
        "has no white space at its ends" => value.is_string() && text.trim() == text,
        "is in upper case" => text.contains('P'),
        "has 6 characters" => text.len() == 6,
        "starts with \"P-\"" => text.starts_with("P-"),
        _ if rule.starts_with("is written like") => mask(rule).contains(&mask(&value.to_string())),
        _ if rule.starts_with("is \"") => value.is_string() && rule.contains(&value.to_string()),
        _ => rule.strip_prefix("is ").expect(rule).split(" or ").any(shape),
    }
}

/// Recounts what a message says, and tells whether it had a count.
fn recount(message: &str, plants: &[Value]) -> bool {
    let Some((claim, rest)) = message.split_once(" (") else { return false };
    let counts = rest.split([')', ',']).next().unwrap();
    let words = Vec::from_iter(counts.trim_start_matches("at least ").split(' '));
    let (Ok(following), Some(Ok(total))) = (words[0].parse(), words.get(2).map(|it| it.parse()))
    else {
        return false;
    };
    let kind = KINDS.into_iter().find(|kind| claim.contains(&format!("\"type\": \"{kind}\"")));
    let own = plants.iter().filter(|plant| kind.is_none_or(|kind| plant["type"] == kind));
    let quoted = Vec::from_iter(claim.split('"').skip(1).step_by(2));
    let key = quoted[if kind.is_some() { 2 } else { 0 }];
    let rule = claim.split_once(&format!("\"{key}\"")).unwrap().1.trim();
    let rule = if rest.contains("missing") { "" } else { rule };
    let values = Vec::from_iter(own.map(|plant| plant.get(key)));
    let is_counted = |value: &&Option<&Value>| match words[3..].join(" ").as_str() {
        noun if noun.starts_with("objects") => true,
        noun if noun.starts_with("values") => value.is_some(),
        noun if noun.contains("with letters") => {
            value.and_then(Value::as_str).is_some_and(|it| it.contains(char::is_alphabetic))
        }
        noun if noun.contains("arrays") => value.is_some_and(Value::is_array),
        _ => value.is_some_and(Value::is_string),
    };
    let obeying = values.iter().filter(|value| obeys(rule, **value)).count();
    assert_eq!(
        (obeying, values.iter().filter(is_counted).count()),
        (following, total),
        "{message}"
    );
    true
}

#[test]
fn every_count_and_shape_can_be_verified() {
    let mut checked = 0;
    for seed in 0..80 {
        let dice = &mut Dice(seed);
        let mut plants = Vec::from_iter((0..60 + dice.below(300)).map(|_| plant(dice)));
        plants.iter_mut().take(3).for_each(|plant| spoil(plant, dice));
        let found = findings_among(&plants[3..], &json_lines(&plants[..3]));
        checked += found.iter().filter(|finding| recount(&finding.message, &plants)).count();
    }
    assert!(checked > 60, "{checked}");
}
