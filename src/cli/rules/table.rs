//! The unions as a table, for people.

use std::fmt::Write;

use super::CollectionRules;
use crate::cli::output::{BOLD, DIM};
use crate::model::{Implication, Model, Union, Variant};
use crate::syntax::{counted, excerpt, printable};

/// How many paths of a union, and how many implications of a variant, the table spells out.
const SHOWN_PATHS: usize = 3;
const SHOWN_IMPLICATIONS: usize = 8;

pub fn table(collections: &[CollectionRules], explains: bool) -> String {
    let mut text = String::new();
    let shown =
        collections.iter().filter(|collection| explains || !collection.model.unions().is_empty());
    for CollectionRules { name, size, model } in shown {
        let _ = writeln!(text, "{BOLD}{}{BOLD:#} {DIM}({size}){DIM:#}\n", printable(name));
        model.unions().into_iter().for_each(|(_, union)| write_union(model, union, &mut text));
        if explains {
            write_verdicts(model, &mut text);
        }
    }
    let unions: usize = collections.iter().map(|collection| collection.model.unions().len()).sum();
    let hint = if unions == 0 && !explains { " --explain says why." } else { "" };
    text + &format!(
        "{} in {}.{hint}\n",
        counted(unions, "tagged union"),
        counted(collections.len(), "collection")
    )
}

fn write_union(model: &Model, union: &Union, text: &mut String) {
    let more = if union.paths.len() > SHOWN_PATHS { ", …" } else { "" };
    let paths = union.paths[..union.paths.len().min(SHOWN_PATHS)].join(", ");
    let within = union
        .within
        .as_ref()
        .map(|(tag, value)| format!(" where {} is {value}", excerpt(tag)))
        .unwrap_or_default();
    let _ = writeln!(
        text,
        "  tag {BOLD}{}{BOLD:#} at {}{more}{within}",
        excerpt(&union.tag),
        printable(&paths)
    );
    let width = union
        .variants
        .iter()
        .map(|variant| variant.value.to_string().chars().count())
        .max()
        .unwrap_or(0)
        .clamp(5, 44);
    let _ = writeln!(text, "    {DIM}{:width$}  {:>7}  implies{DIM:#}", "value", "objects");
    for (variant, implied) in model.ranked_implications(union) {
        let mut lines: Vec<String> =
            implied.iter().take(SHOWN_IMPLICATIONS).map(|fact| describe(fact, variant)).collect();
        lines.extend(
            (implied.len() > SHOWN_IMPLICATIONS)
                .then(|| format!("{DIM}and {} more{DIM:#}", implied.len() - SHOWN_IMPLICATIONS)),
        );
        if lines.is_empty() {
            lines.push(format!(
                "{DIM}{}{DIM:#}",
                if variant.has_rule { "nothing of its own" } else { "no rule" }
            ));
        }
        let _ = writeln!(
            text,
            "    {:width$}  {:>7}  {}",
            variant.value,
            variant.count,
            lines.join(&format!("\n{:1$}", "", width + 15))
        );
    }
    text.push('\n');
}

fn describe(fact: &Implication, variant: &Variant) -> String {
    let presence = if fact.required {
        String::new()
    } else {
        format!(" {DIM}(optional, in {} of {}){DIM:#}", fact.count, variant.count)
    };
    format!("{}: {}{presence}", printable(&fact.property()), fact.shape)
}

fn write_verdicts(model: &Model, text: &mut String) {
    for candidates in model.candidates.chunk_by(|a, b| a.path == b.path) {
        let _ = writeln!(text, "  candidates at {}", printable(&candidates[0].path));
        for candidate in candidates {
            let (style, outcome) =
                if candidate.verdict.is_taken() { (BOLD, "taken  ") } else { (DIM, "refused") };
            let _ = writeln!(
                text,
                "    {style}{outcome}{style:#}  {} {}",
                excerpt(&candidate.key),
                candidate.verdict
            );
        }
        text.push('\n');
    }
}
