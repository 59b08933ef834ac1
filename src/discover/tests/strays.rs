//! Data that goes with the shape of its siblings, and is no tag.

use serde_json::{Value, json};

use crate::testing::{Dice, model_of};

fn tags(count: usize, record: impl FnMut(usize) -> Value) -> Vec<String> {
    let model = model_of(&Vec::from_iter((0..count).map(record)));
    model.unions().into_iter().map(|(_, union)| union.tag_path()).collect()
}

/// Letters alone, so that it does not look like an id.
fn word(n: usize) -> String {
    n.to_string().bytes().map(|digit| char::from(digit - b'0' + b'a')).collect()
}

#[test]
fn a_name_that_only_sets_one_value_apart() {
    let record = |n: usize| match n {
        0..200 => json!({ "licence": "fonts", "glyphs": n }),
        200..230 => json!({ "licence": word(n % 6), "main": n }),
        _ => json!({ "licence": word(n), "main": n }),
    };
    assert_eq!(tags(245, record), [""; 0]);
}

#[test]
fn the_version_of_a_program_unlike_that_of_a_format() {
    let of = |versions: [&'static str; 2]| move |n: usize| json!({ "version": versions[n % 2], (["old", "new"][n % 2]): n });
    assert_eq!(tags(80, of(["4.1.7", "5.0.2"])), [""; 0]);
    assert_eq!(tags(80, of(["1.0", "2.0"])), ["version"]);
}

#[test]
fn one_entry_of_a_table_of_strings() {
    let record = |n: usize| match n % 3 {
        0 => json!({ "bake": "oven", "cool": "rack" }),
        1 => json!({ "bake": "pan", "flip": "twice" }),
        _ => json!({ "chop": "finely" }),
    };
    assert_eq!(tags(120, record), [""; 0]);
}

#[test]
fn a_key_that_goes_with_optional_keys_alone() {
    let mut dice = Dice(1);
    let record = |n: usize| {
        let mut record = json!({ "type": (["plain", "fancy"][n % 2]), "id": n });
        if n % 2 == 1 && dice.below(5) < 2 {
            record["frills"] = json!(n);
        }
        record
    };
    assert_eq!(tags(600, record), [""; 0]);
}

#[test]
fn the_address_of_a_copied_thing_unlike_one_that_names_a_kind() {
    let address = |n: usize| format!("https://example.org/{}", word(n % 3));
    let of = |keys: [&'static str; 3]| move |n: usize| json!({ "url": address(n), "n": n, (keys[n % 3]): n });
    assert_eq!(tags(180, of(["n", "team", "stars"])), [""; 0]);
    assert_eq!(tags(180, of(["text", "team", "stars"])), ["url"]);
}

#[test]
fn texts_that_were_translated_together_form_no_group() {
    let locale = |n: usize| {
        let texts =
            (0..if n.is_multiple_of(2) { 40 } else { 36 }).map(|k| (word(k), format!("text {n}")));
        Value::from_iter(texts)
    };
    assert!(model_of(&Vec::from_iter((0..60).map(locale))).found_forms.is_empty());
}

#[test]
fn a_wrapped_number_is_a_tag_as_a_plain_one_is() {
    let record = |n: usize| json!({ "v": { "$numberInt": (["1", "2"][n % 2]) }, (["old", "new"][n % 2]): n });
    assert_eq!(tags(80, record), ["v.$numberInt"]);
}
