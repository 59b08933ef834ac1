//! Compiles a schema file with the jsonschema crate, as a whole and in parts.

use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use foldhash::HashMap;
use jsonschema::{Draft, Registry, Validator};
use serde_json::{Value, json};

use super::retriever::Retriever;
use super::{Files, SchemaError, parse};
use crate::syntax::{Form, Tree, percent_encoded, pointer_segment};

/// All but `validator` is worked out on first use, and then serves every document.
pub struct Compiled {
    pub json: Value,
    pub validator: Validator,
    retriever: Retriever,
    draft: Draft,
    explainer: OnceLock<Option<Validator>>,
    /// The schema and those that it refers to, indexed once for all of `parts`.
    registry: OnceLock<Option<Registry<'static>>>,
    /// Validators for single subschemas and keywords, by their text or pointer.
    parts: Mutex<HashMap<String, Option<Arc<Validator>>>>,
    /// The pointers of the values inside `json`, by their addresses.
    pointers: OnceLock<HashMap<usize, String>>,
}

impl Compiled {
    /// Compiles `text`, the schema at the absolute `path`.
    pub fn new(text: &str, path: &Path, files: Files) -> Result<Self, SchemaError> {
        let json = parse(text)?;
        let draft = draft_of(&json);
        let retriever = Retriever::new(&json, path, files);
        let options = retriever.options(draft).with_base_uri(retriever.location.clone());
        let validator = options.build(&for_compiling(json.clone())).map_err(|error| {
            let tree = Tree::parse(text, Form::Whole);
            let place =
                tree.root().and_then(|root| root.at_pointer(error.instance_path().as_str()));
            SchemaError {
                span: place.and_then(|place| place.key_span()).unwrap_or(0..1),
                message: format!("the schema is invalid: {}", error.masked_with("this")),
            }
        })?;
        Ok(Self {
            json,
            validator,
            retriever,
            draft,
            explainer: OnceLock::new(),
            registry: OnceLock::new(),
            parts: Mutex::default(),
            pointers: OnceLock::new(),
        })
    }

    /// A validator that finds the same faults, and enters only the branch of a union that is meant.
    pub(super) fn explainer(&self, dispatching: impl FnOnce() -> Value) -> Option<&Validator> {
        let build = || {
            let draft = match self.draft {
                Draft::Draft4 => return None,
                Draft::Draft6 => Draft::Draft7,
                other => other,
            };
            let schema = for_compiling(dispatching());
            let options = self.retriever.options(draft);
            options.with_base_uri(self.retriever.location.clone()).build(&schema).ok()
        };
        self.explainer.get_or_init(build).as_ref()
    }

    /// Whether one subschema of `json`, taken alone, accepts `value`.
    pub(super) fn part_accepts(&self, schema: &Value, value: &Value) -> bool {
        let pointer = self.pointer(schema);
        let validator = self.part(pointer, || {
            let reference = format!("{}#{}", self.retriever.location, percent_encoded(pointer));
            let options = self.retriever.options(self.draft).with_registry(self.registry()?);
            options.build(&json!({ "$ref": reference })).ok()
        });
        validator.is_some_and(|validator| validator.is_valid(value))
    }

    /// Whether `text` satisfies a `pattern` or a `format`.
    pub fn string_fits(&self, keyword: &str, argument: &str, text: &str) -> bool {
        let validator = self.part(&format!("{keyword} {argument}"), || {
            let options = jsonschema::options().should_validate_formats(true);
            options.build(&json!({ keyword: argument })).ok()
        });
        validator.is_none_or(|validator| validator.is_valid(&text.into()))
    }

    /// Where in the file a subschema of `json` stands.
    pub(super) fn pointer(&self, schema: &Value) -> &str {
        let pointers = self.pointers.get_or_init(|| {
            let mut pointers = HashMap::default();
            index_inside(&self.json, "", &mut pointers);
            pointers
        });
        pointers.get(&std::ptr::from_ref(schema).addr()).map_or("", String::as_str)
    }

    pub fn files(&self) -> Files {
        Arc::clone(&self.retriever.files)
    }

    fn part(&self, key: &str, build: impl FnOnce() -> Option<Validator>) -> Option<Arc<Validator>> {
        if let Some(known) = self.parts.lock().ok()?.get(key) {
            return known.clone();
        }
        let built = build().map(Arc::new);
        self.parts.lock().ok()?.insert(key.to_owned(), built.clone());
        built
    }

    fn registry(&self) -> Option<&Registry<'static>> {
        let prepare = || {
            let builder = Registry::new().draft(self.draft).retriever(self.retriever.clone());
            builder
                .add(&self.retriever.location, for_compiling(self.json.clone()))
                .ok()?
                .prepare()
                .ok()
        };
        self.registry.get_or_init(prepare).as_ref()
    }
}

/// `schema` itself is left out, since it moves with its owner.
fn index_inside(schema: &Value, pointer: &str, pointers: &mut HashMap<usize, String>) {
    let members = schema.as_object().into_iter().flatten();
    let members = members.map(|(key, member)| (pointer_segment(key), member));
    let items = schema.as_array().into_iter().flatten().enumerate();
    for (segment, inner) in members.chain(items.map(|(index, item)| (index.to_string(), item))) {
        let pointer = format!("{pointer}/{segment}");
        index_inside(inner, &pointer, pointers);
        pointers.insert(std::ptr::from_ref(inner).addr(), pointer);
    }
}

fn for_compiling(mut schema: Value) -> Value {
    let Some(keywords) = schema.as_object_mut() else { return schema };
    // The crate would go looking for a meta-schema that it does not know.
    keywords.shift_remove("$schema");
    // It has the standard ones built in, and panics on another schema with the `$id` of one.
    if let Some(Value::String(id)) = keywords.get_mut("$id")
        && id.starts_with("https://json-schema.org/draft/")
    {
        *id = format!("{}?copy", id.trim_end_matches('#'));
    }
    schema
}

fn draft_of(schema: &Value) -> Draft {
    use Draft::{Draft4, Draft6, Draft7, Draft201909, Draft202012};
    let uri = schema["$schema"].as_str().unwrap_or_default();
    let known = [
        ("draft-04", Draft4),
        ("draft-06", Draft6),
        ("2019-09", Draft201909),
        ("2020-12", Draft202012),
    ];
    known.into_iter().find(|(mark, _)| uri.contains(mark)).map_or(Draft7, |(_, draft)| draft)
}
