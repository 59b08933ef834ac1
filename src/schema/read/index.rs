//! Where each subschema stands, and where each reference leads, in a schema and the files that it
//! refers to.
//!
//! A *location* is a JSON pointer into the schema's own file, or `NAME#POINTER` for another file.

use foldhash::HashMap;
use percent_encoding::percent_decode_str;
use serde_json::Value as Json;
use url::Url;

use super::dialect::{Dialect, standard};
use super::keyword::{REFERENCES, holds_data, holds_names};
use super::parse;
use super::retriever::Retriever;
use crate::syntax::{percent_encoded, pointer_segment};

/// Subschemas are known by their addresses.
#[derive(Default)]
pub struct Index {
    others: Vec<OtherFile>,
    locations: HashMap<usize, String>,
    /// The location that each reference names, by the address of its text.
    targets: HashMap<usize, String>,
    /// The locations of files, of subschemas with an `$id`, and of anchors, by their URIs.
    named: HashMap<String, String>,
    dynamic_anchors: Vec<DynamicAnchor>,
}

struct DynamicAnchor {
    /// Empty for a `$recursiveAnchor`.
    name: String,
    location: String,
    /// The location of its file, or of the nearest subschema with an `$id`.
    resource: String,
}

struct OtherFile {
    name: String,
    uri: String,
    json: Box<Json>,
}

/// What a value in a schema's file is.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Schema,
    /// Subschemas under names that the author chose.
    Names,
    Data,
}

pub fn is_own(location: &str) -> bool {
    location.is_empty() || location.starts_with('/')
}

/// A location as a reference to it would be written.
pub fn shown(location: &str) -> String {
    if is_own(location) { format!("#{location}") } else { location.to_owned() }
}

impl Index {
    pub fn new(own: &Json, dialect: Dialect, retriever: &Retriever) -> Self {
        let mut walk = Walk { index: Self::default(), dialect, references: Vec::new() };
        walk.file(own, "", &retriever.own_uri);
        for file in retriever.retrieved() {
            if file.name.is_empty() {
                walk.index.named.insert(file.uri, String::new());
            } else if let Ok(json) = parse(&file.text) {
                let json = Box::new(standard(json));
                walk.file(&json, &format!("{}#", file.name), &file.uri);
                walk.index.others.push(OtherFile { name: file.name, uri: file.uri, json });
            }
        }
        let Walk { mut index, references, .. } = walk;
        let resolve = |(text, url): (usize, Url)| Some((text, index.resolve(url.as_str())?));
        index.targets = references.into_iter().filter_map(resolve).collect();
        index
    }

    /// The location that an absolute URI names.
    pub fn resolve(&self, uri: &str) -> Option<String> {
        let (resource, fragment) = uri.split_once('#').unwrap_or((uri, ""));
        let pointer = percent_decode_str(fragment).decode_utf8_lossy();
        if is_own(&pointer) {
            Some(format!("{}{pointer}", self.named.get(resource)?))
        } else {
            self.named.get(uri).cloned()
        }
    }

    pub fn location(&self, schema: &Json) -> &str {
        self.locations.get(&address(schema)).map_or("", String::as_str)
    }

    pub fn target(&self, reference: &Json) -> Option<&str> {
        self.targets.get(&address(reference)).map(String::as_str)
    }

    /// Where a `$dynamicRef` or a `$recursiveRef` leads, after the subschemas in `scope`: to the
    /// outermost anchor that has the name of the one that it refers to.
    pub fn dynamic_target(&self, reference: &Json, scope: &[&Json]) -> Option<&str> {
        let target = self.target(reference)?;
        let anchors = || self.dynamic_anchors.iter();
        let is_named = |name: &str| reference.as_str().is_some_and(|it| it.ends_with(name));
        let own = anchors().find(|it| it.location == target && is_named(&format!("#{}", it.name)));
        let outermost = own.and_then(|own| {
            scope.iter().map(|outer| self.location(outer)).find_map(|outer| {
                anchors().find(|it| {
                    it.name == own.name && outer.strip_prefix(&it.resource).is_some_and(is_own)
                })
            })
        });
        Some(outermost.map_or(target, |anchor| &anchor.location))
    }

