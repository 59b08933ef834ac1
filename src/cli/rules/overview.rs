//! One screen on a large workspace: its main collections, and their main unions.

use std::cmp::Reverse;
use std::fmt::Write;

use super::CollectionRules;
use crate::cli::output::{BOLD, DIM};
use crate::model::catalog::Catalog;
use crate::model::{Model, Union};
use crate::syntax::{counted, printable};

/// A text with more lines than this needs an overview.
pub const SCREEN: usize = 48;
const MAX_LINES: usize = 18;
const NAME_WIDTH: usize = 28;
const UNION_WIDTH: usize = 60;

/// `None` for a lone collection that has no union.
pub fn overview(collections: &[CollectionRules]) -> Option<String> {
    (collections.len() > 1 || !collections.first()?.catalog.model.unions.is_empty())
        .then_some(())?;
    let mut shown = Vec::from_iter(collections);
    let objects = |model: &Model| model.unions.iter().map(|union| union.count).max().unwrap_or(0);
    shown.sort_by_key(|it| {
        Reverse((objects(it.catalog.model) > 0, it.size.0 + objects(it.catalog.model) / 10))
    });
    shown.truncate(MAX_LINES);
    let lines_each = MAX_LINES / shown.len().max(1);
    let width =
        shown.iter().map(|it| it.name.chars().count()).max().unwrap_or(0).clamp(10, NAME_WIDTH);

    let size = |all: u64| counted(all, collections.first().map_or("file", |it| it.size.1));
    let total: u64 = collections.iter().map(|it| it.size.0).sum();
    let mut text = format!(
        "{BOLD}{} in {}{BOLD:#}\n\n",
        size(total),
        counted(collections.len(), "collection")
    );
    let _ = writeln!(text, "  {DIM}{:width$}  {:>7}  main unions{DIM:#}", "collection", "files");
    for CollectionRules { name, size, catalog, .. } in &shown {
        let lines = main_unions(catalog, lines_each).join(&format!("\n{:1$}", "", width + 13));
        let _ =
            writeln!(text, "  {:width$}  {:>7}  {lines}", ending(&printable(name), width), size.0);
    }
    if shown.len() < collections.len() {
        let others = counted(collections.len() - shown.len(), "other collection");
        let files = size(total - shown.iter().map(|it| it.size.0).sum::<u64>());
        let _ = writeln!(text, "  {DIM}and {others}, with {files}{DIM:#}");
    }
    Some(text + "\n")
}

/// The unions with the most objects, in at most `room` lines.
fn main_unions(catalog: &Catalog, room: usize) -> Vec<String> {
    let mut unions = Vec::from_iter(&catalog.model.unions);
    unions.sort_by_key(|union| (union.within.is_some(), Reverse(union.count)));
    let line = |union: &&Union| {
        let head =
            format!("{} ({}) at ", union.tag_in_words(), counted(union.variants.len(), "variant"));
        let path =
            ending(&printable(&union.paths[0]), UNION_WIDTH.saturating_sub(head.len()).max(12));
        head + &path
    };
    let mut lines = Vec::from_iter(unions.iter().take(room).map(line));
    match lines.last_mut() {
        Some(last) if unions.len() > room => {
            *last += &format!("{DIM}, and {} more{DIM:#}", unions.len() - room)
        }
        Some(_) => {}
        None => {
            lines.push(format!("{DIM}none, in {}{DIM:#}", counted(catalog.types.len(), "type")))
        }
    }
    lines
}

/// The last `width` characters, which tell most of a name or a path.
fn ending(text: &str, width: usize) -> String {
    match text.chars().count().checked_sub(width) {
        None | Some(0) => text.to_owned(),
        Some(surplus) => std::iter::once('…').chain(text.chars().skip(surplus + 1)).collect(),
    }
}
