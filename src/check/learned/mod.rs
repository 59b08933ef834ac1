//! Walks a document along the model and judges each tagged object.

mod basis;
mod case;
mod deviation;
mod evidence;
mod fingerprint;
mod fit;
mod judge;
mod regularity;
mod suspects;
mod weigh;

mod codes {
    //! One module for each diagnostic of a document: its message and its fixes.

    pub mod foreign_property;
    pub mod missing_property;
    pub mod missing_tag;
    pub mod unknown_tag;
    pub mod wrong_shape;
    pub mod wrong_tag;
}

pub use basis::Basis;
pub use codes::missing_property::but_missing;
pub use codes::wrong_shape::describe_value;
pub use fingerprint::Rules;
pub use suspects::count_suspects;

use std::collections::BTreeMap;

use super::{Finding, VariantKey};
use crate::model::{Model, NodeId, Object, RecordId, Union, UnionId, Variant};
use crate::relation::TagValue;
use crate::syntax::{Kind, Span, Tree, Value};
use case::Case;
use codes::{foreign_property, missing_property, missing_tag, unknown_tag, wrong_shape, wrong_tag};
use judge::{Mistake, Trial};

/// Judges the objects of `tree` that have no syntax error in them, until there are `limit`
/// findings.
pub fn check_rules(rules: &Rules, tree: &Tree, limit: usize) -> (Vec<Finding>, Basis) {
    if rules.model.is_empty() {
        return Default::default();
    }
    let examples = BTreeMap::from([(VariantKey::ROOT, None)]);
    let mut walk = Walk { rules, limit, findings: Vec::new(), examples, has_oddity: false };
    tree.roots().for_each(|root| walk.value(Model::ROOT, root));
    (walk.findings, Basis::new(rules, walk.examples, walk.has_oddity))
}

struct Walk<'a> {
    rules: &'a Rules,
    limit: usize,
    findings: Vec<Finding>,
    examples: BTreeMap<VariantKey, Option<Span>>,
    has_oddity: bool,
}

impl<'a> Walk<'a> {
    fn value(&mut self, id: NodeId, value: Value<'a>) {
        let model = &self.rules.model;
        let node = &model[id];
        let record = match (value.kind(), node.items, node.object) {
            _ if !node.leads_to_union => None,
            (Some(Kind::Array), Some(each), _)
            | (Some(Kind::Object), _, Some(Object::Map(each))) => {
                return value.children().for_each(|child| self.value(each, child));
            }
            (Some(Kind::Object), _, Some(Object::Record(record))) => Some(record),
            (Some(Kind::Object), _, Some(Object::Union(union, _))) => self.tagged(id, union, value),
            _ => None,
        };
        let Some(record) = record else { return };
        for member in value.children().filter(|member| member.is_container()) {
            if let Some(node) = member.key().and_then(|key| model[record].node_of(&key)) {
                self.value(node, member);
            }
        }
    }

    /// Judges an object of a union, and returns the record that its members are walked along.
    fn tagged(&mut self, node: NodeId, union: UnionId, object: Value<'a>) -> Option<RecordId> {
        let (rules, model) = (self.rules, &self.rules.model);
        let mut may_report = !object.is_broken() && self.findings.len() < self.limit;
        let (mut next, mut record) = (Some(union), None);
        while let Some(id) = next {
            let tag = object.get(&model[id].tag);
            let variant = tag.and_then(|tag| model[id].variant_of(tag));
            let key = rules.key(id, variant.map(|variant| &variant.value));
            let before = self.findings.len();
            let mut example = None;
            if let (Some(tag), Some(variant)) = (tag, variant) {
                let trial = Trial { model, union: &model[id], variant, object };
                example = (may_report && self.judge(id, trial, tag)).then(|| tag.member_span());
            } else if let Some(tag) = tag {
                self.has_oddity = true;
                if may_report && let Some(variant) = just_typed(&model[id], tag) {
                    self.judge(
                        id,
                        Trial { model, union: &model[id], variant: &variant, object },
                        tag,
                    );
                }
            } else if id == union
                && let Some(evidence) = missing_tag::evidence(model, node)
            {
                self.has_oddity = true;
                if may_report {
                    self.findings.extend(missing_tag::finding(rules, id, object, evidence));
                }
            }
            let known = self.examples.entry(key).or_default();
            *known = known.take().or(example);
            may_report &= self.findings.len() == before;
            let body =
                variant.map(|variant| variant.body).or(model[id].rest.filter(|_| tag.is_none()));
            next = body.and_then(|body| body.inner);
            record = body.map(|body| body.record).or(record);
        }
        record
    }

    /// Reports the object's mistakes, and says whether it has none.
    fn judge<'t>(&mut self, id: UnionId, trial: Trial<'t, Value<'t>>, tag: Value<'t>) -> bool {
        let judgement = trial.judge();
        self.has_oddity |= !judgement.is_ordinary;
        let conforms = judgement.mistakes.is_empty();
        for (mistake, severity) in
            judgement.mistakes.into_iter().take(self.limit - self.findings.len())
        {
            let case = Case { rules: self.rules, id, trial, tag, severity };
            self.findings.push(match mistake {
                Mistake::UnknownTag { meant } => unknown_tag::finding(&case, meant),
                Mistake::WrongTag { fits, deviation } => {
                    wrong_tag::finding(&case, &fits, &deviation)
                }
                Mistake::WrongShape(deviation) => wrong_shape::finding(&case, &deviation),
                Mistake::Missing(deviations) => missing_property::finding(&case, &deviations),
                Mistake::Misspelt { written, meant } => {
                    foreign_property::misspelt(&case, &written, meant)
                }
                Mistake::Foreign { deviation, home } => {
                    foreign_property::finding(&case, &deviation, home)
                }
            });
        }
        conforms
    }
}

/// A variant for a value that the model has not seen yet, so that a typo shows at once.
fn just_typed(union: &Union, tag: Value) -> Option<Variant> {
    let value = TagValue::of(tag)?;
    let body = union.variants.first()?.body;
    Some(Variant {
        value,
        count: 1,
        body,
        has_rule: false,
        exactly_implied: None,
        rows: Vec::new(),
    })
}
