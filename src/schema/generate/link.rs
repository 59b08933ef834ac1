//! Puts the parts of a schema together: what is used once is inlined, the rest is named.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use foldhash::HashMap;
use serde_json::{Value, json};

use super::names::{MAX_NAMING_KEYS, choices, name_by_keys};
use super::{Keywords, Options, Style, keywords};
use crate::model::catalog::Name;

/// A subschema this short reads better repeated than referred to.
const SHORT: usize = 72;

#[derive(Default)]
pub struct Parts {
    parts: Vec<Part>,
    by_text: HashMap<String, usize>,
    /// Whether objects that differ only in their properties' examples are one type.
    ignores_examples: bool,
}

#[derive(Default)]
struct Part {
    /// Its own, and then those of the equal parts that it stands for.
    names: Vec<Name>,
    schema: Option<Keywords>,
    is_short: bool,
    /// Recursive parts, and those that code is generated for, keep a name however often they are
    /// used.
    needs_name: bool,
}

/// Stands for a part until linking. A real `$ref` is never a number.
pub fn placeholder(part: usize) -> Value {
    json!({ "$ref": part })
}

/// Stands for the text of the reference to a named part.
pub fn reference_to(part: usize) -> Value {
    json!({ "$name": part })
}

fn part_of(schema: &Value) -> Option<usize> {
    schema.get("$ref")?.as_u64().map(|part| part as usize)
}

impl Parts {
    pub fn new(ignores_examples: bool) -> Self {
        Self { ignores_examples, ..Self::default() }
    }

    pub fn reserve(&mut self, name: Name) -> usize {
        self.parts.push(Part { names: vec![name], ..Part::default() });
        self.parts.len() - 1
    }

    /// Uses a part once more. One that has yet to be defined is in use within itself.
    pub fn refer(&mut self, part: usize) -> Value {
        self.parts[part].needs_name |= self.parts[part].schema.is_none();
        placeholder(part)
    }

    pub fn keep_name(&mut self, part: usize) {
        self.parts[part].needs_name = true;
    }

    /// Gives a reserved part its schema, and returns the part to use: an equal earlier one, if any.
    pub fn define(&mut self, part: usize, schema: Keywords) -> usize {
        let mut compared = schema.clone();
        if self.ignores_examples {
            keep_examples_of(&Keywords::new(), &mut compared);
        }
        let mut text = serde_json::to_string(&compared).unwrap_or_default();
        let own = &mut self.parts[part];
        own.is_short =
            text.len() <= SHORT && !text.contains("\"$ref\"") || text.len() <= SHORT * 2 / 3;
        // With no keys to name it by, what is equal under another name is so by chance.
        let keys = keys_of(&schema);
        if keys.len() <= MAX_NAMING_KEYS && name_by_keys(&keys).is_none() {
            text += &own.names[0].plain;
        }
        own.schema = Some(schema);
        let first = *self.by_text.entry(text).or_insert(part);
        if own.needs_name || first == part {
            return part;
        }
        let Part { names, schema, .. } = std::mem::take(own);
        let kept = &mut self.parts[first];
        kept.names.extend(names);
        if let Some((theirs, ours)) = schema.zip(kept.schema.as_mut()) {
            keep_examples_of(&theirs, ours);
        }
        first
    }
}

/// Leaves the properties of `schema` only the examples that they have in `other` too.
fn keep_examples_of(other: &Keywords, schema: &mut Keywords) {
    let theirs = other.get("properties").unwrap_or(&Value::Null);
    for (key, property) in
        schema.get_mut("properties").and_then(Value::as_object_mut).into_iter().flatten()
    {
        if property.get("examples") != theirs[key].get("examples") {
            property.as_object_mut().map(|property| property.shift_remove("examples"));
        }
    }
}

/// The keys of an object's schema, the required ones first.
fn keys_of(schema: &Keywords) -> Vec<&str> {
    let required = schema.get("required").and_then(Value::as_array).map_or(&[][..], Vec::as_slice);
    let listed =
        schema.get("properties").and_then(Value::as_object).into_iter().flat_map(Keywords::keys);
    let mut keys = Vec::from_iter(listed.map(String::as_str));
    keys.sort_by_cached_key(|&key| required.iter().all(|other| other != key));
    keys
}

/// A whole schema: `root` with its definitions.
pub fn document(parts: Parts, root: Value, options: Options) -> Keywords {
    let draft = options.draft;
    let mut linker = Linker::new(parts, [&root], draft.definitions(), BTreeSet::new());
    // Some generators cannot follow a reference to the root, so for them it is defined as well.
    let is_defined = |&part: &usize| options.style == Style::OneOf && linker.uses[part] > 1;
    let own = part_of(&root).filter(|part| !is_defined(part));
    linker.references.extend(own.map(|part| (part, "#".to_owned())));
    linker.name_by_use();
    let mut schema = match part_of(&root) {
        Some(part) => linker.body(part),
        None => keywords(linker.link(root)),
    };
    let definitions = linker.definitions();
    if !definitions.is_empty() {
        schema.insert(draft.definitions().to_owned(), definitions.into());
    }
    schema
}

