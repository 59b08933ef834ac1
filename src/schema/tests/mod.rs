mod explaining;
mod forms;
mod generating;
mod guarantees;
mod keeping;
mod tight;
mod truth;
mod updating;
mod widening;

use std::path::Path;
use std::sync::Arc;

use proptest::prelude::*;
use serde_json::Value;

use super::*;
use crate::testing::{any_drawing, any_json, model_of};

const STYLES: [Style; 3] = [Style::IfThen, Style::IfThenElse, Style::OneOf];

fn schema_of(values: &[Value], options: Options) -> String {
    render(&generate(&model_of(values), options))
}

fn compile(text: &str) -> Compiled {
    let path = std::env::temp_dir().join("test.schema.json");
    Compiled::new(text, &path, Arc::new(|_: &Path| Err("no such file".to_owned())))
        .unwrap_or_else(|error| panic!("{error:?}\n{text}"))
}

fn accepts(text: &str, value: &Value) -> bool {
    compile(text).validator.is_valid(value)
}

fn any_options() -> impl Strategy<Value = Options> {
    let drafts = prop::sample::select(&[Draft::Seven, Draft::December2020][..]);
    (drafts, prop::sample::select(&STYLES[..]), any::<[bool; 4]>()).prop_map(
        |(draft, style, [closed, tight, enums, no_required])| Options {
            draft,
            style,
            closed,
            tight,
            enums,
            no_required,
        },
    )
}

fn any_data() -> impl Strategy<Value = Vec<Value>> {
    prop_oneof![
        prop::collection::vec(any_drawing(), 1..5),
        prop::collection::vec(any_json(), 1..12)
    ]
}
