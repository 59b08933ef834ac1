//! `tagwise rules`.

use std::fmt::Write;
use std::path::PathBuf;

use serde_json::{Value, json};

use super::args::{RulesArgs, RulesFormat};
use super::inputs::read_summary;
use super::output::{BOLD, DIM, show, show_json, tell_skipped};
use super::project::{Project, STDIN};
use super::{Failure, Status};
use crate::discover::{Implication, Model, Union, Variant, learn};
use crate::syntax::{counted, excerpt, printable};
use crate::workspace::Workspace;

/// How many paths of a union, and how many implications of a variant, the table spells out.
const SHOWN_PATHS: usize = 3;
const SHOWN_IMPLICATIONS: usize = 8;

/// A collection's name, its size in words, and what was learned from it.
type Lesson<'a> = (&'a str, String, &'a Model);

pub fn run(args: &RulesArgs) -> Result<Status, Failure> {
    if let Some(path) = &args.summary {
        let summary = read_summary(path)?;
        let project = Project::open(&[PathBuf::from(STDIN)], args.discovery.overrides())?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        return print(
            args,
            &[(
                &name,
                counted(summary.documents(), "document"),
                &learn(&summary, &project.settings()),
            )],
        );
    }
    let mut project = Project::open(&args.paths, args.discovery.overrides())?;
    project.analyse(Workspace::next_learning_job)?;
    if let Some((_, failure)) = project.workspace.failures().next() {
        return Err(failure);
    }
    project
        .workspace
        .notices()
        .for_each(|(path, notice)| tell_skipped(&project.name(path), notice));
    let collections = project.workspace.collections();
    print(
        args,
        &collections
            .map(|c| (&*c.name, counted(c.members.len(), "file"), &c.rules.model))
            .collect::<Vec<_>>(),
    )
}

fn print(args: &RulesArgs, lessons: &[Lesson]) -> Result<Status, Failure> {
    match args.format {
        RulesFormat::Text => show(&table(lessons, args.explain)),
        RulesFormat::Json => show_json(&to_json(lessons, args.explain)),
    }
    .map(|()| Status::Clean)
}

fn to_json(lessons: &[Lesson], explains: bool) -> Value {
    let implication = |fact: &Implication| json!({ "property": fact.property(), "shape": fact.shape, "required": fact.required, "count": fact.count });
    let variant = |(variant, implied): (&Variant, Vec<Implication>)| json!({ "value": variant.value.to_json(), "count": variant.count, "implies": implied.iter().map(implication).collect::<Value>() });
    let (mut unions, mut candidates) = (Vec::new(), Vec::new());
    for (name, _, model) in lessons {
        unions.extend(model.unions().into_iter().map(|(_, union)| {
            let within = union.within.as_ref().map(|(tag, value)| json!({ "tag": tag, "value": value.to_json() }));
            let variants: Value = model.ranked_implications(union).into_iter().map(variant).collect();
            json!({ "collection": name, "paths": union.paths, "tag": union.tag, "within": within, "variants": variants })
        }));
        candidates.extend(model.candidates.iter().map(|c| {
            json!({ "collection": name, "path": c.path, "key": c.key, "taken": c.verdict.is_taken(), "reason": c.verdict.to_string() })
        }));
    }
    if explains {
        json!({ "unions": unions, "candidates": candidates })
    } else {
        json!({ "unions": unions })
    }
}

fn table(lessons: &[Lesson], explains: bool) -> String {
    let mut text = String::new();
    for (name, size, model) in
        lessons.iter().filter(|(_, _, model)| explains || !model.unions().is_empty())
    {
        let _ = writeln!(text, "{BOLD}{}{BOLD:#} {DIM}({size}){DIM:#}\n", printable(name));
        model.unions().into_iter().for_each(|(_, union)| write_union(model, union, &mut text));
        if explains {
            write_verdicts(model, &mut text);
        }
    }
    let unions: usize = lessons.iter().map(|(_, _, model)| model.unions().len()).sum();
    let hint = if unions == 0 && !explains { " --explain says why." } else { "" };
    text + &format!(
        "{} in {}.{hint}\n",
        counted(unions, "tagged union"),
        counted(lessons.len(), "collection")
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
