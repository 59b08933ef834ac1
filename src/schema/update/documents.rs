//! The documents that an update is for, and the validator's verdict on what it does to them.

use std::collections::BTreeSet;

use crate::schema::read::{Compiled, Guide, Violation, shown, violations};
use crate::syntax::{Tree, Value};

/// A file that uses the schema.
pub struct Sample<'a> {
    pub tree: Tree<'a>,
    pub role: Role<'a>,
}

#[derive(Clone, Copy)]
pub enum Role<'a> {
    /// It is of the collection that the update is for. `suspects` are the offsets, ascending, of
    /// the objects that the schema is not to learn from.
    Member { suspects: &'a [usize] },
    /// It is of another collection, which is linked to the subschema at this pointer. It only has
    /// to stay valid.
    Bystander { entry: &'a str },
}

#[derive(Clone, Copy)]
pub struct Document<'a> {
    pub root: Value<'a>,
    pub role: Role<'a>,
}

pub fn documents<'a>(samples: &'a [Sample]) -> Vec<Document<'a>> {
    let of_sample = |&Sample { ref tree, role }: &'a Sample| {
        tree.sound_roots().map(move |root| Document { root, role })
    };
    samples.iter().flat_map(of_sample).collect()
}

impl<'a> Document<'a> {
    /// Whether a change of the schema has made it invalid.
    pub fn is_broken_by(&self, before: &Compiled, after: &Compiled) -> bool {
        !self.is_valid(after) && self.is_valid(before)
    }

    fn is_valid(&self, schema: &Compiled) -> bool {
        match self.role {
            Role::Member { .. } => schema.validator.is_valid(&schema.json_of(self.root)),
            Role::Bystander { entry } => schema
                .subschema(entry)
                .is_some_and(|part| Guide::new(schema).accepts(part, self.root)),
        }
    }

    /// Whether the schema learns from all of it.
    pub fn is_trusted(&self) -> bool {
        matches!(self.role, Role::Member { suspects } if !holds_suspect(self.root, suspects))
    }

    /// The offsets of the values that the schema rejects.
    pub fn rejected_values(&self, guide: &Guide) -> BTreeSet<usize> {
        violations(guide, self.root).iter().map(|violation| violation.at.span().start).collect()
    }

    /// The locations in the schema that reject some of it, suspect objects aside.
    pub fn rejecting_locations(&self, guide: &Guide) -> Vec<String> {
        let Role::Member { suspects } = self.role else { return Vec::new() };
        let is_suspect = |value: Value| suspects.binary_search(&value.span().start).is_ok();
        let counts = |violation: &Violation| {
            !holds_suspect(violation.at, suspects) && !violation.at.ancestors().any(is_suspect)
        };
        let all = violations(guide, self.root).into_iter().filter(counts);
        all.map(|violation| shown(&violation.keyword_pointer)).collect()
    }
}

fn holds_suspect(value: Value, suspects: &[usize]) -> bool {
    let next = suspects.get(suspects.partition_point(|&start| start < value.span().start));
    next.is_some_and(|start| value.span().contains(start))
}
