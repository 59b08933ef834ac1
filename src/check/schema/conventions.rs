//! A schema outranks a convention only where it constrains that very thing.

use crate::check::judge::Cause;
use crate::check::{BrokenRule, Finding};
use crate::schema::Guide;
use crate::syntax::Tree;

/// Whether the schema has a keyword on what a finding is about. If the value breaks that keyword,
/// the schema's own finding says so.
pub fn is_constrained(guide: &Guide, tree: &Tree, finding: &Finding, rule: &BrokenRule) -> bool {
    let keywords: &[&str] = match rule.judgement.cause {
        Cause::Null => &["type"],
        Cause::Empty => &["minItems", "minLength", "pattern"],
        Cause::Size => &["minItems", "maxItems"],
        Cause::Sign => &["minimum", "exclusiveMinimum"],
        Cause::Magnitude => &["minimum", "exclusiveMinimum", "maximum", "exclusiveMaximum"],
        Cause::Length => &["minLength", "maxLength", "pattern"],
        cause if (Cause::Space..=Cause::Character).contains(&cause) => &["pattern"],
        _ => return false,
    };
    let applied = tree.value_at(finding.span.start).map(|value| guide.apply_from_root(value));
    let mut subschemas = applied.iter().flat_map(|applied| &applied.subschemas);
    subschemas.any(|subschema| {
        keywords.iter().chain(&["enum", "const"]).any(|key| subschema.schema.get(key).is_some())
    })
}
