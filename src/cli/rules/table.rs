//! The unions as a table, for people.

use std::fmt::Write;

use super::CollectionRules;
use crate::cli::output::{BOLD, DIM};
use crate::model::{Form, FormCase, FoundForm, Implication, Limit, Model, Union};
use crate::relation::TagValue;
use crate::syntax::{alternatives, counted, excerpt, listing, printable};

/// How many paths of a union, and how many implications of a variant, the table spells out.
const SHOWN_PATHS: usize = 3;
const SHOWN_IMPLICATIONS: usize = 8;

pub fn table(collections: &[CollectionRules], explains: bool) -> String {
    let mut text = String::new();
    let shown = collections.iter().filter(|collection| explains || collection.model.has_unions());
    for CollectionRules { name, size, model } in shown {
        let size = counted(size.0, size.1);
        let _ = writeln!(text, "{BOLD}{}{BOLD:#} {DIM}({size}){DIM:#}\n", printable(name));
        model.unions().into_iter().for_each(|(_, union)| write_union(model, union, &mut text));
        model.forms().into_iter().for_each(|found| write_form(model, found, &mut text));
        if explains {
            write_limits(model, &mut text);
            write_verdicts(model, &mut text);
        }
    }
    let unions: usize = collections.iter().map(|collection| collection.model.unions().len()).sum();
    let forms: usize =
        collections.iter().map(|collection| collection.model.found_forms.len()).sum();
    let others = if forms == 0 {
        String::new()
    } else {
        format!(" and {} without a tag", counted(forms, "form"))
    };
    let hint = if unions + forms == 0 && !explains { " --explain says why." } else { "" };
    text + &format!(
        "{}{others} in {}.{hint}\n",
        counted(unions, "tagged union"),
        counted(collections.len(), "collection")
    )
}

fn place(paths: &[String], within: &Option<(String, TagValue)>) -> String {
    let more = if paths.len() > SHOWN_PATHS { ", …" } else { "" };
    let within = within.as_ref().map(|(tag, value)| format!(" where {} is {value}", excerpt(tag)));
    let paths = paths[..paths.len().min(SHOWN_PATHS)].join(", ");
    format!("at {}{more}{}", printable(&paths), within.unwrap_or_default())
}

fn write_union(model: &Model, union: &Union, text: &mut String) {
    let _ = writeln!(
        text,
        "  tag {BOLD}{}{BOLD:#} {}",
        union.tag_in_words(),
        place(&union.paths, &union.within)
    );
    let row = |name: String, count: u64, implied: &[Implication], otherwise: &str| {
        let mut lines: Vec<String> =
            implied.iter().take(SHOWN_IMPLICATIONS).map(|fact| describe(fact, count)).collect();
        lines.extend(
            (implied.len() > SHOWN_IMPLICATIONS)
                .then(|| format!("{DIM}and {} more{DIM:#}", implied.len() - SHOWN_IMPLICATIONS)),
        );
        lines.extend(lines.is_empty().then(|| format!("{DIM}{otherwise}{DIM:#}")));
        (name, count, lines)
    };
    let variants = model.ranked_implications(union).into_iter().map(|(variant, implied)| {
        let otherwise = if variant.has_rule { "nothing of its own" } else { "no rule" };
        row(variant.value.to_string(), variant.count, &implied, otherwise)
    });
    let default = model
        .default_implications(union)
        .map(|(count, implied)| row("(none)".to_owned(), count, &implied, ""));
    let counted = if union.is_tuple { "arrays" } else { "objects" };
    write_rows(["value", counted, "implies"], variants.chain(default).collect(), text);
}

fn write_form(model: &Model, found: &FoundForm, text: &mut String) {
    let rule = model.form_in_words(found);
    let _ = writeln!(text, "  {BOLD}{rule}{BOLD:#} {}", place(&found.paths, &found.within));
    let quoted = |texts: &[&str]| Vec::from_iter(texts.iter().map(|text| excerpt(text)));
    let row = |FormCase { names, count, implies }| match found.form {
        Form::Keys(_) => (listing(quoted(&names)), count, vec![listing(implies)]),
        Form::Values(_) => {
            (excerpt(names[0]), count, vec![alternatives(implies.iter().map(|text| excerpt(text)))])
        }
        Form::Tuple => (names.concat(), count, implies),
    };
    let heads = match found.form {
        Form::Keys(_) => ["keys", "objects", "holding"],
        Form::Values(_) => ["value", "objects", "allows"],
        Form::Tuple => ["index", "arrays", "holding"],
    };
    write_rows(heads, model.cases(found).into_iter().map(row).collect(), text);
}

fn write_rows(
    [name, count, lines]: [&str; 3],
    rows: Vec<(String, u64, Vec<String>)>,
    text: &mut String,
) {
    let width = rows.iter().map(|row| row.0.chars().count()).max().unwrap_or(0).clamp(5, 44);
    let _ = writeln!(text, "    {DIM}{name:width$}  {count:>7}  {lines}{DIM:#}");
    for (name, count, lines) in rows {
        let _ = writeln!(
            text,
            "    {name:width$}  {count:>7}  {}",
            lines.join(&format!("\n{:1$}", "", width + 15))
        );
    }
    text.push('\n');
}

fn describe(fact: &Implication, objects: u64) -> String {
    let presence = if fact.required {
        String::new()
    } else {
        format!(" {DIM}(optional, in {} of {objects}){DIM:#}", fact.count)
    };
    format!("{}: {}{presence}", printable(&fact.property()), fact.shape)
}

fn write_limits(model: &Model, text: &mut String) {
    for Limit { kind, path, count } in &model.limits {
        let _ = writeln!(text, "  limit at {}: {}\n", printable(path), kind.effect(*count));
    }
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
