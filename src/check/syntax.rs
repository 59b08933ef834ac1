//! `syntax`: text that cannot be read, and keys that hide one another.

use std::hash::BuildHasher;

use foldhash::HashSet;
use foldhash::fast::FixedState;

use super::fixes::replace;
use super::{Code, Finding, Fix, Severity};
use crate::syntax::{
    Edit, Kind, Operation, OperationKind, Problem, Span, SyntaxError, Tree, Value, excerpt,
};

pub fn check_syntax(tree: &Tree, limit: usize) -> Vec<Finding> {
    let mut findings: Vec<Finding> = tree.errors.iter().take(limit).map(syntax_finding).collect();
    if let Some(first) = findings.first_mut() {
        let fix = |(title, edit): &(&str, Edit)| Fix {
            kind: OperationKind::Replace,
            title: (*title).to_owned(),
            edits: vec![edit.clone()],
            is_safe: false,
        };
        first.fixes.extend(tree.repairs.iter().map(fix));
        first.has_clear_fix = first.fixes.len() == 1;
    }
    findings.extend(tree.non_finite().take(limit - findings.len()).map(non_finite_finding));
    findings.extend(duplicates(tree).take(limit - findings.len()).map(|it| it.finding()));
    findings
}

/// Lowers a duplicate key's warning to information if a `committed` version has it too.
pub fn settle_duplicates(tree: &Tree, committed: &[Tree], findings: &mut [Finding]) {
    let known: HashSet<_> = committed.iter().flat_map(duplicates).map(|it| it.identity()).collect();
    let settled = duplicates(tree).filter(|duplicate| known.contains(&duplicate.identity()));
    let spans: HashSet<Span> = settled.map(|duplicate| duplicate.hidden.head_span()).collect();
    for finding in findings.iter_mut().filter(|it| is_lost_value(it) && spans.contains(&it.span)) {
        finding.severity = Severity::Information;
    }
}

/// Whether a finding warns of a duplicate key.
pub fn is_lost_value(finding: &Finding) -> bool {
    // The other warnings of this code are about text, and have no pointer.
    finding.code == Code::Syntax
        && finding.severity == Severity::Warning
        && !finding.pointer.is_empty()
}

/// A member, and the later one with the same key that readers take in its place.
struct Duplicate<'a> {
    hidden: Value<'a>,
    kept: Value<'a>,
}

impl Duplicate<'_> {
    fn finding(&self) -> Finding {
        let Self { hidden, kept } = *self;
        let (severity, effect) =
            if hidden.text() == kept.text() || hidden.to_json() == kept.to_json() {
                (Severity::Information, "a later one replaces this")
            } else {
                (Severity::Warning, "a later one replaces this, with another value")
            };
        let message =
            format!("duplicate key {}: {effect}", excerpt(&hidden.key().unwrap_or_default()));
        let first = hidden.parent().and_then(|object| object.children().next());
        Finding {
            fixes: Vec::from_iter(self.split()),
            has_clear_fix: severity == Severity::Warning && first == Some(hidden),
            ..Finding::on(hidden, hidden.head_span(), Code::Syntax, severity, message)
        }
    }

    /// Two elements may have run together, at the first key that comes again.
    fn split(&self) -> Option<Fix> {
        let mut keys = HashSet::default();
        let again = self.hidden.parent()?.children().find(|it| !keys.insert(it.key()))?;
        let title = format!("Start a new element at {}", excerpt(&again.key()?));
        Some(Fix::new(title, Operation::Split(again)))
    }

    /// The key and the value that is lost, however they are laid out.
    fn identity(&self) -> (String, serde_json::Value) {
        (self.hidden.key().unwrap_or_default().into_owned(), self.hidden.to_json())
    }
}

fn duplicates<'a>(tree: &'a Tree) -> impl Iterator<Item = Duplicate<'a>> {
    let objects = tree
        .values()
        .filter(|it| it.kind() == Some(Kind::Object) && !it.is_broken() && !it.is_copy());
    let mut hashes = Vec::new();
    objects.filter(move |&object| may_repeat_a_key(object, &mut hashes)).flat_map(|object| {
        let mut members = Vec::from_iter(object.children().filter_map(|it| Some((it.key()?, it))));
        // Lengths are compared first, as they nearly always differ.
        members.sort_by(|a, b| a.0.len().cmp(&b.0.len()).then_with(|| a.0.cmp(&b.0)));
        let mut found = Vec::new();
        for same in members.chunk_by(|a, b| a.0 == b.0) {
            if let [hidden @ .., (key, kept)] = same
                && !hidden.is_empty()
                && !is_comment(key)
            {
                found.extend(hidden.iter().map(|&(_, hidden)| Duplicate { hidden, kept: *kept }));
            }
        }
        found
    })
}

/// JSON has no comments, so people write them under keys that no reader asks for.
fn is_comment(key: &str) -> bool {
    let word = key.trim_start_matches(['/', '#', '_', '$']);
    matches!(key, "//" | "#") || (word != key && word.trim_end_matches('_') == "comment")
}

/// A quick test by the keys' hashes, for which `hashes` is scratch space.
fn may_repeat_a_key(object: Value, hashes: &mut Vec<u64>) -> bool {
    hashes.clear();
    let keys = object.children().filter_map(Value::key);
    hashes.extend(keys.map(|key| FixedState::default().hash_one(key.as_bytes())));
    if hashes.len() <= 32 {
        return (1..hashes.len()).any(|index| hashes[..index].contains(&hashes[index]));
    }
    hashes.sort_unstable();
    hashes.windows(2).any(|pair| pair[0] == pair[1])
}

fn syntax_finding(error: &SyntaxError) -> Finding {
    let SyntaxError { span, problem } = error.clone();
    if problem == Problem::Expansion {
        return Finding::new(
            Code::Limit,
            Severity::Warning,
            span,
            format!("the file is not checked: {problem}"),
        );
    }
    Finding::new(Code::Syntax, Severity::Error, span, problem.to_string())
}

fn non_finite_finding(number: Value) -> Finding {
    let message = Problem::NotFinite.to_string();
    Finding {
        fixes: vec![replace(number, "null")],
        ..Finding::new(Code::Syntax, Severity::Warning, number.span(), message)
    }
}
