//! Proves that no value fits two branches of a `oneOf`. What it cannot prove may overlap.

use foldhash::HashMap;
use serde_json::Value as Json;

use crate::schema::read::{
    CHOICES, Guide, Tag, allows, assertions, kind_of, list, positions, required, types,
};
use crate::syntax::Kind;

/// How many members deep a difference is looked for.
const MAX_DEPTH: usize = 3;
/// How many steps the proof for one pair of branches may take.
const MAX_STEPS: usize = 20_000;

/// Subschemas that a value fits all of, with those that they refer to and their `allOf`s.
type Parts<'s> = Vec<&'s Json>;

pub struct Overlaps<'a, 's> {
    guide: &'a Guide<'s>,
    /// By host, the tag values that each branch demands. They decide most pairs at once.
    tag_values: HashMap<*const Json, Vec<Option<&'s [Json]>>>,
    /// The lists of branches that one has been picked from on the way here.
    decided: Vec<*const Json>,
    steps: usize,
}

impl<'a, 's> Overlaps<'a, 's> {
    pub fn new(guide: &'a Guide<'s>) -> Self {
        Self { guide, tag_values: HashMap::default(), decided: Vec::new(), steps: 0 }
    }

    /// Whether a value of this kind may fit the branch at `index` of `host`, and another one.
    pub fn may_overlap(&mut self, host: &'s Json, index: usize, kind: Kind) -> bool {
        let branches = list(host, "oneOf");
        let Some(ours) = branches.get(index) else { return true };
        if !self.tag_values.contains_key(&std::ptr::from_ref(host)) {
            self.tag_values.insert(host, self.demanded_tag_values(host));
        }
        let values = &self.tag_values[&std::ptr::from_ref(host)];
        let differs = |other: usize| {
            let both = values[index].zip(values[other]).filter(|_| kind == Kind::Object);
            both.is_some_and(|(ours, theirs)| !ours.iter().any(|value| may_list(theirs, value)))
        };
        let others: Vec<usize> =
            (0..branches.len()).filter(|&other| other != index && !differs(other)).collect();
        others.into_iter().any(|other| {
            (self.decided, self.steps) = (vec![branches.as_ptr()], 0);
            let parts = self.parts([ours, &branches[other], host]);
            !(0..=MAX_DEPTH).any(|depth| self.is_void(&parts, kind, depth))
        })
    }

