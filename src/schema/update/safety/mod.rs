//! Which changes leave every valid document valid.
//!
//! A change that widens a subschema widens the whole, unless the subschema is a condition, or lies
//! in a branch of a `oneOf` that it brings to overlap with another. Describing a new property or
//! variant is the one change that narrows, and only for what the schema said nothing about.

mod overlap;
mod uses;

pub use overlap::Overlaps;

use foldhash::HashSet;
use serde_json::Value as Json;

use super::need::{Need, Step};
use crate::schema::read::{Compiled, Dialect, Guide, assertions, is_own, shown, types};
use crate::syntax::Kind;
use uses::{Use, Uses};

const OF_ELEMENTS: [&str; 5] =
    ["items", "prefixItems", "additionalItems", "unevaluatedItems", "contains"];
const OF_MEMBERS: [&str; 5] = [
    "properties",
    "patternProperties",
    "additionalProperties",
    "unevaluatedProperties",
    "propertyNames",
];

/// A branch of a `oneOf`, for the values of one kind.
#[derive(Clone, Copy)]
pub struct Branch<'s> {
    pub host: &'s Json,
    /// `None` for those that are being added.
    pub index: Option<usize>,
    pub kind: Kind,
}

impl Branch<'_> {
    pub fn identity(&self) -> (*const Json, Option<usize>, Kind) {
        (self.host, self.index, self.kind)
    }
}

pub struct Safety<'a, 's> {
    guide: &'a Guide<'s>,
    original: &'a Compiled,
    uses: Uses<'a, 's>,
}

impl<'a, 's> Safety<'a, 's> {
    /// `original` is the schema before the update, whose valid documents are to stay valid.
    pub fn new(guide: &'a Guide<'s>, original: &'a Compiled) -> Self {
        Self { guide, original, uses: Uses::new(guide) }
    }

    /// If another subschema describes the property for the same objects, it is only listed here.
    pub fn tempered(&self, step: Step) -> Step {
        match (&step.need, self.guide.compiled().subschema(&step.location)) {
            (Need::Property(key), Some(home))
                if home["additionalProperties"] != false && self.uses.is_described(home, key) =>
            {
                Step { need: Need::Permit(key.clone()), ..step }
            }
            _ => step,
        }
    }

    /// The branches of `oneOf`s that a step widens, or why it may not be taken at all.
    pub fn widened_branches(&self, step: &Step) -> Result<Vec<Branch<'s>>, String> {
        let schema =
            self.guide.compiled().subschema(&step.location).filter(|_| is_own(&step.location));
        let schema = schema.ok_or("it belongs in another file")?;
        if let Some(obstacle) = self.obstacle(schema, &step.need) {
            return Err(obstacle.to_owned());
        }
        let kinds = step.need.kinds();
        let mut branches = self.enclosing_branches(schema, &kinds)?;
        if !self.widens(schema, &step.need) {
            branches.clear();
        } else if step.need.extends() == Some("oneOf") {
            branches.extend(kinds.iter().map(|&kind| Branch { host: schema, index: None, kind }));
        }
        Ok(branches)
    }

    /// Why the subschema itself may not be changed, if it may not.
    fn obstacle(&self, schema: &Json, need: &Need) -> Option<&'static str> {
        let dialect = self.guide.compiled().dialect;
        let has = |keyword: &str| schema.get(keyword).is_some();
        Some(match need {
            Need::BesideReference(_) | Need::AnyOf if has("anyOf") => "it has an anyOf already",
            Need::BesideReference(_)
                if !dialect.reads_beside_reference()
                    && (assertions(schema).count() > 1 || self.would_rebase(schema)) =>
            {
                "the keywords beside its $ref, which this draft ignores, would then count"
            }
            Need::AnyOf if self.uses.is_referred_into(schema, "oneOf") => {
                "a $ref leads into one of its branches"
            }
            Need::Value(..) if has("const") && has("enum") => "it has both a const and an enum",
            Need::Type(name) if dialect == Dialect::OpenApi30 => {
                let is_fraction = *name == "number" && types(schema).any(|old| old == "integer");
                (*name != "null" && !is_fraction).then_some("OpenAPI 3.0 takes only one type")?
            }
            _ => return None,
        })
    }

    /// Whether the `$id` beside a `$ref` could lead it elsewhere, were that `$id` to count.
    fn would_rebase(&self, schema: &Json) -> bool {
        let is_root = self.guide.pointer(schema).is_empty();
        let is_local = schema["$ref"].as_str().is_some_and(|target| target.starts_with('#'));
        schema[self.guide.compiled().dialect.id()].is_string() && !(is_root && is_local)
    }

    /// Whether meeting a need makes the subschema accept more, and not only say more.
    fn widens(&self, schema: &Json, need: &Need) -> bool {
        match need {
            Need::Example(_) | Need::Items | Need::Variant { keyword: "allOf", .. } => false,
            Need::Property(_) | Need::Permit(_) => !self.is_open(schema),
            _ => true,
        }
    }

    fn is_open(&self, schema: &Json) -> bool {
        schema["additionalProperties"] != false && !self.uses.has_unevaluated_properties
    }

    /// Follows a subschema up through all that use it.
    fn enclosing_branches(
        &self,
        schema: &'s Json,
        kinds: &[Kind],
    ) -> Result<Vec<Branch<'s>>, String> {
        let mut branches = Vec::new();
        let mut seen = HashSet::default();
        let mut pending: Vec<(&Json, Kind)> = kinds.iter().map(|&kind| (schema, kind)).collect();
        while let Some((inner, kind)) = pending.pop() {
            if !seen.insert((std::ptr::from_ref(inner), kind)) {
                continue;
            }
            for &Use { user, keyword, index } in self.uses.of(inner) {
                let kind = match keyword {
                    "not" | "if" => return Err(self.as_condition(user, keyword)),
                    "contains" if user.get("maxContains").is_some() => {
                        return Err(self.as_condition(user, keyword));
                    }
                    _ if self.is_added_description(inner, user, keyword) => continue,
                    _ if OF_ELEMENTS.contains(&keyword) => Kind::Array,
                    _ if OF_MEMBERS.contains(&keyword) => Kind::Object,
                    _ => kind,
                };
                if keyword == "oneOf" {
                    branches.push(Branch { host: user, index: Some(index), kind });
                }
                pending.push((user, kind));
            }
        }
        Ok(branches)
    }

    fn as_condition(&self, user: &Json, keyword: &str) -> String {
        format!("{}/{keyword} has it as a condition", shown(self.guide.pointer(user)))
    }

    /// Whether an earlier round put `inner` where anything was allowed. However it is widened, its
    /// user accepts no more than it did then.
    fn is_added_description(&self, inner: &Json, user: &Json, keyword: &str) -> bool {
        let before = |schema| self.original.subschema(self.guide.pointer(schema));
        match keyword {
            "properties" => {
                before(inner).is_none() && before(user).is_some_and(|user| self.is_open(user))
            }
            "items" => before(inner).and_then(Json::as_object).is_some_and(|all| all.is_empty()),
            "then" => before(inner).is_none() && user.get("else").is_none(),
            _ => false,
        }
    }
}
