//! Finds the subschemas that speak about a value, in a schema that anyone may have written.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use foldhash::HashMap;
use jsonschema::Validator;
use serde_json::Value as Json;

use super::Compiled;
use super::keyword::{has_kind, list, listed, lists};
use crate::syntax::{Kind, Value};

/// How many `$ref`s and `allOf`s are followed in search of a tag or a type.
pub const REACH: usize = 8;

pub struct Guide<'s> {
    compiled: &'s Compiled,
    pointers: OnceCell<HashMap<*const Json, String>>,
    validators: RefCell<HashMap<*const Json, Option<Validator>>>,
    patterns: RefCell<HashMap<String, Option<Validator>>>,
    choices: Cache<(*const Json, Option<Kind>), Rc<Choice<'s>>>,
    tag_tests: Cache<*const Json, Option<(&'s str, &'s Json)>>,
}

type Cache<K, V> = RefCell<HashMap<K, V>>;

/// The branches of an `anyOf` or a `oneOf` for one kind of value.
struct Choice<'s> {
    tag: Option<&'s str>,
    /// Each with the subschema that lists its values of the tag.
    tagged: Vec<(&'s Json, &'s Json)>,
    others: Vec<&'s Json>,
}

/// A subschema that applies to a value.
#[derive(Clone, Copy)]
pub struct Place<'s> {
    pub schema: &'s Json,
    /// The first `$ref` on the way here since the last choice of a branch.
    pub via: Option<&'s Json>,
    /// How many tag values were tested on the way here.
    pub depth: usize,
}

/// A choice between branches by the value of a tag.
#[derive(Clone, Copy)]
pub struct Switch<'s> {
    pub host: Place<'s>,
    /// `allOf`, `oneOf`, `anyOf`, or `if` for a chain.
    pub keyword: &'static str,
    pub tag: &'s str,
    pub taken: Option<&'s Json>,
}

impl Switch<'_> {
    /// Whether an object must take one of the branches.
    pub fn is_choice(&self) -> bool {
        matches!(self.keyword, "oneOf" | "anyOf")
    }
}

#[derive(Default)]
pub struct Applied<'s> {
    pub places: Vec<Place<'s>>,
    pub switches: Vec<Switch<'s>>,
    /// Each `anyOf` or `oneOf` that has no branch for the value's kind.
    pub dead_ends: Vec<(&'s Json, &'static str)>,
    /// Whether a reference leads out of the file, so that more applies than is listed.
    pub is_partial: bool,
}

impl<'s> Guide<'s> {
    pub fn new(compiled: &'s Compiled) -> Self {
        Self {
            compiled,
            pointers: OnceCell::new(),
            validators: RefCell::default(),
            patterns: RefCell::default(),
            choices: RefCell::default(),
            tag_tests: RefCell::default(),
        }
    }

