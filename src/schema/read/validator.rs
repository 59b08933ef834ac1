//! Compiles a schema file with the jsonschema crate, as a whole and in parts.

use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use foldhash::HashMap;
use jsonschema::error::ValidationErrorKind;
use jsonschema::{Draft, ReferencingError, Registry, ValidationError, Validator};
use serde_json::{Value as Json, json};

use super::dialect::{Dialect, standard};
use super::index::{Index, is_own};
use super::keyword::{assertions, is_applicator};
use super::numbers::LargeNumbers;
use super::retriever::Retriever;
use super::{Files, SchemaError, parse};
use crate::syntax::{Tree, Value, percent_encoded, printable};

/// All but the `validator` and the `index` is worked out on first use, and then serves every
/// document.
pub struct Compiled {
    /// The whole file. It is boxed, since subschemas are known by their addresses.
    pub json: Box<Json>,
    /// The pointer of the subschema that documents are held against; mostly empty.
    pub entry: String,
    pub validator: Validator,
    pub dialect: Dialect,
    pub(super) index: Index,
    retriever: Retriever,
    numbers: LargeNumbers,
    /// The schema and those that it refers to, indexed once for all of `parts`.
    registry: OnceLock<Option<Registry<'static>>>,
    /// Validators for single subschemas and keywords, by their text or location.
    parts: Mutex<HashMap<String, Option<Arc<Validator>>>>,
}

impl Compiled {
    /// As [`Compiled::at`], for the whole file.
    #[cfg(any(test, fuzzing))]
    pub fn new(text: &str, path: &Path, files: Files) -> Result<Self, SchemaError> {
        Self::at(text, path, "", files)
    }

    /// Compiles the subschema that a URI's `fragment` names in `text`, the file at the absolute
    /// `path`.
    pub fn at(text: &str, path: &Path, fragment: &str, files: Files) -> Result<Self, SchemaError> {
        let json = Box::new(standard(parse(text)?));
        let dialect = Dialect::of(&json);
        let retriever = Retriever::new(&json, text, path, files);
        let entry = entry_of(&json, fragment, &retriever).ok_or_else(|| SchemaError {
            span: 0..1,
            message: format!("the schema has nothing at #{}", printable(fragment)),
        })?;
        let validator = build(&retriever, dialect.draft(), (*json).clone(), &entry)
            .map_err(|error| located(&error, text, &retriever))?;
        let mut numbers = LargeNumbers::default();
        numbers.note(text);
        retriever.retrieved().iter().for_each(|file| numbers.note(&file.text));
        Ok(Self {
            index: Index::new(&json, dialect, &retriever),
            json,
            entry,
            validator,
            dialect,
            retriever,
            numbers,
            registry: OnceLock::new(),
            parts: Mutex::default(),
        })
    }

    /// The same schema with another text.
    pub fn with_text(&self, text: &str, path: &Path) -> Result<Self, SchemaError> {
        Self::at(text, path, &percent_encoded(&self.entry), Arc::clone(&self.retriever.files))
    }

    /// The subschema at a location: a pointer, or `NAME#POINTER` in a file that the schema refers
    /// to.
    pub fn subschema(&self, location: &str) -> Option<&Json> {
        if is_own(location) {
            self.json.pointer(location)
        } else {
            self.index.in_other_file(location)
        }
    }

    /// The schema's file, and those that it refers to.
    pub fn files(&self) -> impl Iterator<Item = &Json> {
        std::iter::once(&*self.json).chain(self.index.other_files())
    }

    /// A value as the validators of this schema are to see it.
    pub fn json_of(&self, value: Value) -> Json {
        self.numbers.json_of(value)
    }

    /// One of the schema's values, with the digits that it has in the file.
    pub fn literal(&self, value: &Json) -> String {
        self.numbers.literal(value)
    }

