//! Data for each way to write a union, with a mistake that only that form shows.

use serde_json::{Value, json};

pub struct Example {
    pub name: &'static str,
    pub records: Vec<Value>,
    pub mistake: Value,
}

pub fn all() -> Vec<Example> {
    let example = |name, record: fn(usize) -> Value, mistake| Example {
        name,
        records: (0..120).map(record).collect(),
        mistake,
    };
    vec![
        example("key is tag", chore, json!({ "Water": { "bags": 2 } })),
        example("sets of keys", stop, json!({ "title": "t", "lat": 1.5 })),
        example("one of three keys", picture, json!({ "alt": "a", "path": "p", "pixels": [1] })),
        example("keys together", parcel, json!({ "grams": 1, "insurer": "i" })),
        example("default variant", paragraph, json!({ "line": 1, "href": "h" })),
        example(
            "tag in a member",
            letter,
            json!({ "head": { "kind": "bill", "to": 1 }, "guests": 2 }),
        ),
        example(
            "deep keys",
            notice,
            json!({ "type": "lent", "data": { "item": { "fine": 1, "days": 2 } } }),
        ),
        example(
            "two keys",
            rule,
            json!({ "kind": "limit", "version": 1, "range": [1], "strict": true }),
        ),
        example("tuple", reading, json!([7, "gauge", true])),
        example("tagged tuple", order, json!(["turn", "left"])),
        example(
            "value decides values",
            dish,
            json!({ "course": "soup", "served": "cone", "price": 1 }),
        ),
    ]
}

pub fn records(name: &str) -> Vec<Value> {
    all().into_iter().find(|example| example.name == name).unwrap().records
}

fn chore(n: usize) -> Value {
    match n % 3 {
        0 => json!({ "Water": { "litres": n } }),
        1 => json!({ "Mulch": { "bags": n } }),
        _ => json!({ "Prune": { "height": n, "tool": format!("tool {n}") } }),
    }
}

fn stop(n: usize) -> Value {
    let title = format!("stop {n}");
    match n % 3 {
        0 => json!({ "title": title, "street": format!("street {n}") }),
        _ => json!({ "title": title, "lat": 1.5, "lon": 2.5 }),
    }
}

fn picture(n: usize) -> Value {
    let alt = format!("picture {n}");
    match n % 3 {
        0 => json!({ "alt": alt, "path": format!("path {n}") }),
        1 => json!({ "alt": alt, "pixels": [n, n] }),
        _ => json!({ "alt": alt, "grey": n }),
    }
}

fn parcel(n: usize) -> Value {
    match n % 3 {
        0 => json!({ "grams": n, "insurer": format!("firm {n}"), "worth": n }),
        _ => json!({ "grams": n }),
    }
}

fn paragraph(n: usize) -> Value {
    match n % 3 {
        0 => json!({ "line": n, "type": "link", "href": format!("page {n}") }),
        1 => json!({ "line": n, "type": "rule", "width": n }),
        _ => json!({ "line": n, "words": format!("words {n}") }),
    }
}

fn letter(n: usize) -> Value {
    match n % 2 {
        0 => json!({ "head": { "kind": "bill", "to": n }, "sum": n }),
        _ => json!({ "head": { "kind": "invitation", "to": n }, "guests": n }),
    }
}

fn notice(n: usize) -> Value {
    match n % 2 {
        0 => json!({ "type": "lent", "data": { "item": { "shelf": n, "until": n } } }),
        _ => json!({ "type": "late", "data": { "item": { "fine": n, "days": n } } }),
    }
}

fn rule(n: usize) -> Value {
    match n % 4 {
        0 => json!({ "kind": "limit", "version": 1, "most": n }),
        1 => json!({ "kind": "limit", "version": 2, "range": [n], "strict": true }),
        2 => json!({ "kind": "match", "version": 1, "glob": format!("glob {n}") }),
        _ => json!({ "kind": "match", "version": 2, "patterns": [format!("pattern {n}")] }),
    }
}

fn reading(n: usize) -> Value {
    json!([format!("gauge {n}"), n, n.is_multiple_of(2)])
}

fn order(n: usize) -> Value {
    match n % 3 {
        0 => json!(["turn", n]),
        1 => json!(["jump", n, n]),
        _ => json!(["shout", format!("word {n}")]),
    }
}

fn dish(n: usize) -> Value {
    let (course, served) =
        [("soup", ["bowl", "mug"]), ("ice", ["cone", "tub"]), ("roast", ["plate", "board"])][n % 3];
    json!({ "course": course, "served": served[n % 2], "price": n })
}