    pub fn compiled(&self) -> &'s Compiled {
        self.compiled
    }

    pub(super) fn root(&self) -> &'s Json {
        &self.compiled.json
    }

    /// All that `schemas` bring to bear on `value`, through references and the branches it takes.
    pub(super) fn apply(&self, schemas: &[&'s Json], value: Value) -> Applied<'s> {
        let mut applied = Applied::default();
        for &schema in schemas {
            self.expand(Place { schema, via: None, depth: 0 }, value, &mut applied);
        }
        applied
    }

    /// What applies to `value`, found from the root of its document.
    pub(super) fn apply_from_root(&self, value: Value) -> Applied<'s> {
        let Some(parent) = value.parent() else { return self.apply(&[self.root()], value) };
        let index = parent.children().position(|child| child == value).unwrap_or_default();
        let places = self.apply_from_root(parent).places;
        self.apply(
            &places
                .iter()
                .flat_map(|place| self.children(place.schema, value, index))
                .collect::<Vec<_>>(),
            value,
        )
    }

    /// The subschemas that `schema` has for a member, or for the element at `index`.
    pub(super) fn children(&self, schema: &'s Json, child: Value, index: usize) -> Vec<&'s Json> {
        let Some(key) = child.key() else {
            let (fixed, rest) = match schema.get("items") {
                Some(list @ Json::Array(_)) => (Some(list), schema.get("additionalItems")),
                items => (schema.get("prefixItems"), items),
            };
            return Vec::from_iter(fixed.and_then(|list| list.get(index)).or(rest));
        };
        let mut found = Vec::from_iter(schema["properties"].get(key.as_ref()));
        let patterns = schema["patternProperties"].as_object().into_iter().flatten();
        found.extend(
            patterns
                .filter(|(pattern, _)| self.string_fits("pattern", pattern, &key))
                .map(|(_, inner)| inner),
        );
        if found.is_empty() {
            found.extend(schema.get("additionalProperties").filter(|others| others.is_object()));
        }
        found
    }

    fn expand(&self, place: Place<'s>, value: Value, applied: &mut Applied<'s>) {
        let schema = place.schema;
        if !schema.is_object()
            || applied.places.iter().any(|known| std::ptr::eq(known.schema, schema))
        {
            return;
        }
        applied.places.push(place);
        match self.target(schema) {
            Some(target) => self.expand(
                Place { schema: target, via: place.via.or(Some(schema)), ..place },
                value,
                applied,
            ),
            None => applied.is_partial |= schema.get("$ref").is_some(),
        }
        for part in list(schema, "allOf") {
            match self.tag_test(part).filter(|_| part.get("else").is_none()) {
                Some(test) => self.tagged_branch((place, "allOf"), part, test, value, applied),
                None => self.expand(Place { schema: part, ..place }, value, applied),
            }
        }
        self.conditional(place, value, applied);
        for keyword in ["oneOf", "anyOf"] {
            self.alternatives(place, keyword, value, applied);
        }
    }

    fn conditional(&self, place: Place<'s>, value: Value, applied: &mut Applied<'s>) {
        let mut link = place.schema;
        while let Some(condition) = link.get("if") {
            let holds = match self.tag_test(link) {
                Some(test) => {
                    self.tagged_branch((place, "if"), link, test, value, applied);
                    if passes(link, test, value) {
                        return;
                    }
                    false
                }
                None => self.accepts(condition, value),
            };
            let Some(next) = link.get(if holds { "then" } else { "else" }) else { return };
            let is_bare_link = next.as_object().is_some_and(|next| {
                next.keys().all(|key| ["if", "then", "else"].contains(&key.as_str()))
            });
            if holds || !is_bare_link {
                return self.expand(Place { schema: next, via: None, ..place }, value, applied);
            }
            link = next;
        }
    }

    fn tagged_branch(
        &self,
        (host, keyword): (Place<'s>, &'static str),
        branch: &'s Json,
        test: (&'s str, &'s Json),
        value: Value,
        applied: &mut Applied<'s>,
    ) {
        let is_ours = |switch: &Switch| {
            std::ptr::eq(switch.host.schema, host.schema)
                && (switch.keyword, switch.tag) == (keyword, test.0)
        };
        let index = applied.switches.iter().position(is_ours).unwrap_or_else(|| {
            applied.switches.push(Switch { host, keyword, tag: test.0, taken: None });
            applied.switches.len() - 1
        });
        if passes(branch, test, value) {
            applied.switches[index].taken = Some(branch);
            if let Some(then) = branch.get("then") {
                self.expand(
                    Place { schema: then, via: None, depth: host.depth + 1 },
                    value,
                    applied,
                );
            }
        }
    }

    fn alternatives(
        &self,
        host: Place<'s>,
        keyword: &'static str,
        value: Value,
        applied: &mut Applied<'s>,
    ) {
        let all = list(host.schema, keyword);
        if all.is_empty() {
            return;
        }
        let choice = self.choice(all, value);
        let mut fitting = choice.others.clone();
        let mut depth = host.depth;
        if let Some(tag) = choice.tag {
            let written = value.get(tag);
            let selected = choice.tagged.iter().filter(|(constraint, _)| {
                written.is_some_and(|written| lists(constraint, written))
            });
            fitting = selected.map(|&(_, branch)| branch).collect();
            depth += usize::from(!fitting.is_empty());
            if fitting.is_empty() {
                let is_for_it = |branch: &&Json| match value.get(tag) {
                    None => !list(branch, "required").iter().any(|key| key == tag),
                    Some(_) => {
                        branch["not"].get("properties").is_some() || self.accepts(branch, value)
                    }
                };
                fitting = choice.others.iter().copied().filter(is_for_it).collect();
            }
            applied.switches.push(Switch { host, keyword, tag, taken: fitting.first().copied() });
        } else if fitting.is_empty() {
            applied.dead_ends.push((host.schema, keyword));
        }
        let shared_keys = |branch: &&Json| {
            let properties = &self.target(branch).unwrap_or(branch)["properties"];
            value
                .children()
                .filter(|member| {
                    member.key().is_some_and(|key| properties.get(key.as_ref()).is_some())
                })
                .count()
        };
        fitting.sort_by_key(|branch| std::cmp::Reverse(shared_keys(branch)));
        let valid = fitting.iter().find(|branch| fitting.len() == 1 || self.accepts(branch, value));
        if let Some(&schema) = valid.or(fitting.first()) {
            self.expand(Place { schema, via: None, depth }, value, applied);
        }
    }

    /// The alternatives that take the kind of `value`, worked out once for each kind.
    fn choice(&self, all: &'s [Json], value: Value) -> Rc<Choice<'s>> {
        let sort = || {
            let fitting: Vec<&Json> =
                all.iter().filter(|branch| self.takes_kind(branch, value, REACH)).collect();
            let tag = self.tag_of(&fitting).filter(|_| value.kind() == Some(Kind::Object));
            let mut choice = Choice { tag, tagged: Vec::new(), others: Vec::new() };
            for branch in fitting {
                match tag.and_then(|tag| self.constraint(branch, tag, REACH)) {
                    Some(constraint) => choice.tagged.push((constraint, branch)),
                    None => choice.others.push(branch),
                }
            }
            Rc::new(choice)
        };
        Rc::clone(
            self.choices.borrow_mut().entry((all.as_ptr(), value.kind())).or_insert_with(sort),
        )
    }

    /// The property that the most branches fix to listed values.
    pub(super) fn tag_of(&self, branches: &[&'s Json]) -> Option<&'s str> {
        let bodies = branches.iter().take(3).map(|branch| self.target(branch).unwrap_or(branch));
        let parts = bodies.flat_map(|body| {
            std::iter::once(body).chain(list(body, "allOf")).chain(list(body, "oneOf").first())
        });
        let keys = parts
            .filter_map(|part| self.target(part).unwrap_or(part)["properties"].as_object())
            .flatten();
        let votes = |key: &str| {
            let constraints: Vec<&Json> =
                branches.iter().filter_map(|branch| self.constraint(branch, key, REACH)).collect();
            if constraints.iter().any(|other| listed(other) != listed(constraints[0])) {
                constraints.len()
            } else {
                0
            }
        };
        let fixed =
            keys.filter(|(_, schema)| !listed(self.target(schema).unwrap_or(schema)).is_empty());
        fixed
            .map(|(key, _)| (votes(key), key.as_str()))
            .filter(|vote| vote.0 > 0)
            .rev()
            .max_by_key(|vote| vote.0)
            .map(|vote| vote.1)
    }

    /// The subschema with which `schema` fixes the property `key` to listed values.
    pub(super) fn constraint(&self, schema: &'s Json, key: &str, reach: usize) -> Option<&'s Json> {
        let own = schema["properties"].get(key).map(|own| self.target(own).unwrap_or(own));
        own.filter(|own| !listed(own).is_empty()).or_else(|| {
            let reach = reach.checked_sub(1)?;
            let mut parts =
                self.target(schema).into_iter().chain(list(schema, "allOf").iter().rev());
            parts.find_map(|part| self.constraint(part, key, reach)).or_else(|| {
                let mut each =
                    list(schema, "oneOf").iter().map(|branch| self.constraint(branch, key, reach));
                each.next()?.filter(|&first| each.all(|other| other == Some(first)))
            })
        })
    }

    /// The tag and its constraint, if the `if` of `schema` tests one property's value and no more.
    pub(super) fn tag_test(&self, schema: &'s Json) -> Option<(&'s str, &'s Json)> {
        *self.tag_tests.borrow_mut().entry(schema).or_insert_with(|| Self::read_tag_test(schema))
    }

    fn read_tag_test(schema: &'s Json) -> Option<(&'s str, &'s Json)> {
        let condition = schema.get("if")?.as_object()?;
        let properties =
            condition.get("properties")?.as_object().filter(|properties| properties.len() == 1)?;
        let (tag, constraint) = properties.iter().next()?;
        let is_simple = condition.iter().all(|(keyword, value)| match keyword.as_str() {
            "required" => value.as_array().is_some_and(|keys| keys.iter().all(|key| key == tag)),
            other => other == "properties" || other == "type",
        });
        (is_simple && !listed(constraint).is_empty()).then_some((tag, constraint))
    }

    fn takes_kind(&self, schema: &'s Json, value: Value, reach: usize) -> bool {
        let inner = |part| reach == 0 || self.takes_kind(part, value, reach - 1);
        let some =
            |keyword| list(schema, keyword).is_empty() || list(schema, keyword).iter().any(inner);
        *schema != false
            && has_kind(schema, value)
            && self.target(schema).is_none_or(inner)
            && some("oneOf")
            && some("anyOf")
    }

    /// The subschema that a `$ref` names, if it lies in this file.
    pub(super) fn target(&self, schema: &Json) -> Option<&'s Json> {
        let fragment = schema.get("$ref")?.as_str()?.strip_prefix('#')?;
        self.root().pointer(fragment).or_else(|| {
            let escaped = fragment.replace('+', "%2B").replace('&', "%26").replace('=', "%3D");
            self.root().pointer(&url::form_urlencoded::parse(escaped.as_bytes()).next()?.0)
        })
    }

    pub(super) fn accepts(&self, schema: &Json, value: Value) -> bool {
        let mut validators = self.validators.borrow_mut();
        let validator =
            validators.entry(schema).or_insert_with(|| self.compiled.part(self.pointer(schema)));
        validator.as_ref().is_some_and(|validator| validator.is_valid(&value.to_json()))
    }

    /// Whether `text` satisfies a `pattern` or a `format`.
    pub(super) fn string_fits(&self, keyword: &str, argument: &str, text: &str) -> bool {
        let build = || {
            jsonschema::options()
                .should_validate_formats(true)
                .build(&serde_json::json!({ keyword: argument }))
                .ok()
        };
        let mut patterns = self.patterns.borrow_mut();
        let validator = patterns.entry(format!("{keyword} {argument}")).or_insert_with(build);
        validator.as_ref().is_none_or(|validator| validator.is_valid(&text.into()))
    }

    /// Where in the file a subschema stands.
    pub(super) fn pointer(&self, schema: &Json) -> &str {
        let pointers = self.pointers.get_or_init(|| {
            let mut pointers = HashMap::default();
            index(self.root(), String::new(), &mut pointers);
            pointers
        });
        pointers.get(&std::ptr::from_ref(schema)).map_or("", String::as_str)
    }
}

fn index(schema: &Json, pointer: String, pointers: &mut HashMap<*const Json, String>) {
    for (key, member) in schema.as_object().into_iter().flatten() {
        index(member, format!("{pointer}/{}", crate::syntax::pointer_segment(key)), pointers);
    }
    for (position, item) in schema.as_array().into_iter().flatten().enumerate() {
        index(item, format!("{pointer}/{position}"), pointers);
    }
    pointers.insert(schema, pointer);
}

/// Whether `value` passes the tag test in the `if` of `branch`.
fn passes(branch: &Json, (tag, constraint): (&str, &Json), value: Value) -> bool {
    match value.get(tag) {
        Some(tag) => lists(constraint, tag),
        None => value.kind() == Some(Kind::Object) && list(&branch["if"], "required").is_empty(),
    }
}
