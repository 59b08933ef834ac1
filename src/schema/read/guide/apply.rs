//! Follows references and the branches that a value takes, to all the subschemas that apply to it.

use std::rc::Rc;

use serde_json::Value as Json;

use super::{Guide, Pick};
use crate::schema::read::key_sets::KeySets;
use crate::schema::read::keyword::{CHOICES, REFERENCES, asserts_only, contains, is_choice, list};
use crate::schema::read::tag::{Tag, TagTest};
use crate::syntax::{Kind, Value};

/// A subschema that applies to a value.
#[derive(Clone, Copy)]
pub struct Subschema<'s> {
    pub schema: &'s Json,
    /// The first `$ref` on the way here since the last choice of a branch.
    pub via: Option<&'s Json>,
    /// How many tag values were tested on the way here.
    pub depth: usize,
}

/// A choice between branches by the value of a tag.
#[derive(Clone, Copy)]
pub struct Switch<'s> {
    pub host: Subschema<'s>,
    /// `allOf`, `oneOf`, `anyOf`, or `if` for a chain.
    pub keyword: &'static str,
    pub tag: Tag<&'s str>,
    pub taken: Option<&'s Json>,
}

impl Switch<'_> {
    /// Whether an object must take one of the branches.
    pub fn is_choice(&self) -> bool {
        is_choice(self.keyword)
    }
}

#[derive(Default)]
pub struct Applied<'s> {
    pub subschemas: Vec<Subschema<'s>>,
    pub switches: Vec<Switch<'s>>,
    /// Each `anyOf` or `oneOf` that has no branch for the value's kind.
    pub dead_ends: Vec<(&'s Json, &'static str)>,
    /// Each choice between sets of keys, with the subschema that has it.
    pub key_sets: Vec<(&'s Json, KeySets<'s>)>,
    /// Whether a reference could not be followed, so that more applies than is listed.
    pub is_partial: bool,
}

impl<'s> Applied<'s> {
    /// Whether a value of `tag` has selected a branch.
    pub fn has_branch_for(&self, tag: Tag<&str>) -> bool {
        self.switches.iter().any(|switch| switch.tag == tag && switch.taken.is_some())
    }

    /// Whether a tagged `oneOf` or `anyOf` has no branch for the value.
    pub fn lacks_branch(&self) -> bool {
        self.switches.iter().any(|switch| switch.is_choice() && switch.taken.is_none())
    }

    /// The subschemas that are given for the property `key`.
    pub fn property(&self, key: &str) -> impl Iterator<Item = &'s Json> {
        self.subschemas.iter().filter_map(move |subschema| subschema.schema["properties"].get(key))
    }
}

impl<'s> Guide<'s> {
    /// All the subschemas that `schemas` apply to `value`, through references and the branches it
    /// takes.
    pub fn apply(&self, schemas: &[&'s Json], value: Value) -> Applied<'s> {
        let mut applied = Applied::default();
        for &schema in schemas {
            self.expand(Subschema { schema, via: None, depth: 0 }, value, &mut applied);
        }
        applied
    }

    /// What applies to `value`, found from the root of its document.
    pub fn apply_from_root(&self, value: Value) -> Applied<'s> {
        self.apply_along(value).pop().map(|(_, applied)| applied).unwrap_or_default()
    }

    /// The values from the root of a document down to `value`, each with what applies to it.
    pub fn apply_along<'a>(&self, value: Value<'a>) -> Vec<(Value<'a>, Applied<'s>)> {
        let mut way: Vec<(Value, Applied)> = Vec::new();
        for step in Vec::from_iter(value.ancestors()).into_iter().rev() {
            let schemas = match way.last() {
                Some((parent, outer)) => {
                    let index = parent.children().position(|child| child == step);
                    self.inner(outer, step, index.unwrap_or_default())
                }
                None => vec![self.root()],
            };
            way.push((step, self.apply(&schemas, step)));
        }
        way
    }