    /// The dialect of the file that a subschema is in.
    pub(super) fn dialect_of(&self, schema: &Json) -> Dialect {
        let file = self.index.other_file_of(schema).filter(|file| file["$schema"].is_string());
        file.map_or(self.dialect, Dialect::of)
    }

    /// Whether one subschema, taken alone, accepts `value`.
    pub(super) fn part_accepts(&self, schema: &Json, value: &Json) -> bool {
        let location = self.index.location(schema);
        let validator =
            self.part(location, || self.compile(self.dialect, self.reference_to(schema)));
        validator.is_some_and(|validator| validator.is_valid(value))
    }

    /// Whether `value` fits some branches, were they under `keyword`.
    pub(super) fn choice_accepts(&self, keyword: &str, branches: &[Json], value: &Json) -> bool {
        let Some(first) = branches.first() else { return true };
        let validator = self.part(&format!("{keyword} {}", self.index.location(first)), || {
            let references: Json = branches.iter().map(|it| self.reference_to(it)).collect();
            self.compile(self.dialect, json!({ keyword: references }))
        });
        validator.is_some_and(|validator| validator.is_valid(value))
    }

    /// A validator for those keywords of `schema` that report no errors of its subschemas. It also
    /// follows a reference to a meta-schema, which only the crate has.
    pub(super) fn own_keywords(&self, schema: &Json) -> Option<Arc<Validator>> {
        let own = |keyword: &str| match (keyword, &schema[keyword]) {
            ("not" | "contains" | "propertyNames", inner) => Some(self.reference_to(inner)),
            ("$ref", target) => self.index.target(target).is_none().then(|| target.clone()),
            ("dependencies", Json::Object(entries)) => {
                let lists = entries.iter().filter(|(_, others)| others.is_array());
                Some(lists.map(|(key, others)| (key, others.clone())).collect())
            }
            (_, argument) => (!is_applicator(keyword)).then(|| argument.clone()),
        };
        self.part(&format!("own {}", self.index.location(schema)), || {
            let keywords = assertions(schema).filter_map(|keyword| Some((keyword, own(keyword)?)));
            // Under an unknown keyword they escape the meta-schema, as other files and parts do.
            let wrapped = json!({ "$ref": "#/own", "own": Json::from_iter(keywords) });
            self.compile(self.dialect_of(schema), wrapped)
        })
    }

    fn reference_to(&self, schema: &Json) -> Json {
        json!({ "$ref": self.index.uri(self.index.location(schema), &self.retriever.own_uri) })
    }

    /// Compiles a schema that may refer to the parts of this one.
    fn compile(&self, dialect: Dialect, schema: Json) -> Option<Validator> {
        let prepare = || {
            registry(&self.retriever, self.dialect.draft(), (*self.json).clone(), &self.entry).ok()
        };
        let registry = self.registry.get_or_init(prepare).as_ref()?;
        self.retriever.options(dialect.draft()).with_registry(registry).build(&schema).ok()
    }

    /// Whether `text` satisfies a `pattern` or a `format`.
    pub fn string_fits(&self, keyword: &str, argument: &str, text: &str) -> bool {
        let validator = self.part(&format!("{keyword} {argument}"), || {
            let options = jsonschema::options().should_validate_formats(true);
            options.build(&json!({ keyword: argument })).ok()
        });
        validator.is_none_or(|validator| validator.is_valid(&text.into()))
    }

    fn part(&self, key: &str, build: impl FnOnce() -> Option<Validator>) -> Option<Arc<Validator>> {
        if let Some(known) = self.parts.lock().ok()?.get(key) {
            return known.clone();
        }
        let built = build().map(Arc::new);
        self.parts.lock().ok()?.insert(key.to_owned(), built.clone());
        built
    }
}

