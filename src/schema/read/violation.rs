//! Explains why the validator rejects a document, with each violation at the value that it is
//! about.
//!
//! The validator's own list of errors has those of every branch and of every way to a subschema,
//! and so grows exponentially with the depth of a recursive document. This walk holds each value
//! against each subschema once at most, and enters one branch of a choice that fails.

use foldhash::HashSet;
use jsonschema::ValidationError;
use jsonschema::error::ValidationErrorKind as Error;
use serde_json::{Value as Json, json};

use super::evaluation::{Evaluation, Instance};
use super::guide::Pick;
use super::keyword::{CHOICES, allows, kind_of, list, positions, types};
use super::{Guide, KeySets, Tag, ViolationKind};
use crate::syntax::{Kind, Locator, Value};

pub struct Violation<'a> {
    pub at: Value<'a>,
    pub kind: ViolationKind,
    /// Where the broken keyword stands: its pointer, after `NAME#` if it is in another file.
    pub keyword_pointer: String,
}

/// There are some if, and only if, the validator rejects the document.
pub fn violations<'a>(guide: &Guide, root: Value<'a>) -> Vec<Violation<'a>> {
    let json = guide.compiled().json_of(root);
    if guide.compiled().validator.is_valid(&json) {
        return Vec::new();
    }
    let evaluation = Evaluation { guide, scope: Vec::new() };
    let mut walk = Walk { guide, evaluation, found: Vec::new() };
    walk.visit(&[guide.root()], Instance { value: root, json: &json, index: 0 });
    if walk.found.is_empty() {
        walk.report(
            root,
            ViolationKind::Other("it rejects this document".to_owned()),
            guide.root(),
            "",
        );
    }
    walk.found
}

struct Walk<'g, 's, 'a> {
    guide: &'g Guide<'s>,
    evaluation: Evaluation<'g, 's>,
    found: Vec<Violation<'a>>,
}

/// The branches of the outermost failed choice that a subschema was reached through, for the same
/// value. Empty if there is none.
type Alternatives<'s> = &'s [Json];

