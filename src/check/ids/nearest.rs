//! The ids that a value which names nothing may have been meant for.

use super::Written;
use crate::check::spelling::{is_near_miss, without_style};
use crate::check::{Fix, OtherEnd};
use crate::ids::{Home, Ids, Reference, Resolver, Scope, Target, from_base, integer};
use crate::model::Letters;
use crate::syntax::{OperationKind, excerpt};

const MAX_OFFERED: usize = 3;

pub struct Nearest {
    /// Whether the value differs from it as a slip of the hand would.
    pub is_slip: bool,
    pub fix: Fix,
    pub other_end: OtherEnd,
}

/// The nearest first.
pub fn nearest(ids: &Ids, reference: &Reference, resolver: &Resolver, at: Written) -> Vec<Nearest> {
    let whole = at.mention.text();
    let mut all = Vec::new();
    for target in reference.targets.iter().filter(|_| integer(whole).is_none()) {
        let text = target.without_namespace(whole).unwrap_or(whole);
        let text = if let Home::Files(_) = target.home { from_base(text) } else { text };
        let start = &whole[..whole.len() - text.len()];
        let near = candidates(ids, target, resolver, at, text).into_iter();
        all.extend(
            near.filter_map(|(id, end)| Some((distance(text, id)?, [start, id].concat(), end))),
        );
    }
    all.sort_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)));
    all.dedup_by(|a, b| a.1 == b.1);
    let has_slip = all.first().is_some_and(|(distance, ..)| *distance == 0);
    all.retain(|(distance, ..)| !has_slip || *distance == 0);
    let offer = |(distance, id, other_end): (usize, String, OtherEnd)| {
        let (title, edits) =
            (format!("Change to {}", excerpt(&id)), at.indexed.respell(at.run, at.mention, &id));
        let fix = Fix { kind: OperationKind::Replace, title, edits, is_safe: false };
        Nearest { is_slip: distance == 0, fix, other_end }
    };
    all.into_iter().take(MAX_OFFERED).map(offer).collect()
}

fn candidates<'a>(
    ids: &'a Ids,
    target: &'a Target,
    resolver: &Resolver<'a>,
    at: Written<'a>,
    text: &str,
) -> Vec<(&'a str, OtherEnd)> {
    let label = |id: &str| format!("the nearest is {}", excerpt(id));
    let letters = Letters::of(text);
    let is_near = |id: &str| {
        id.len().abs_diff(text.len()) <= 4 && Letters::of(id).may_be_one_edit_from(letters)
    };
    match &target.home {
        Home::Files(folder) => {
            let all = folder.texts(&ids.sources().files, &at.mention.index.file);
            let near = all.filter(|(id, _)| is_near(id) || has_other_extension(text, id));
            let end = |id, path: &str| OtherEnd {
                label: label(id),
                file: path.into(),
                id: None,
                span: None,
            };
            near.map(|(id, path)| (id, end(id, path))).collect()
        }
        Home::Column(column, scope) => {
            let mut all = resolver.ids_in_reach(column, *scope, at.mention);
            all.retain(|id| is_near(id.text()));
            if *scope == Scope::Collection {
                all.extend(column.near(text).filter(|id| !id.is_in(at.mention.index)));
            }
            all.retain(|id| target.takes_variant(id.variant()));
            all.into_iter()
                .map(|id| (id.text(), OtherEnd::at(label(id.text()), column.key, id)))
                .collect()
        }
    }
}

/// 0 for a slip of the hand; `None` if the two are too far apart.
fn distance(written: &str, id: &str) -> Option<usize> {
    let is_slip = is_near_miss(written, id)
        || without_style(written) == without_style(id)
        || has_other_extension(written, id);
    let edits = if is_slip { 0 } else { strsim::osa_distance(written, id) };
    (edits <= 2 && 3 * edits < id.len()).then_some(edits)
}

/// Whether a text lacks the extension of a file's name, or has another.
fn has_other_extension(text: &str, name: &str) -> bool {
    let stem = |name| str::rsplit_once(name, '.').map(|(stem, _)| stem);
    name.starts_with(&text[..text.ceil_char_boundary(1)])
        && stem(name).is_some_and(|own| own == text || Some(own) == stem(text))
        && !name.ends_with(|c: char| c.is_ascii_digit())
}

/// Some id of the kind that the value should name, to show where those are.
pub fn example(reference: &Reference, at: Written) -> Option<OtherEnd> {
    let target = reference.targets.first()?;
    let Home::Column(column, scope) = &target.home else { return None };
    let own = at.indexed.index.mentions_in(column.key).filter(|id| id.holds_at(*scope, at.mention));
    let others = column.mentions().take_while(|_| *scope == Scope::Collection);
    let id = own.chain(others).find(|id| target.takes_variant(id.variant()))?;
    let end = OtherEnd::at("such ids are defined like this one".to_owned(), column.key, id);
    let run = id.is_in(at.mention.index).then(|| at.indexed.index.run(column.key)).flatten();
    let is_own = std::ptr::eq(id.index, at.mention.index);
    Some(OtherEnd { span: run.filter(|_| is_own).map(|run| at.indexed.span(run, id)), ..end })
}
