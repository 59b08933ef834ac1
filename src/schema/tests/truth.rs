//! A schema states what the data shows, once, under names that a person would give.

use serde_json::json;

use super::*;

fn schema(values: impl IntoIterator<Item = Value>, style: Style) -> Value {
    generate(&model_of(&Vec::from_iter(values)), Options { style, ..Options::default() })
}

fn names(schema: &Value) -> Vec<&str> {
    schema["definitions"].as_object().unwrap().keys().map(String::as_str).collect()
}

/// Two common events and a rare one, in which a few other keys come and go.
fn event(n: usize) -> Value {
    let (name, key) = if n < 3 { ("rare", "c") } else { [("ticket", "a"), ("review", "b")][n % 2] };
    let mut event = json!({ "event": name, "app": "desk", "payload": { key: n } });
    event["parent"] =
        if n > 3 && n.is_multiple_of(3) { Value::Null } else { json!(format!("p{n}")) };
    event["payload"][format!("{key}{}", n % 7)] = json!(0.5);
    event
}

#[test]
fn what_all_objects_have_is_stated_once_and_holds_for_any_variant() {
    let schema = schema((0..90).map(event), Style::IfThen);
    assert_eq!(schema["required"], json!(["event", "app", "parent", "payload"]));
    assert_eq!(schema["properties"]["app"], json!({ "type": "string", "examples": ["desk"] }));
    assert_eq!(schema["properties"]["parent"], json!({ "type": ["string", "null"] }));
    assert!(!schema["allOf"].to_string().contains("parent"));
}

#[test]
fn no_variant_gets_the_type_of_a_namesake() {
    let record = |n: usize| match n {
        0..4 => json!({ "type": "dust", "size": [n, n] }),
        _ if n.is_multiple_of(2) => {
            json!({ "type": "rock", "size": n, "mixed": ([json!(n), json!("n")][n / 2 % 2]) })
        }
        _ => json!({ "type": "hill", "size": [[n]] }),
    };
    let schema = schema((0..80).map(record), Style::OneOf);
    let size = &schema["definitions"]["Dust"]["properties"]["size"];
    assert_eq!(*size, json!({ "type": "array", "items": { "type": "number" } }));
}

#[test]
fn one_document_requires_its_own_keys_and_no_name_below() {
    let text =
        schema_of(&[json!({ "name": "n", "uses": { "a": "1", "b": "2" } })], Options::default());
    assert!(
        accepts(&text, &json!({ "name": "m", "uses": {} }))
            && !accepts(&text, &json!({ "uses": {} }))
    );
}

#[test]
fn one_document_requires_its_own_keys_however_loose_its_contents() {
    let items = Value::from_iter((0..90).map(|n| json!({ "id": n, format!("k{}", n % 9): true })));
    let schema = schema([json!({ "title": "t", "items": items })], Style::IfThen);
    assert_eq!(schema["required"], json!(["items", "title"]));
}

#[test]
fn both_of_two_tags_narrow() {
    let record = |n: usize| {
        let (event, (action, key)) = (
            ["ticket", "review"][n % 2],
            [("opened", "by"), ("tagged", "tag"), ("moved", "to")][n % 3],
        );
        json!({ "event": event, "payload": { "action": action, event: n, key: n } })
    };
    let with = |payload| json!({ "event": "ticket", "payload": payload });
    for style in STYLES {
        let text = schema((0..150).map(record), style).to_string();
        assert!(accepts(&text, &with(json!({ "action": "moved", "ticket": 1, "to": 1 }))));
        assert!(
            !accepts(&text, &with(json!({ "action": "moved", "review": 1, "to": 1 }))),
            "{text}"
        );
        assert!(
            !accepts(&text, &with(json!({ "action": "moved", "ticket": 1, "by": 1 }))),
            "{text}"
        );
    }
    assert!(names(&schema((0..150).map(record), Style::OneOf)).contains(&"MovedTicketPayload"));
}

#[test]
fn code_gets_a_name_for_each_type() {
    let schema = schema((3..90).map(event), Style::OneOf);
    assert_eq!(names(&schema), ["ReviewEvent", "ReviewPayload", "TicketEvent", "TicketPayload"]);
}

#[test]
fn equal_shapes_under_unrelated_keys_are_named_after_neither() {
    let record = |n: usize| json!({ "account_id": { "$numberInt": n.to_string() }, "limit": { "$numberInt": (n * 7).to_string() } });
    assert_eq!(names(&schema((0..30).map(record), Style::OneOf)), ["NumberInt"]);
}