pub struct Linker {
    parts: Vec<Part>,
    uses: Vec<usize>,
    container: String,
    names: BTreeSet<String>,
    references: HashMap<usize, String>,
    /// Named parts whose definitions are yet to be linked.
    pending: Vec<(String, usize)>,
}

impl Linker {
    /// `names` are taken already in `container`, the keyword that holds definitions.
    pub fn new<'a>(
        parts: Parts,
        roots: impl IntoIterator<Item = &'a Value>,
        container: &str,
        names: BTreeSet<String>,
    ) -> Self {
        let mut uses = vec![0; parts.parts.len()];
        roots.into_iter().for_each(|root| count_uses(root, &parts.parts, &mut uses));
        Self {
            parts: parts.parts,
            uses,
            container: container.to_owned(),
            names,
            references: HashMap::default(),
            pending: Vec::new(),
        }
    }

    fn is_inline(&self, id: usize) -> bool {
        !self.parts[id].needs_name && (self.uses[id] == 1 || self.parts[id].is_short)
    }

    /// Each type gets its own name. For other names, the part that is used most comes first.
    fn name_by_use(&mut self) {
        let mut named = Vec::from_iter(
            (0..self.parts.len()).filter(|&id| self.uses[id] > 0 && !self.is_inline(id)),
        );
        named.sort_by_key(|&id| (self.parts[id].names.len() > 1, Reverse(self.uses[id])));
        named.into_iter().for_each(|id| drop(self.reference(id)));
    }

    /// Replaces each placeholder in `schema` by its part or by a reference to it.
    pub fn link(&mut self, schema: Value) -> Value {
        if let Some(id) = part_of(&schema) {
            return if self.is_inline(id) {
                self.body(id).into()
            } else {
                json!({ "$ref": self.reference(id) })
            };
        }
        if let Some(id) = schema.get("$name").and_then(Value::as_u64) {
            return self.reference(id as usize).into();
        }
        match schema {
            Value::Array(items) => items.into_iter().map(|item| self.link(item)).collect(),
            Value::Object(members) => {
                flatten(members.into_iter().map(|(key, member)| (key, self.link(member))).collect())
                    .into()
            }
            scalar => scalar,
        }
    }

    /// The definitions that the linked schemas refer to, sorted by name.
    pub fn definitions(&mut self) -> Keywords {
        let mut definitions = Keywords::new();
        while let Some((name, part)) = self.pending.pop() {
            definitions.insert(name, self.body(part).into());
        }
        definitions.sort_keys();
        definitions
    }

    fn body(&mut self, id: usize) -> Keywords {
        keywords(self.link(self.parts[id].schema.clone().unwrap_or_default().into()))
    }

    /// Takes `name` for a definition, or the nearest name that is free.
    pub fn claim(&mut self, name: Name) -> String {
        self.first_free(choices(&[name], &[]))
    }

    fn first_free(&mut self, mut names: impl Iterator<Item = String>) -> String {
        names.find(|name| self.names.insert(name.clone())).unwrap_or_default()
    }

    fn reference(&mut self, id: usize) -> String {
        if !self.references.contains_key(&id) {
            let Part { names, schema, .. } = &self.parts[id];
            let name =
                self.first_free(choices(names, &schema.as_ref().map(keys_of).unwrap_or_default()));
            self.references.insert(id, format!("#/{}/{name}", self.container));
            self.pending.push((name, id));
        }
        self.references[&id].clone()
    }
}

fn count_uses(schema: &Value, parts: &[Part], uses: &mut [usize]) {
    if let Some(part) = part_of(schema) {
        uses[part] += 1;
        if uses[part] == 1 {
            parts[part]
                .schema
                .iter()
                .flat_map(Keywords::values)
                .for_each(|inner| count_uses(inner, parts, uses));
        }
        return;
    }
    match schema {
        Value::Array(items) => items.iter().for_each(|item| count_uses(item, parts, uses)),
        Value::Object(members) => {
            members.values().for_each(|member| count_uses(member, parts, uses))
        }
        _ => {}
    }
}

/// Writes "a plain object or tuple, or these other kinds" as one schema with a list of types.
fn flatten(mut schema: Keywords) -> Keywords {
    let Some([Value::Object(object), Value::Object(others)]) =
        schema.get_mut("anyOf").and_then(Value::as_array_mut).map(Vec::as_mut_slice)
    else {
        return schema;
    };
    // These would bear on the other kinds too.
    let is_conditional = |schema: &Keywords| {
        ["allOf", "oneOf", "not", "if", "enum", "$ref"].iter().any(|key| schema.contains_key(*key))
    };
    if !object.get("type").is_some_and(Value::is_string)
        || is_conditional(object)
        || is_conditional(others)
        || !others.contains_key("type")
    {
        return schema;
    }
    let mut types = vec![object["type"].take()];
    match others.shift_remove("type") {
        Some(Value::Array(more)) => types.extend(more),
        other => types.extend(other),
    }
    object["type"] = types.into();
    object.append(others);
    std::mem::take(object)
}
