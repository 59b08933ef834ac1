//! Each form is written in every style and draft, and its schema reads as a person would write it.

use serde_json::json;

use super::updating::soundly_updated;
use super::*;
use crate::testing::figures;
use crate::testing::forms::{self, Example};

fn all_options() -> impl Iterator<Item = Options> {
    let drafts = |style| {
        [Draft::Seven, Draft::December2020].map(|draft| Options {
            style,
            draft,
            enums: true,
            ..Options::default()
        })
    };
    STYLES.into_iter().flat_map(drafts)
}

fn definitions(values: &[Value]) -> Vec<String> {
    let schema = generate(&model_of(values), Options::default());
    schema["definitions"].as_object().unwrap().keys().cloned().collect()
}

#[test]
fn each_form_accepts_its_data_and_rejects_its_mistake() {
    for Example { name, records, mistake } in forms::all() {
        for options in all_options() {
            let text = schema_of(&records, options);
            assert!(jsonschema::meta::is_valid(&text.parse().unwrap()), "{text}");
            let validator = compile(&text).validator;
            assert!(records.iter().all(|record| validator.is_valid(record)), "{name}: {text}");
            assert!(!validator.is_valid(&mistake), "{name}: {text}");
        }
    }
}

#[test]
fn an_update_keeps_each_form() {
    for Example { name, records, mistake } in forms::all() {
        let mut more = records[..12].to_vec();
        for members in
            more.iter_mut().filter_map(Value::as_object_mut).filter(|members| members.len() > 1)
        {
            members.insert("remark".to_owned(), 1.into());
        }
        for options in all_options() {
            let text = schema_of(&records, options);
            assert_eq!(soundly_updated(&text, &records, true), text, "{name}");
            let updated = soundly_updated(&text, &[&records[..], &more].concat(), false);
            assert!(!accepts(&updated, &mistake), "{name}: {updated}");
        }
    }
}

#[test]
fn a_key_that_was_only_null_may_be_anything() {
    let text = schema_of(&vec![json!({ "due": null }); 30], Options::default());
    assert!(accepts(&text, &json!({ "due": "soon" })) && !accepts(&text, &json!({})));
}

#[test]
fn a_small_set_is_listed_and_stays_open() {
    let values = Vec::from_iter((0..30).map(|n| json!({ "side": (["left", "right"][n % 2]) })));
    let schema = generate(&model_of(&values), Options::default());
    assert_eq!(
        schema["properties"]["side"],
        json!({ "type": "string", "examples": ["left", "right"] })
    );
}

#[test]
fn a_discriminator_maps_each_value_to_its_variant() {
    let schema =
        generate(&model_of(&figures(30)), Options { style: Style::OneOf, ..Options::default() });
    assert_eq!(schema["discriminator"]["mapping"]["polyline"], "#/definitions/Polyline");
}

#[test]
fn definitions_have_names_that_a_person_would_choose() {
    let place = json!({ "street": "s", "town": "t", "number": 1, "floor": 2 });
    let twice =
        |first: &str, second: &str| vec![json!({ "order": { first: place, second: place } }); 30];
    assert_eq!(definitions(&twice("billingAddress", "shippingAddress")), ["Address"]);
    let link = json!({ "slug": "s", "title": "t", "weight": 1 });
    assert_eq!(
        definitions(&vec![json!({ "author": link, "shelf": link, "topic": link }); 30]),
        ["SlugTitleWeight"]
    );
    assert_eq!(definitions(&twice("a", "b")), ["OrderA"]);
    assert_eq!(definitions(&twice("адрес", "новый_адрес")), ["Adres"]);
}

#[test]
fn a_free_form_object_is_not_spelt_out() {
    let record = |n: usize| {
        let own = if n.is_multiple_of(2) { json!(n) } else { json!({ format!("in{n}"): [true] }) };
        let mut options = json!({ "retries": n, "quiet": true, "label": "l" });
        if n.is_multiple_of(5) {
            options[format!("setting{n}")] = own;
        }
        json!({ "options": options })
    };
    let text = schema_of(&Vec::from_iter((0..80).map(record)), Options::default());
    assert!(text.contains("retries") && !text.contains("setting5"), "{text}");
}
