//! Where subschemas stand in a schema. Anywhere else, `$ref` is only a user's key or a sample.

use serde_json::Value;

const DATA: [&str; 4] = ["const", "enum", "default", "examples"];
const NAMED: [&str; 6] =
    ["properties", "patternProperties", "definitions", "$defs", "dependencies", "dependentSchemas"];

pub fn holds_data(keyword: &str) -> bool {
    DATA.contains(&keyword)
}

pub fn subschemas_mut(schema: &mut Value) -> Vec<&mut Value> {
    let mut found = Vec::new();
    for (keyword, value) in schema.as_object_mut().into_iter().flatten() {
        let is_named = NAMED.contains(&keyword.as_str());
        if holds_data(keyword) {
            continue;
        }
        match value {
            Value::Object(_) if !is_named => found.push(value),
            Value::Object(named) => found.extend(named.values_mut()),
            Value::Array(list) => found.extend(list),
            _ => {}
        }
    }
    found
}
