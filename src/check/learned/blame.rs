//! An object that fits another variant has the wrong tag, or the wrong siblings. Its committed
//! version tells which.

use foldhash::HashSet;

use crate::check::ids::blame_newer_duplicate;
use crate::check::{Ceiling, Code, Finding};
use crate::syntax::{Kind, Tree, Value};

/// Moves a finding off its tag, if the object has changed since `committed` and its tag has not.
pub fn blame_what_changed(finding: &mut Finding, tree: &Tree, committed: &Tree) -> Option<()> {
    if finding.code == Code::DuplicateId {
        return blame_newer_duplicate(finding, tree, committed);
    }
    let broken_rule = finding.broken_rule.as_mut().filter(|it| it.other_side.is_some())?;
    let tag = tree.value_at(finding.span.start)?;
    let object = tag.ancestors().find(|it| it.span() == broken_rule.object)?;
    let [old_tag, old_object] = [tag, object].map(|it| counterpart(it, tree, committed));
    (old_tag?.to_json() == tag.to_json() && old_object?.to_json() != object.to_json())
        .then_some(())?;
    let other = broken_rule.other_side.take()?;
    broken_rule.judgement.ceiling = broken_rule.judgement.ceiling.min(Ceiling::Committed);
    let retagging = finding.fixes.drain(..).filter(|fix| !other.fixes.contains(fix));
    finding.fixes = other.fixes.iter().cloned().chain(retagging).collect();
    (finding.span, finding.pointer, finding.message) = (other.span, other.pointer, other.message);
    finding.has_clear_fix = false;
    Some(())
}

/// The value in the `committed` version that `value` was made from.
fn counterpart<'a>(value: Value, tree: &Tree, committed: &'a Tree) -> Option<Value<'a>> {
    let Some(parent) = value.parent() else {
        return likest(value, tree.roots().collect(), committed.roots().collect());
    };
    let before = counterpart(parent, tree, committed)?;
    match value.key() {
        Some(key) => before.get(&key),
        None => likest(value, parent.children().collect(), before.children().collect()),
    }
}

/// Of the elements that were there `before` and are gone `now`, the one that shares most with
/// `value`. One that is still there unchanged is its own counterpart.
fn likest<'a>(value: Value, now: Vec<Value>, before: Vec<Value<'a>>) -> Option<Value<'a>> {
    if let Some(&same) = before.iter().find(|old| old.text() == value.text()) {
        return Some(same);
    }
    let kept: HashSet<&str> = now.iter().map(|element| element.text()).collect();
    let shared = |old: &Value| match value.kind() {
        Some(Kind::Object) => {
            let is_shared = |own: &Value| {
                own.key().and_then(|key| old.get(&key)).is_some_and(|it| it.text() == own.text())
            };
            value.children().filter(is_shared).count()
        }
        _ => value.children().zip(old.children()).filter(|(a, b)| a.text() == b.text()).count(),
    };
    let gone = before.into_iter().filter(|old| !kept.contains(old.text()));
    gone.rev().max_by_key(shared)
}