    fn demanded_tag_values(&self, host: &'s Json) -> Vec<Option<&'s [Json]>> {
        let branches = list(host, "oneOf");
        let tag = self.guide.tag_of(&Vec::from_iter(branches));
        let demanded = |branch| {
            let Tag::Key(key) = tag? else { return None };
            let parts = self.parts([branch, host]);
            requires(&parts, key).then_some(())?;
            self.member(&parts, key).into_iter().find_map(|part| self.listed(part))
        };
        branches.iter().map(demanded).collect()
    }

    fn parts(&self, schemas: impl IntoIterator<Item = &'s Json>) -> Parts<'s> {
        let (mut parts, mut seen) = (Vec::new(), Vec::new());
        let mut pending = Vec::from_iter(schemas);
        while let Some(schema) = pending.pop() {
            if seen.contains(&std::ptr::from_ref(schema)) {
                continue;
            }
            seen.push(schema);
            pending.extend(self.guide.target(schema));
            if schema.get("$ref").is_none()
                || self.guide.compiled().dialect.reads_beside_reference()
            {
                parts.push(schema);
                pending
                    .extend(list(schema, "allOf").iter().filter(|part| part.get("if").is_none()));
            }
        }
        parts.reverse();
        parts
    }

    fn member(&self, parts: &Parts<'s>, key: &str) -> Parts<'s> {
        self.parts(parts.iter().filter_map(|part| {
            let others = part.get("additionalProperties");
            part["properties"].get(key).or(others.filter(|_| part["patternProperties"].is_null()))
        }))
    }

    fn element(&self, parts: &Parts<'s>, index: usize) -> Parts<'s> {
        let (keyword, _) = self.guide.compiled().dialect.tuple();
        self.parts(parts.iter().filter_map(|part| list(part, keyword).get(index)))
    }

    fn listed(&self, schema: &'s Json) -> Option<&'s [Json]> {
        let only = schema.get("const").filter(|_| self.guide.compiled().dialect.has_const());
        only.map(std::slice::from_ref).or(schema["enum"].as_array().map(Vec::as_slice))
    }

    /// The values of a kind that all the parts list, if any lists values.
    fn values(&self, parts: &Parts<'s>, kind: Kind) -> Option<Vec<&'s Json>> {
        let lists: Vec<&[Json]> = parts.iter().filter_map(|part| self.listed(part)).collect();
        let of_kind = lists.first()?.iter().filter(|value| kind_of(value) == kind);
        Some(of_kind.filter(|value| lists.iter().all(|list| may_list(list, value))).collect())
    }

    fn excludes(&self, parts: &Parts<'s>, kind: Kind) -> bool {
        parts.iter().any(|part| **part == false || !allows(part, kind))
            || self.values(parts, kind).is_some_and(|values| values.is_empty())
    }

    /// Whether no value of this kind fits all the parts.
    fn is_void(&mut self, parts: &Parts<'s>, kind: Kind, depth: usize) -> bool {
        self.steps += 1;
        if self.steps > MAX_STEPS {
            return false;
        }
        self.excludes(parts, kind)
            || parts
                .iter()
                .filter_map(|part| part.get("not"))
                .any(|not| self.implies(parts, kind, not))
            || (kind == Kind::Array && least_items(parts) > most_items(parts))
            || (depth > 0 && self.demands_the_impossible(parts, kind, depth - 1))
            || (depth > 0 && self.is_void_in_every_branch(parts, kind, depth))
    }

    fn demands_the_impossible(&mut self, parts: &Parts<'s>, kind: Kind, depth: usize) -> bool {
        let demanded: Vec<Parts> = match kind {
            Kind::Object => {
                let keys = parts.iter().flat_map(|part| required(part));
                keys.map(|key| self.member(parts, key)).collect()
            }
            Kind::Array => {
                let longest = parts.iter().map(|part| positions(part).len()).max().unwrap_or(0);
                let indices = 0..least_items(parts).min(longest as u64) as usize;
                indices.map(|index| self.element(parts, index)).collect()
            }
            _ => return false,
        };
        // What was picked for this value does not bind those inside it.
        let decided = std::mem::take(&mut self.decided);
        let is_void = (demanded.iter())
            .any(|inner| Kind::ALL.into_iter().all(|kind| self.is_void(inner, kind, depth)));
        self.decided = decided;
        is_void
    }

    fn is_void_in_every_branch(&mut self, parts: &Parts<'s>, kind: Kind, depth: usize) -> bool {
        let choices = parts.iter().flat_map(|part| CHOICES.map(|keyword| list(part, keyword)));
        choices.filter(|branches| !branches.is_empty()).any(|branches| {
            if self.decided.contains(&branches.as_ptr()) || self.decided.len() > 2 * MAX_DEPTH {
                return false;
            }
            self.decided.push(branches.as_ptr());
            let is_void = branches.iter().all(|branch| {
                let parts = [parts.clone(), self.parts([branch])].concat();
                self.is_void(&parts, kind, depth)
            });
            self.decided.pop();
            is_void
        })
    }

    /// Whether every value of this kind that fits all the parts fits `schema` too.
    fn implies(&self, parts: &Parts<'s>, kind: Kind, schema: &'s Json) -> bool {
        let always = |inner: Parts<'s>, schema: &'s Json| {
            let holds = |kind| self.excludes(&inner, kind) || self.implies(&inner, kind, schema);
            Kind::ALL.into_iter().all(holds)
        };
        let holds = |keyword| match keyword {
            "type" => types(schema).any(|name| name == kind.name()),
            "const" | "enum" => {
                let wanted = schema.get(keyword).filter(|_| keyword == "const");
                let wanted = wanted.map_or(list(schema, "enum"), std::slice::from_ref);
                self.values(parts, kind).is_some_and(|all| all.iter().all(|v| wanted.contains(v)))
            }
            "anyOf" => list(schema, keyword).iter().any(|one| self.implies(parts, kind, one)),
            "required" => kind != Kind::Object || required(schema).all(|key| requires(parts, key)),
            "properties" => {
                let mut properties = schema[keyword].as_object().into_iter().flatten();
                kind != Kind::Object
                    || properties.all(|(key, inner)| always(self.member(parts, key), inner))
            }
            "items" | "prefixItems" if schema[keyword].is_array() => {
                let mut all = list(schema, keyword).iter().enumerate();
                kind != Kind::Array || all.all(|(n, inner)| always(self.element(parts, n), inner))
            }
            "minItems" => schema[keyword].as_u64().is_some_and(|least| least <= least_items(parts)),
            _ => false,
        };
        *schema != false && assertions(schema).all(holds)
    }
}

fn requires(parts: &Parts, key: &str) -> bool {
    parts.iter().any(|part| required(part).any(|other| other == key))
}

fn least_items(parts: &Parts) -> u64 {
    parts.iter().filter_map(|part| part["minItems"].as_u64()).max().unwrap_or(0)
}

fn most_items(parts: &Parts) -> u64 {
    parts.iter().filter_map(|part| part["maxItems"].as_u64()).min().unwrap_or(u64::MAX)
}

/// Numbers that are written differently may be equal, also inside arrays and objects.
fn may_list(values: &[Json], value: &Json) -> bool {
    values.iter().any(|other| may_equal(other, value))
}

fn may_equal(ours: &Json, theirs: &Json) -> bool {
    match (ours, theirs) {
        (Json::Number(ours), Json::Number(theirs)) => ours.as_f64() == theirs.as_f64(),
        (Json::Array(ours), Json::Array(theirs)) => {
            ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(a, b)| may_equal(a, b))
        }
        (Json::Object(ours), Json::Object(theirs)) => {
            ours.len() == theirs.len()
                && ours.iter().all(|(key, a)| theirs.get(key).is_some_and(|b| may_equal(a, b)))
        }
        _ => ours == theirs,
    }
}