    /// The subschemas for a member, or for the element at `index`, of a value that `applied` is
    /// about.
    pub fn inner(&self, applied: &Applied<'s>, child: Value, index: usize) -> Vec<&'s Json> {
        applied
            .subschemas
            .iter()
            .flat_map(|subschema| self.children(subschema.schema, child, index))
            .collect()
    }

    fn expand(&self, subschema: Subschema<'s>, value: Value, applied: &mut Applied<'s>) {
        let schema = subschema.schema;
        if !schema.is_object()
            || applied.subschemas.iter().any(|known| std::ptr::eq(known.schema, schema))
        {
            return;
        }
        applied.subschemas.push(subschema);
        match self.target(schema) {
            Some(target) => self.expand(
                Subschema { schema: target, via: subschema.via.or(Some(schema)), ..subschema },
                value,
                applied,
            ),
            None => applied.is_partial |= REFERENCES.iter().any(|key| schema.get(key).is_some()),
        }
        self.all_of(subschema, value, applied);
        self.conditional(subschema, value, applied);
        for keyword in CHOICES {
            self.alternatives(subschema, keyword, value, applied);
        }
    }

    fn all_of(&self, subschema: Subschema<'s>, value: Value, applied: &mut Applied<'s>) {
        let parts = list(subschema.schema, "allOf");
        if parts.is_empty() {
            return;
        }
        let test =
            |part| self.tag_test(part).filter(|_| asserts_only(part, &["if", "then", "type"]));
        let find = || parts.iter().map(test).collect();
        let tests =
            Rc::clone(self.all_of_tests.borrow_mut().entry(subschema.schema).or_insert_with(find));
        for (part, &test) in parts.iter().zip(&*tests) {
            match test {
                Some(test) => self.tagged_branch((subschema, "allOf"), part, test, value, applied),
                None => self.expand(Subschema { schema: part, ..subschema }, value, applied),
            }
        }
    }

    fn conditional(&self, subschema: Subschema<'s>, value: Value, applied: &mut Applied<'s>) {
        let mut link = subschema.schema;
        while let Some(condition) = link.get("if") {
            let holds = match self.tag_test(link) {
                Some(test) => {
                    self.tagged_branch((subschema, "if"), link, test, value, applied);
                    if self.passes(link, test, value) {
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
                return self.expand(
                    Subschema { schema: next, via: None, ..subschema },
                    value,
                    applied,
                );
            }
            link = next;
        }
    }

    fn tagged_branch(
        &self,
        (host, keyword): (Subschema<'s>, &'static str),
        branch: &'s Json,
        test: TagTest<'s>,
        value: Value,
        applied: &mut Applied<'s>,
    ) {
        let is_ours = |switch: &Switch| {
            std::ptr::eq(switch.host.schema, host.schema)
                && (switch.keyword, switch.tag) == (keyword, test.tag)
        };
        let index = applied.switches.iter().position(is_ours).unwrap_or_else(|| {
            applied.switches.push(Switch { host, keyword, tag: test.tag, taken: None });
            applied.switches.len() - 1
        });
        if self.passes(branch, test, value) {
            applied.switches[index].taken = Some(branch);
            if let Some(then) = branch.get("then") {
                self.expand(
                    Subschema { schema: then, via: None, depth: host.depth + 1 },
                    value,
                    applied,
                );
            }
        }
    }

    fn alternatives(
        &self,
        host: Subschema<'s>,
        keyword: &'static str,
        value: Value,
        applied: &mut Applied<'s>,
    ) {
        let all = list(host.schema, keyword);
        if all.is_empty() {
            return;
        }
        if value.kind() == Some(Kind::Object)
            && let Some(sets) = KeySets::of(host.schema, keyword)
        {
            return applied.key_sets.push((host.schema, sets));
        }
        let Pick { tag, branch, is_by_tag } = self.pick(all, value);
        match tag {
            Some(tag) => applied.switches.push(Switch { host, keyword, tag, taken: branch }),
            None if branch.is_none() => applied.dead_ends.push((host.schema, keyword)),
            None => {}
        }
        if let Some(schema) = branch {
            let depth = host.depth + usize::from(is_by_tag);
            self.expand(Subschema { schema, via: None, depth }, value, applied);
        }
    }

    /// Whether `value` passes the tag test in the `if` of `branch`.
    fn passes(&self, branch: &Json, test: TagTest, value: Value) -> bool {
        match (test.tag.of(value), test.tag) {
            (Some(tag), _) => contains(test.values, tag),
            (None, tag) if value.kind() != Some(tag.container()) => false,
            (None, Tag::Key(_)) => list(&branch["if"], "required").is_empty(),
            (None, _) => self.accepts(&branch["if"], value),
        }
    }
}