impl<'s, 'a> Walk<'_, 's, 'a> {
    fn visit(&mut self, schemas: &[&'s Json], instance: Instance<'a, '_>) {
        let outer = self.evaluation.scope.len();
        let mut seen = HashSet::default();
        schemas.iter().for_each(|schema| self.apply(schema, instance, &[], &mut seen));
        let mut applied = self.evaluation.scope[outer..].to_vec();
        applied.retain(|schema| !self.evaluation.is_only_reference(schema));
        if instance.value.is_container() {
            for (child, schemas) in self.children(&applied, instance) {
                self.visit(&schemas, child);
            }
        }
        self.evaluation.scope.truncate(outer);
    }

    /// Reports the keywords of `schema` and its parts that the value itself breaks.
    fn apply(
        &mut self,
        schema: &'s Json,
        instance: Instance<'a, '_>,
        alternatives: Alternatives<'s>,
        seen: &mut HashSet<*const Json>,
    ) {
        if *schema == false {
            return self.report(instance.value, forbidden(instance.value), schema, "");
        } else if !schema.is_object() || !seen.insert(schema) {
            return;
        }
        self.evaluation.scope.push(schema);
        let is_only_reference = self.evaluation.is_only_reference(schema);
        if !is_only_reference || self.guide.target(schema).is_none() {
            self.own_keywords(schema, instance, alternatives);
        }
        for part in self.evaluation.parts(schema, instance) {
            self.apply(part, instance, alternatives, seen);
        }
        for keyword in CHOICES.into_iter().filter(|_| !is_only_reference) {
            let all = if alternatives.is_empty() { list(schema, keyword) } else { alternatives };
            if let Some(branch) = self.choice(schema, keyword, instance, all) {
                self.apply(branch, instance, all, seen);
            }
        }
    }

    fn own_keywords(
        &mut self,
        schema: &'s Json,
        instance: Instance<'a, '_>,
        alternatives: Alternatives<'s>,
    ) {
        let Some(validator) = self.guide.compiled().own_keywords(schema) else { return };
        let mut locator = Locator::new(instance.value);
        for error in validator.iter_errors(instance.json) {
            let error = deepest(&error);
            let at = locator.find(error.instance_path().as_str());
            let own = error.schema_path().as_str().strip_prefix("/own/");
            let kind = match ViolationKind::of_error(error) {
                // The validator would quote our reference to it.
                _ if own == Some("not") => {
                    ViolationKind::Other(format!("{} is not allowed for this value", schema["not"]))
                }
                kind if at == instance.value => self.with_alternatives(kind, alternatives, at),
                kind => kind,
            };
            self.report(at, kind, schema, own.unwrap_or("$ref"));
        }
    }

    /// A violation of a value's type or listing, with all that the other branches would have taken.
    fn with_alternatives(
        &self,
        kind: ViolationKind,
        alternatives: Alternatives<'s>,
        at: Value,
    ) -> ViolationKind {
        let (types, values) = match kind {
            ViolationKind::Type(_) | ViolationKind::NotListed(_) => {
                (self.types(alternatives), self.guide.offered_values(alternatives, None))
            }
            _ => return kind,
        };
        let written = at.kind().unwrap_or(Kind::Null);
        let is_other_kind = values.iter().all(|value| kind_of(value) != written)
            && !allows(&json!({ "type": types }), written);
        match kind {
            ViolationKind::Type(_) if !types.is_empty() => ViolationKind::Type(types),
            ViolationKind::NotListed(_) if !types.is_empty() && is_other_kind => {
                ViolationKind::Type(types)
            }
            ViolationKind::NotListed(_) if !values.is_empty() => ViolationKind::NotListed(values),
            kind => kind,
        }
    }

    /// The branch that explains why a choice fails. If none does, the choice itself is reported.
    fn choice(
        &mut self,
        host: &'s Json,
        keyword: &'static str,
        Instance { value, json, .. }: Instance<'a, '_>,
        alternatives: Alternatives<'s>,
    ) -> Option<&'s Json> {
        let (compiled, branches) = (self.guide.compiled(), list(host, keyword));
        if compiled.choice_accepts(keyword, branches, json) {
            return None;
        }
        if let Some(sets) = KeySets::of(host, keyword).filter(|_| json.is_object()) {
            self.report(value, ViolationKind::of_key_sets(&sets, value), host, keyword);
            return None;
        }
        let (at, kind) = match self.guide.pick(branches, value) {
            Pick { branch: None, tag: Some(tag), .. } => self.bad_tag(tag, value, branches),
            Pick { branch: None, .. } => match self.types(alternatives) {
                types if types.is_empty() => (value, forbidden(value)),
                types => (value, ViolationKind::Type(types)),
            },
            _ if keyword == "oneOf" && compiled.choice_accepts("anyOf", branches, json) => {
                (value, self.several_branches(value, branches))
            }
            Pick { branch, .. } => return branch,
        };
        self.report(at, kind, host, keyword);
        None
    }

    /// Why a value has no tag that selects one of `branches`.
    fn bad_tag(
        &self,
        tag: Tag<&str>,
        value: Value<'a>,
        branches: &'s [Json],
    ) -> (Value<'a>, ViolationKind) {
        let missing = |object, key: &str| (object, ViolationKind::Missing(key.to_owned()));
        match (tag.of(value), tag) {
            (Some(written), _) => {
                (written, ViolationKind::NotListed(self.guide.offered_values(branches, Some(tag))))
            }
            (None, Tag::Key(key)) => missing(value, key),
            (None, Tag::InMember(holder, key)) => match value.get(holder) {
                Some(member) if member.kind() == Some(Kind::Object) => missing(member, key),
                Some(member) => (member, ViolationKind::Type(vec![Kind::Object.name().to_owned()])),
                None => missing(value, holder),
            },
            (None, Tag::First) => (value, ViolationKind::TooShort(1)),
        }
    }

    /// Tagged branches that leave out their `type` all accept a value of another kind.
    fn several_branches(&self, value: Value, branches: &'s [Json]) -> ViolationKind {
        match self.guide.tag_of(&Vec::from_iter(branches)).map(Tag::container) {
            Some(kind) if value.kind() != Some(kind) => {
                ViolationKind::Type(vec![kind.name().to_owned()])
            }
            _ => ViolationKind::Other("this value fits several branches of a oneOf".to_owned()),
        }
    }

    fn types(&self, branches: &'s [Json]) -> Vec<String> {
        self.guide.offered(branches, |schema| types(schema).map(str::to_owned).collect())
    }

    /// Each child that one of `applied` has subschemas for, with those.
    fn children<'j>(
        &mut self,
        applied: &[&'s Json],
        parent: Instance<'a, 'j>,
    ) -> Vec<(Instance<'a, 'j>, Vec<&'s Json>)> {
        let mut children: Vec<_> = parent.children().map(|child| (child, Vec::new())).collect();
        for &schema in applied {
            let end = self.end_of_tuple(schema, parent).unwrap_or(usize::MAX);
            let unevaluated = self.evaluation.unevaluated(schema, parent);
            for (child, schemas) in children.iter_mut().take(end) {
                schemas.extend(self.evaluation.described(schema, *child));
                let rest = unevaluated.as_ref().filter(|(_, applies)| applies(*child));
                schemas.extend(rest.map(|&(rest, _)| rest));
            }
        }
        children.retain(|(_, schemas)| !schemas.is_empty());
        children
    }

    /// The number of a tuple's positions, if the array goes beyond and may not. That is one
    /// violation, and not one for each element.
    fn end_of_tuple(&mut self, schema: &'s Json, array: Instance<'a, '_>) -> Option<usize> {
        let length = positions(schema).len();
        let extra = array.json.is_array().then(|| array.children().nth(length))??;
        let described = self.evaluation.described(schema, extra);
        let rest = described.into_iter().find(|rest| **rest == false)?;
        self.report(array.value, ViolationKind::TooLong(length as u64), rest, "");
        Some(length)
    }

    /// `keyword` is empty for a violation of the whole subschema.
    fn report(&mut self, at: Value<'a>, kind: ViolationKind, schema: &Json, keyword: &str) {
        let slash = if keyword.is_empty() { "" } else { "/" };
        let keyword_pointer = format!("{}{slash}{keyword}", self.guide.pointer(schema));
        self.found.push(Violation { at, kind, keyword_pointer });
    }
}

fn forbidden(value: Value) -> ViolationKind {
    match value.key() {
        Some(_) => ViolationKind::Forbidden,
        None => ViolationKind::Other("no value is allowed here".to_owned()),
    }
}

/// The error itself, unless it is that of an `anyOf` in a meta-schema, whose text we do not have.
fn deepest<'e>(error: &'e ValidationError<'e>) -> &'e ValidationError<'e> {
    let Error::AnyOf { context } = error.kind() else { return error };
    let inner = context.iter().flatten().rev().map(|inner| deepest(inner));
    inner.max_by_key(|inner| inner.instance_path().as_str().len()).unwrap_or(error)
}
