//! Rewrites new subschemas for an older draft, which would ignore or refuse some of our keywords.

use serde_json::{Value as Json, json};

use crate::schema::read::{Dialect, subschemas_mut, types};

const NOT_IN_OPEN_API: [&str; 5] = ["examples", "dependencies", "if", "then", "else"];

pub fn respelt(mut schema: Json, dialect: Dialect) -> Json {
    if !dialect.has_const() {
        respell(&mut schema, dialect);
    }
    schema
}

fn respell(schema: &mut Json, dialect: Dialect) {
    if *schema == true {
        *schema = json!({});
    }
    if dialect == Dialect::OpenApi30 && schema.is_object() {
        for_open_api(schema);
    }
    if let Some(only) = schema.as_object_mut().and_then(|keywords| keywords.shift_remove("const")) {
        schema["enum"] = json!([only]);
    }
    subschemas_mut(schema).into_iter().for_each(|inner| respell(inner, dialect));
}

fn for_open_api(schema: &mut Json) {
    let (nulls, others): (Vec<String>, Vec<String>) =
        types(schema).map(str::to_owned).partition(|name| name == "null");
    let Some(keywords) = schema.as_object_mut() else { return };
    keywords.retain(|keyword, _| !NOT_IN_OPEN_API.contains(&keyword.as_str()));
    let is_tuple = keywords.get("items").is_some_and(Json::is_array);
    if is_tuple || (others == ["array"] && !keywords.contains_key("items")) {
        keywords.insert("items".to_owned(), json!({}));
    }
    match &others[..] {
        [] if nulls.is_empty() => return,
        // Null is no type there, and can only be added to one.
        [] => (schema["type"], schema["enum"]) = ("object".into(), json!([null])),
        [only] => schema["type"] = only.as_str().into(),
        _ => {
            keywords.shift_remove("type");
            let typed = |name: &String| json!({ "type": name });
            schema["anyOf"] = others.iter().chain(&nulls).map(typed).collect();
            return;
        }
    }
    if !nulls.is_empty() {
        schema["nullable"] = true.into();
    }
}
