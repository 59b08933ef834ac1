//! Checks a document against its schema, which outranks the learned rules where both speak.

mod complaints;
mod key_sets;

use super::{Breach, Code, Finding};
use crate::schema::{Guide, has_branch_for, property_names, property_type};
use crate::syntax::{OperationKind, Tree};
use complaints::{Complaint, complaints};

/// Validates `tree`, and reconciles the result with the findings of the learned rules.
pub fn check_schema(
    guide: &Guide,
    name: &str,
    tree: &Tree,
    learned: Vec<Finding>,
    limit: usize,
) -> Vec<Finding> {
    let all = tree.sound_roots().flat_map(|root| complaints(guide, name, root));
    let mut found: Vec<Complaint> = all.take(limit).collect();
    let mut kept = Vec::new();
    for rule in learned {
        let Some(breach) = &rule.breach else { continue };
        if let Some(first) = found.iter().position(|complaint| complaint.object == breach.object) {
            sharpen(&mut found, first, rule);
        } else if found.iter().all(|complaint| complaint.finding.span != rule.span)
            && !is_overruled(guide, tree, &rule, breach)
        {
            kept.push(rule);
        }
    }
    kept.extend(found.into_iter().map(|complaint| complaint.finding));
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

/// Lends the schema's complaints about one object what the rules have learned: which of them are
/// one mistake, and how to fix it. `first` is the index of the first of them.
fn sharpen(found: &mut Vec<Complaint>, first: usize, rule: Finding) {
    let explains_all = matches!(
        rule.code,
        Code::WrongTag | Code::UnknownTag | Code::ForeignProperty | Code::MissingTag
    );
    if explains_all {
        let Complaint { object, finding } = found.remove(first);
        found.retain(|other| other.object != object);
        let Finding { span, pointer, fixes, has_clear_fix, .. } = rule;
        found.push(Complaint {
            object,
            finding: Finding { span, pointer, fixes, has_clear_fix, ..finding },
        });
    } else if !rule.fixes.is_empty() && found[first].finding.pointer == rule.pointer {
        found[first].finding.fixes = rule.fixes;
        found[first].finding.has_clear_fix = rule.has_clear_fix;
    }
}

/// Whether the schema describes a member that is called foreign, or else has a branch or
/// properties for the object.
fn is_overruled(guide: &Guide, tree: &Tree, rule: &Finding, breach: &Breach) -> bool {
    if rule.code == Code::ForeignProperty {
        let member = tree.value_at(rule.span.start + 1);
        let place = member.and_then(|member| member.parent().zip(member.key()));
        return place.is_some_and(|(object, key)| property_type(guide, object, &key).is_some());
    }
    let inner = tree.value_at(breach.object.start + 1);
    let object = inner.and_then(|inner| inner.ancestors().find(|v| v.span() == breach.object));
    object.is_some_and(|object| match &breach.tag {
        // A schema seldom lists the values that it takes, and then says nothing of their spelling.
        _ if rule.code == Code::UnknownValue => false,
        Some(tag) => has_branch_for(guide, object, tag),
        None => !property_names(guide, object).is_empty(),
    })
}