/// The pointer of what a fragment names, by a pointer or by an anchor.
fn entry_of(json: &Json, fragment: &str, retriever: &Retriever) -> Option<String> {
    if fragment.is_empty() {
        return Some(String::new());
    }
    let dialect = Dialect::of(json);
    let index = Index::new(json, dialect, retriever);
    let bases = [Some(retriever.own_uri.as_str()), json[dialect.id()].as_str()];
    let resolve = |base: &str| index.resolve(&format!("{}#{fragment}", base.trim_end_matches('#')));
    bases.into_iter().flatten().find_map(resolve).filter(|entry| json.pointer(entry).is_some())
}

/// An error is boxed for its size.
type Built<T> = Result<T, Box<ValidationError<'static>>>;

fn build(retriever: &Retriever, draft: Draft, file: Json, entry: &str) -> Built<Validator> {
    let options = retriever.options(draft);
    if entry.is_empty() {
        return Ok(options.with_base_uri(retriever.own_uri.clone()).build(&for_compiling(file))?);
    }
    let reference = json!({ "$ref": format!("{}#{}", retriever.own_uri, percent_encoded(entry)) });
    let registry = registry(retriever, draft, file, entry)?;
    Ok(options.with_registry(&registry).build(&reference)?)
}

fn registry(
    retriever: &Retriever,
    draft: Draft,
    mut file: Json,
    entry: &str,
) -> Built<Registry<'static>> {
    // The crate retrieves only what is referred to from under a keyword, and `components` is none.
    let definitions = (file.as_object_mut().filter(|_| !entry.is_empty()))
        .and_then(|keywords| keywords.entry("definitions").or_insert(json!({})).as_object_mut());
    if let Some(definitions) = definitions {
        let reference = json!({ "$ref": format!("#{}", percent_encoded(entry)) });
        definitions.entry("the entry").or_insert(reference);
    }
    let builder = Registry::new().draft(draft).retriever(retriever.clone());
    let prepared =
        builder.add(&retriever.own_uri, for_compiling(file)).and_then(|files| files.prepare());
    prepared.map_err(|error| Box::new(error.into()))
}

fn located(error: &ValidationError, text: &str, retriever: &Retriever) -> SchemaError {
    let tree = Tree::of_json(text);
    let (location, cause) = match error.kind() {
        ValidationErrorKind::Referencing(ReferencingError::Unretrievable { uri, source }) => {
            let reference = reference_to(&tree, uri, retriever);
            let written = reference.and_then(Value::as_str).unwrap_or(uri.into());
            (reference, format!("cannot follow the $ref to {}: {source}", printable(&written)))
        }
        _ => (
            tree.root().and_then(|root| root.at_pointer(error.instance_path().as_str())),
            error.masked_with("this").to_string(),
        ),
    };
    SchemaError {
        span: location.and_then(|location| location.key_span()).unwrap_or(0..1),
        message: format!("the schema is invalid: {cause}"),
    }
}

/// The `$ref` that leads to `uri`. Under a subschema's own `$id`, it only spells the end of it.
fn reference_to<'t>(tree: &'t Tree, uri: &str, retriever: &Retriever) -> Option<Value<'t>> {
    let first = |fits: &dyn Fn(&str) -> bool| {
        let mut references = tree.values().filter(|it| it.key().is_some_and(|key| key == "$ref"));
        references.find(|reference| {
            reference.as_str().is_some_and(|it| fits(it.split('#').next().unwrap_or_default()))
        })
    };
    first(&|file| retriever.leads_to(file, uri)).or_else(|| {
        first(&|file| uri.ends_with(&format!("/{}", file.trim_start_matches(['.', '/']))))
    })
}

fn for_compiling(mut schema: Json) -> Json {
    let Some(keywords) = schema.as_object_mut() else { return schema };
    // The crate would go looking for a meta-schema that it does not know.
    keywords.shift_remove("$schema");
    // It has the standard ones built in, and panics on another schema with the `$id` of one.
    if let Some(Json::String(id)) = keywords.get_mut("$id")
        && id.starts_with("https://json-schema.org/draft/")
    {
        *id = format!("{}?copy", id.trim_end_matches('#'));
    }
    schema
}
