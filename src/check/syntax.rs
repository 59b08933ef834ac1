//! `syntax`: text that is not JSON, and keys that hide one another.

use super::{Code, Finding, Fix, Severity};
use crate::syntax::{Edit, Kind, Problem, Span, SyntaxError, Tree, Value, excerpt};

pub fn check_syntax(tree: &Tree, limit: usize) -> Vec<Finding> {
    let mut findings: Vec<Finding> = tree.errors.iter().take(limit).map(syntax_finding).collect();
    findings.extend(tree.non_finite.iter().take(limit - findings.len()).map(non_finite_finding));
    let mut members = Vec::new();
    for object in
        tree.values().filter(|value| value.kind() == Some(Kind::Object) && !value.is_broken())
    {
        if !may_repeat_a_key(object) {
            continue;
        }
        members.clear();
        members.extend(object.children().filter_map(|member| Some((member.key()?, member))));
        // Lengths are compared first, as they nearly always settle it.
        members.sort_by(|a, b| a.0.len().cmp(&b.0.len()).then_with(|| a.0.cmp(&b.0)));
        for pair in
            members.windows(2).filter(|pair| pair[0].0 == pair[1].0).take(limit - findings.len())
        {
            let (key, hidden) = &pair[0];
            let message = format!("duplicate key {}: a later one replaces this", excerpt(key));
            findings.push(Finding::on(
                *hidden,
                hidden.key_span().unwrap_or_default(),
                Code::Syntax,
                Severity::Information,
                message,
            ));
        }
    }
    findings
}

/// A quick test that clears most objects: no two keys have the same length and ends.
fn may_repeat_a_key(object: Value) -> bool {
    let mut seen = 0u128;
    object.children().filter_map(Value::key).any(|key| {
        let end = |byte: Option<u8>| usize::from(byte.unwrap_or_default());
        let bit =
            1 << ((key.len() * 31 + end(key.bytes().next()) * 7 + end(key.bytes().last())) % 128);
        let earlier = seen;
        seen |= bit;
        earlier == seen
    })
}

fn syntax_finding(error: &SyntaxError) -> Finding {
    Finding::new(Code::Syntax, Severity::Error, error.span.clone(), error.problem.to_string())
}

fn non_finite_finding(span: &Span) -> Finding {
    let fix = Fix::new("Change to null".to_owned(), vec![Edit::replace(span.clone(), "null")]);
    let message = Problem::NotFinite.to_string();
    Finding {
        fixes: vec![fix],
        ..Finding::new(Code::Syntax, Severity::Warning, span.clone(), message)
    }
}
