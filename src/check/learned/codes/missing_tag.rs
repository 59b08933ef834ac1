//! `missing-tag`: the tag is absent where nearly all objects have it.

use crate::check::fixes::{MAX_TAG_FIXES, rename};
use crate::check::learned::Rules;
use crate::check::learned::evidence::{Evidence, Odds};
use crate::check::learned::fit::fitting;
use crate::check::spelling::is_near_miss;
use crate::check::{Breach, Code, Finding, Fix};
use crate::model::{Model, NodeId, Object, Union, UnionId, Variant};
use crate::syntax::{Kind, Value, edit, excerpt};

/// The evidence against an untagged object at `node`: from that place, or from the whole union.
pub fn evidence(model: &Model, node: NodeId) -> Option<Evidence> {
    let Some(Object::Union(union, untagged)) = model[node].object else { return None };
    let here = Evidence::against(untagged, model[node].count(Kind::Object));
    here.into_iter()
        .chain(pooled_evidence(model, &model[union]))
        .max_by_key(|evidence| evidence.odds())
}

pub fn pooled_evidence(model: &Model, union: &Union) -> Option<Evidence> {
    let untagged = union.rest.map_or(0, |rest| model[rest.record].count);
    Evidence::against(untagged, union.count + untagged)
}

pub fn finding(rules: &Rules, id: UnionId, object: Value, evidence: Evidence) -> Option<Finding> {
    let (model, union) = (&rules.model, &rules.model[id]);
    let misspelt = object.children().find(|member| {
        member.key().is_some_and(|key| is_near_miss(&key, &union.tag))
            && union.variant_of(*member).is_some()
    });
    let fits = fitting(model, union, object, None, 2);
    let odds = match misspelt {
        Some(_) => Odds::CORROBORATED,
        // An object unlike any variant is some other thing that shares their place.
        None if fits.is_empty() => Odds::DOUBTFUL,
        None => Odds::PLAIN,
    };
    let severity = evidence.severity(odds)?;
    let tag = excerpt(&union.tag);
    let insert = |variant: &&Variant| Fix {
        title: format!("Insert {tag}: {}", variant.value),
        edits: edit::prepend(object, &union.tag, variant.value.to_json()),
    };
    let (hint, fixes) = match (misspelt, fits.first()) {
        (Some(member), _) => {
            let hint = "; this key looks like a misspelling of it".to_owned();
            (hint, vec![rename(member, &union.tag)])
        }
        (None, best) => {
            let hint = best.map(|best| format!("; the object fits {}", best.value));
            (hint.unwrap_or_default(), fits.iter().take(MAX_TAG_FIXES).map(insert).collect())
        }
    };
    let span = misspelt.unwrap_or(object).head_span();
    let message = format!("objects here have a {tag} ({evidence}), but this one has none{hint}");
    let example = fits.first().map(|variant| rules.key(id, Some(&variant.value)));
    let breach = Breach {
        tag: union.tag.clone(),
        value: None,
        property: None,
        example,
        object: object.span(),
    };
    Some(Finding {
        fixes,
        breach: Some(breach),
        ..Finding::on(object, span, Code::MissingTag, severity, message)
    })
}