    /// The file that a subschema is in, unless that is the schema's own.
    pub fn other_file_of(&self, schema: &Json) -> Option<&Json> {
        self.split(self.location(schema)).map(|(file, _)| &*file.json)
    }

    pub fn other_files(&self) -> impl Iterator<Item = &Json> {
        self.others.iter().map(|file| &*file.json)
    }

    /// The subschema at a location in another file.
    pub fn in_other_file(&self, location: &str) -> Option<&Json> {
        self.split(location).and_then(|(file, pointer)| file.json.pointer(pointer))
    }

    /// The URI of a location. `own_uri` is that of the schema's own file.
    pub fn uri(&self, location: &str, own_uri: &str) -> String {
        let (file, pointer) = self
            .split(location)
            .map_or((own_uri, location), |(file, pointer)| (&file.uri, pointer));
        format!("{file}#{}", percent_encoded(pointer))
    }

    /// The name of a location's file, which is empty for the schema's own, and its pointer there.
    pub fn file_and_pointer<'a>(&'a self, location: &'a str) -> (&'a str, &'a str) {
        self.split(location).map_or(("", location), |(file, pointer)| (&file.name, pointer))
    }

    fn split<'a>(&self, location: &'a str) -> Option<(&OtherFile, &'a str)> {
        let pointer_in = |file: &OtherFile| location.strip_prefix(&file.name)?.strip_prefix('#');
        self.others.iter().find_map(|file| Some((file, pointer_in(file)?)))
    }
}

fn address(schema: &Json) -> usize {
    std::ptr::from_ref(schema).addr()
}

struct Walk {
    index: Index,
    dialect: Dialect,
    references: Vec<(usize, Url)>,
}

impl Walk {
    fn file(&mut self, json: &Json, location: &str, uri: &str) {
        if let Ok(base) = Url::parse(uri) {
            self.index.named.entry(base.to_string()).or_insert(location.to_owned());
            self.visit(json, location.to_owned(), &base, Role::Schema);
        }
    }

    fn visit(&mut self, value: &Json, location: String, base: &Url, role: Role) {
        let own_base = (role == Role::Schema).then(|| self.name(value, &location, base)).flatten();
        let base = own_base.as_ref().unwrap_or(base);
        for reference in REFERENCES.into_iter().filter_map(|keyword| value.get(keyword)) {
            let url = reference.as_str().and_then(|target| base.join(target).ok());
            self.references.extend(url.map(|url| (address(reference), url)));
        }
        for (key, member) in value.as_object().into_iter().flatten() {
            let role = match role {
                Role::Schema if holds_data(key) => Role::Data,
                Role::Schema if holds_names(key) => Role::Names,
                Role::Schema | Role::Names => Role::Schema,
                Role::Data => Role::Data,
            };
            self.visit(member, format!("{location}/{}", pointer_segment(key)), base, role);
        }
        for (index, item) in value.as_array().into_iter().flatten().enumerate() {
            self.visit(item, format!("{location}/{index}"), base, role);
        }
        self.index.locations.insert(address(value), location);
    }

    /// Notes the names of a subschema, and returns its own base for references if it has one.
    fn name(&mut self, schema: &Json, location: &str, base: &Url) -> Option<Url> {
        let counts = self.dialect.reads_beside_reference() || schema.get("$ref").is_none();
        let id = schema[self.dialect.id()].as_str().filter(|_| counts);
        let id = id.and_then(|id| base.join(id.trim_end_matches('#')).ok());
        let anchors = ["$anchor", "$dynamicAnchor"].into_iter().filter_map(|keyword| {
            id.as_ref().unwrap_or(base).join(&format!("#{}", schema[keyword].as_str()?)).ok()
        });
        for url in anchors.chain(id.clone()) {
            self.index.named.entry(url.into()).or_insert(location.to_owned());
        }
        let recursive = (schema["$recursiveAnchor"] == true).then_some("");
        if let Some(name) = schema["$dynamicAnchor"].as_str().or(recursive)
            && let Some(resource) = self.index.named.get(id.as_ref().unwrap_or(base).as_str())
        {
            let [name, location, resource] = [name, location, resource].map(str::to_owned);
            self.index.dynamic_anchors.push(DynamicAnchor { name, location, resource });
        }
        id
    }
}
