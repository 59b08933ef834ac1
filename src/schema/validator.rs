//! Compiles a schema file with the jsonschema crate. References resolve to local files only.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use jsonschema::{Retrieve, Uri, Validator};
use serde_json::Value;
use url::Url;

use super::Guide;
use super::dispatch::dispatching;
use crate::syntax::{Form, LineIndex, Span, Tree, percent_encoded};

/// Gives the text of a referenced file, or says why it will not.
pub type Files = Arc<dyn Fn(&Path) -> Result<String, String> + Send + Sync>;

/// Why a schema cannot be used, and where in its text.
#[derive(Clone, Debug, PartialEq)]
pub struct SchemaError {
    pub span: Span,
    pub message: String,
}

impl SchemaError {
    /// The message after its file, line and column.
    pub fn located(&self, path: &Path, text: &str) -> String {
        let (line, column) = LineIndex::new(text).place(self.span.start);
        format!("{}:{line}:{column}: {}", path.display(), self.message)
    }
}

pub struct Compiled {
    pub json: Value,
    pub validator: Validator,
    explainer: OnceLock<Option<Validator>>,
    retriever: Retriever,
    draft: jsonschema::Draft,
}

impl Compiled {
    /// Compiles `text`, the schema at the absolute `path`.
    pub fn new(text: &str, path: &Path, files: Files) -> Result<Self, SchemaError> {
        let json = parse(text)?;
        let draft = draft_of(&json);
        let plain = for_compiling(json.clone());
        let location = Url::from_file_path(path)
            .map_or_else(|()| "file:///schema.json".to_owned(), String::from);
        let id = json["$id"].as_str().and_then(|id| Url::parse(id).ok());
        let retriever = Retriever { root: Arc::new(plain), location, id, files };
        let built = retriever
            .options(draft)
            .with_base_uri(retriever.location.clone())
            .build(&retriever.root);
        let validator = built.map_err(|error| {
            let tree = Tree::parse(text, Form::Whole);
            let place =
                tree.root().and_then(|root| root.at_pointer(error.instance_path().as_str()));
            let span = place.and_then(|place| place.key_span()).unwrap_or(0..1);
            SchemaError {
                span,
                message: format!("the schema is invalid: {}", error.masked_with("this")),
            }
        })?;
        Ok(Self { json, validator, explainer: OnceLock::new(), retriever, draft })
    }

    /// A validator that finds the same faults, and enters only the branch of a union that is meant.
    pub(super) fn explainer(&self) -> Option<&Validator> {
        let build = || {
            let schema = for_compiling(dispatching(&Guide::new(self), &self.json));
            let draft = match self.draft {
                jsonschema::Draft::Draft4 => return None,
                jsonschema::Draft::Draft6 => jsonschema::Draft::Draft7,
                other => other,
            };
            self.retriever
                .options(draft)
                .with_base_uri(self.retriever.location.clone())
                .build(&schema)
                .ok()
        };
        self.explainer.get_or_init(build).as_ref()
    }

    /// A validator for the subschema at `pointer` alone.
    pub(super) fn part(&self, pointer: &str) -> Option<Validator> {
        let mut reference = Url::parse(&self.retriever.location).ok()?;
        reference.set_fragment(Some(&percent_encoded(pointer)));
        self.retriever
            .options(self.draft)
            .build(&serde_json::json!({ "$ref": reference.as_str() }))
            .ok()
    }

    pub(super) fn files(&self) -> Files {
        Arc::clone(&self.retriever.files)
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

/// A schema's JSON, which may have comments.
pub fn parse(text: &str) -> Result<Value, SchemaError> {
    let tree = Tree::parse(text, Form::Whole);
    match (tree.errors.first(), tree.root()) {
        (None, Some(root)) => Ok(root.to_json()),
        (error, _) => Err(SchemaError {
            span: error.map_or(0..0, |error| error.span.clone()),
            message: format!(
                "the schema is not JSON: {}",
                error.map(|e| e.problem.to_string()).unwrap_or_default()
            ),
        }),
    }
}

fn draft_of(schema: &Value) -> jsonschema::Draft {
    use jsonschema::Draft::{Draft4, Draft6, Draft7, Draft201909, Draft202012};
    let uri = schema["$schema"].as_str().unwrap_or_default();
    let known = [
        ("draft-04", Draft4),
        ("draft-06", Draft6),
        ("2019-09", Draft201909),
        ("2020-12", Draft202012),
    ];
    known.into_iter().find(|(mark, _)| uri.contains(mark)).map_or(Draft7, |(_, draft)| draft)
}

#[derive(Clone)]
struct Retriever {
    root: Arc<Value>,
    location: String,
    id: Option<Url>,
    files: Files,
}

impl Retriever {
    fn options<'a>(&self, draft: jsonschema::Draft) -> jsonschema::ValidationOptions<'a> {
        jsonschema::options().with_draft(draft).with_retriever(self.clone())
    }

    /// Under a web `$id`, a relative reference still means the file beside the schema.
    fn local_path(&self, uri: &str) -> Option<PathBuf> {
        let mut url = Url::parse(uri).ok()?;
        if url.scheme() != "file" {
            url = Url::parse(&self.location)
                .ok()?
                .join(&self.id.as_ref()?.make_relative(&url)?)
                .ok()?;
        }
        url.to_file_path().ok().filter(|_| url.scheme() == "file")
    }
}

impl Retrieve for Retriever {
    fn retrieve(
        &self,
        uri: &Uri<String>,
    ) -> Result<Value, Box<dyn std::error::Error + Send + Sync>> {
        if uri.as_str() == self.location {
            return Ok((*self.root).clone());
        }
        let path = self
            .local_path(uri.as_str())
            .ok_or("tagwise never uses the network; refer to a local copy")?;
        Ok(parse(&(self.files)(&path)?).map_err(|error| error.message)?)
    }
}
