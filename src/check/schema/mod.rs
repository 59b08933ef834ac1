//! Checks a document against its schema, which outranks the learned rules where both speak.

mod causes;
mod conventions;
mod demands;
mod key_sets;
mod violations;

use super::{BrokenRule, Code, Finding};
use crate::schema::{Guide, has_branch_for, property_names, property_type};
use crate::syntax::{OperationKind, Tree};
use conventions::is_constrained;
use violations::{SchemaFinding, schema_findings};

/// Validates `tree`, and reconciles the result with the findings of the learned rules.
pub fn check_schema(
    guide: &Guide,
    name: &str,
    tree: &Tree,
    learned: Vec<Finding>,
    limit: usize,
) -> Vec<Finding> {
    let all = tree.sound_roots().flat_map(|root| schema_findings(guide, name, root));
    let mut found: Vec<SchemaFinding> = all.take(limit).collect();
    let mut kept = Vec::new();
    for rule in learned {
        let Some(broken_rule) = &rule.broken_rule else { continue };
        let is_related = |it: &SchemaFinding| {
            it.object == broken_rule.object
                && (!it.is_within_array || it.finding.pointer == rule.pointer)
        };
        if rule.code.is_of_convention() {
            let is_said = |it: &SchemaFinding| {
                it.finding.pointer == rule.pointer
                    && it.finding.span.start < rule.span.end
                    && rule.span.start < it.finding.span.end
            };
            if !found.iter().any(is_said) && !is_constrained(guide, tree, &rule, broken_rule) {
                kept.push(rule);
            }
        } else if let Some(first) = found.iter().position(is_related) {
            merge_learned(&mut found, first, rule);
        } else if found.iter().all(|it| it.finding.span != rule.span)
            && !is_overruled(guide, tree, &rule, broken_rule)
        {
            kept.push(rule);
        }
    }
    kept.extend(found.into_iter().map(|it| it.finding));
    kept
}

/// The offsets of the objects with a key that misspells one of the schema's. The schema has nothing
/// to learn from those.
pub fn misspelt_objects(tree: &Tree, findings: &[Finding]) -> Vec<usize> {
    let is_renamed = |finding: &&Finding| {
        finding.code == Code::Schema
            && finding.fixes.first().is_some_and(|fix| fix.kind == OperationKind::Rename)
    };
    let members = findings
        .iter()
        .filter(is_renamed)
        .filter_map(|finding| tree.value_at(finding.span.start + 1));
    members.filter_map(|member| Some(member.parent()?.span().start)).collect()
}

/// Uses a learned finding to improve the schema's findings on the same object: it joins those that
/// are one mistake, and gives them its fixes. `first` is the index of the first of them.
fn merge_learned(found: &mut Vec<SchemaFinding>, first: usize, rule: Finding) {
    let explains_all = matches!(
        rule.code,
        Code::WrongTag | Code::UnknownTag | Code::ForeignProperty | Code::MissingTag
    );
    if explains_all {
        let kept = found.remove(first);
        found.retain(|other| other.object != kept.object);
        let Finding { span, pointer, fixes, has_clear_fix, .. } = rule;
        let finding = Finding { span, pointer, fixes, has_clear_fix, ..kept.finding };
        found.push(SchemaFinding { finding, ..kept });
    } else if !rule.fixes.is_empty() && found[first].finding.pointer == rule.pointer {
        found[first].finding.fixes = rule.fixes;
        found[first].finding.has_clear_fix = rule.has_clear_fix;
    }
}

/// Whether the schema describes a member that is called foreign, or else has a branch or
/// properties for the object.
fn is_overruled(guide: &Guide, tree: &Tree, rule: &Finding, broken_rule: &BrokenRule) -> bool {
    if rule.code == Code::ForeignProperty {
        let member = tree.value_at(rule.span.start + 1);
        let place = member.and_then(|member| member.parent().zip(member.key()));
        return place.is_some_and(|(object, key)| property_type(guide, object, &key).is_some());
    }
    let inner = tree.value_at(broken_rule.object.start + 1);
    let object = inner.and_then(|inner| inner.ancestors().find(|v| v.span() == broken_rule.object));
    object.is_some_and(|object| match &broken_rule.tag {
        // A schema seldom lists the values that it takes, and then says nothing of their spelling.
        _ if rule.code == Code::UnknownValue => false,
        Some(tag) => has_branch_for(guide, object, tag),
        None => !property_names(guide, object).is_empty(),
    })
}
