//! Every count in a hover and in the catalog is one that a user could make from the data.

use proptest::prelude::*;
use serde_json::{Value, json};

use crate::assist::{Knowledge, hover};
use crate::model::catalog::Catalog;
use crate::syntax::Tree;
use crate::testing::{Dice, model_of, seeded};

const KINDS: [&str; 4] = ["sword", "spell", "scroll", "charm"];

/// Items of four kinds, of which the last two have one shape. Their values overlap.
fn item(dice: &mut Dice) -> Value {
    let kind = dice.below(KINDS.len());
    let shape = kind.min(2);
    let word = |dice: &mut Dice, pool: usize| format!("w{}", kind * pool / 2 + dice.below(pool));
    let own = ["edge", "mana", "ink"][shape];
    let mut item = json!({ "type": KINDS[kind], own: 1.5, "hue": word(dice, 4) });
    item["owner"] = if dice.below(9) == 0 { json!("nobody") } else { json!(0.5) };
    if dice.below(3) > 0 {
        item["flags"] = (0..dice.below(12)).map(|_| word(dice, 40)).collect();
    }
    if dice.below(4) > 0 {
        item["case"] = json!({ own: 0.5, "wood": word(dice, 40) });
    }
    let part = |dice: &mut Dice| {
        if dice.below(3) == 0 {
            json!({ own: 0.5 })
        } else {
            json!({ own: 0.5, "metal": word(dice, 40) })
        }
    };
    if shape > 0 {
        item[["parts", "runes"][shape % 2 * dice.below(2)]] =
            (0..dice.below(5)).map(|_| part(dice)).collect();
    }
    item
}

/// The values, with arrays replaced by their elements.
fn flat<'a>(values: impl IntoIterator<Item = &'a Value>) -> Vec<&'a Value> {
    let spread = |value: &'a Value| value.as_array().map_or(vec![value], Vec::from_iter);
    values.into_iter().flat_map(spread).collect()
}

/// The objects under `keys`, in the items of the kind that `text` names in quotes, if it names one.
fn objects<'a>(items: &'a [Value], keys: &[String], text: &str) -> Vec<&'a Value> {
    let kind = KINDS.into_iter().find(|kind| text.contains(&format!("\"{kind}\"")));
    let items = items.iter().filter(|item| kind.is_none_or(|kind| item["type"] == kind));
    keys.iter().fold(items.collect(), |all, key| flat(all.into_iter().filter_map(|it| it.get(key))))
}

fn count(objects: &[&Value], key: &str, test: impl Fn(&Value) -> bool) -> usize {
    flat(objects.iter().filter_map(|object| object.get(key)))
        .into_iter()
        .filter(|it| test(it))
        .count()
}

/// Checks the hover on `key`, which lies under `keys` in `object`. Says how many counts it had.
fn check_hover(text: &str, items: &[Value], keys: &[String], key: &str, object: &Value) -> usize {
    let mut paragraphs = text.split("\n\n");
    let first = paragraphs.next().unwrap();
    let own = objects(items, keys, first);
    let holders = own.iter().filter(|object| object.get(key).is_some()).count();
    let truths = [
        format!("in {holders} of {} object", own.len()),
        format!("in {} objects", if holders == own.len() { "all" } else { "some" }),
    ];
    assert!(truths.iter().any(|truth| first.contains(truth)), "{text}: {truths:?}");
    let mut checked = 1;
    for (heading, entries) in paragraphs.filter_map(|paragraph| paragraph.rsplit_once(": `")) {
        let mut among = if heading == "Values" || heading == "Types" {
            own.clone()
        } else {
            objects(items, keys, "")
        };
        if let Some(sibling) = heading.split('"').nth(1) {
            among.retain(|other| other[sibling] == object[sibling]);
        }
        for (what, stated) in entries.split(", ").filter_map(|entry| entry.split_once("` (")) {
            let test = |value: &Value| match what.trim_start_matches('`') {
                "number" => value.is_number(),
                "string" => value.is_string(),
                literal => *value == literal.parse::<Value>().unwrap(),
            };
            assert_eq!(format!("{})", count(&among, key, test)), stated, "{what} in {text}");
            checked += 1;
        }
    }
    checked
}

/// Checks a type or a variant as `rules` gives it in JSON.
fn check_objects(described: &Value, items: &[Value], keys: &[String], premise: &str) {
    let own = objects(items, keys, premise);
    let holds = |stated: &Value, truth: usize| {
        assert!(stated.is_null() || *stated == truth, "{truth}: {described}")
    };
    holds(&described["count"], own.len());
    for key in described["keys"].as_array().unwrap() {
        let name = key["key"].as_str().unwrap();
        let holders = own.iter().filter(|object| object.get(name).is_some()).count();
        holds(&key["count"], holders);
        assert_eq!(key["required"], holders == own.len());
        for entry in key["values"].as_array().unwrap() {
            holds(&entry["count"], count(&own, name, |value| *value == entry["value"]));
        }
        for entry in key["types"].as_array().unwrap().iter().filter(|it| it["type"] == "string") {
            holds(&entry["count"], count(&own, name, Value::is_string));
        }
    }
    for variant in described["unions"][0]["variants"].as_array().into_iter().flatten() {
        check_objects(variant, items, keys, &variant["value"].to_string());
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn counts_can_be_verified(seed in any::<u64>(), size in 40..400usize) {
        let dice = &mut Dice(seed);
        let items = Vec::from_iter((0..size).map(|_| item(dice)));
        let model = model_of(&items);
        let mut checked = 0;
        for text in items.iter().take(12).map(Value::to_string) {
            let tree = Tree::of_json(&text);
            for member in tree.values().filter(|value| value.key().is_some_and(|key| key != "type")) {
                let mut keys = Vec::from_iter(member.ancestors().filter_map(|it| it.key()).map(String::from));
                let (key, object) = (keys.remove(0), member.parent().unwrap().to_json());
                let (_, said) = hover(&Knowledge::of(&model), &tree, member.head_span().start + 1).unwrap();
                checked += check_hover(&said, &items, &keys, &key, &object);
            }
        }
        prop_assert!(checked > 100);

        let catalog = Catalog::of(&model);
        for held in &catalog.types {
            let keys = held.paths[0].split(['.', '[']).filter(|step| step.starts_with(char::is_alphabetic));
            let described = catalog.type_to_json(held, &mut |_| None);
            check_objects(&described, &items, &Vec::from_iter(keys.map(String::from)), held.within.as_deref().unwrap_or_default());
        }
    }
}

#[test]
fn a_variants_list_has_its_own_values_however_many_there_are() {
    let dice = &mut Dice(3);
    let items = Vec::from_iter((0..400).map(|_| item(dice)));
    let tree = Tree::of_json(r#"{"flags": [], "type": "charm"}"#);
    let (_, said) = hover(&Knowledge::of(&model_of(&items)), &tree, 3).unwrap();
    assert!(said.contains("under `\"type\": \"charm\"`.\n\nValues: `"), "{said}");
}

#[test]
fn the_counts_of_elements_do_not_pass_for_those_of_strings_beside_them() {
    let item = |n: usize| json!({ "metal": if n < 5 { json!("tin") } else { json!(["tin"]) } });
    let model = model_of(&Vec::from_iter((0..30).map(item)));
    let (_, said) = hover(&Knowledge::of(&model), &Tree::of_json(r#"{"metal": []}"#), 3).unwrap();
    assert!(said.ends_with("Elements: `\"tin\"` (25)"), "{said}");
}
