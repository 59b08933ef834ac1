//! Counts the suspect objects of a collection from its summary, with no second reading of the data.

use std::borrow::Cow;

use super::codes::missing_tag;
use super::deviation::Subject;
use super::evidence::{Evidence, Odds};
use super::judge::Trial;
use crate::check::Severity;
use crate::model::{Model, Union, Variant};
use crate::relation::{Shape, ShapeId, Summary};
use crate::syntax::Kind;

/// How many objects would get a warning. Mistakes deeper than a summary's rows are not seen.
pub fn count_suspects(model: &Model) -> u64 {
    let summary = &model.summary;
    let of_variant = |union: &Union, variant: &Variant| -> u64 {
        if variant.rows.is_empty() {
            return least_suspects(model, variant);
        }
        let is_suspect = |&&(shape, _): &&(ShapeId, u64)| {
            let trial = Trial { model, union, variant, object: Row { summary, shape } };
            trial.judge().mistakes.iter().any(|(_, severity)| *severity == Severity::Warning)
        };
        variant.rows.iter().filter(is_suspect).map(|row| row.1).sum()
    };
    let of_union = |(_, union): (_, &Union)| {
        let untagged = missing_tag::pooled_evidence(model, union).filter(|&evidence| {
            is_firm(evidence) && union.rest.is_some() && union.within.is_none()
        });
        untagged.map_or(0, |evidence| evidence.against)
            + union.variants.iter().map(|v| of_variant(union, v)).sum::<u64>()
    };
    model.unions().into_iter().map(of_union).sum()
}

fn is_firm(evidence: Evidence) -> bool {
    evidence.severity(Odds::PLAIN) == Some(Severity::Warning)
}

/// Split rows no longer say which deviations share an object, so this counts the commonest one.
fn least_suspects(model: &Model, variant: &Variant) -> u64 {
    let record = &model[variant.body.record];
    let outcomes = record.fields.iter().flat_map(|field| {
        let node = &model[field.node];
        let kinds = Kind::DEFINITE.iter().map(|&kind| (node.count(kind), node.definite()));
        kinds.chain([(record.count.saturating_sub(field.count), record.count)])
    });
    let odd =
        outcomes.filter(|&(alike, total)| Evidence::against(alike, total).is_some_and(is_firm));
    odd.map(|(alike, _)| alike).max().unwrap_or(0)
}

#[derive(Clone, Copy)]
struct Row<'a> {
    summary: &'a Summary,
    shape: ShapeId,
}

impl<'a> Subject<'a> for Row<'a> {
    fn kind(self) -> Option<Kind> {
        self.summary.shapes().kind(self.shape)
    }

    fn elements(self) -> impl Iterator<Item = Self> {
        self.summary.shapes().elements(self.shape).map(move |shape| Self { shape, ..self })
    }

    fn members(self) -> Option<impl Iterator<Item = (Cow<'a, str>, Self)>> {
        let Shape::Object(members) = self.summary.shapes().get(self.shape) else { return None };
        Some(
            members
                .iter()
                .map(move |&(key, shape)| (self.summary.text(key).into(), Self { shape, ..self })),
        )
    }
}
