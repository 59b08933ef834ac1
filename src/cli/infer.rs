//! `tagwise infer`.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::args::InferArgs;
use super::blend::blended;
use super::destination::{Product, keep_apart};
use super::inputs::{EMPTY_INPUT, NOTHING_AT_PATH};
use super::output::{Tone, deliver, tell};
use super::project::{InputFile, Project};
use super::summaries::{read_summary, tell_of_unknown_views};
use super::targets::refuse_foreign_schema;
use super::{Failure, Status, cannot_read};
use crate::check::{Rules, check_rules};
use crate::discover::{Settings, learn};
use crate::files::{Summarized, read_losslessly, relative};
use crate::model::Model;
use crate::relation::{Aliases, Summary, Tally};
use crate::schema;
use crate::schema::Options;
use crate::syntax::{Source, Tree, counted};
use crate::workspace::Baseline;

pub fn run(args: &InferArgs) -> Result<Status, Failure> {
    let overrides = args.discovery.overrides(&args.reading);
    let mut project = match args.summary {
        Some(_) => Project::here(overrides)?,
        None => Project::open(&args.paths, overrides)?,
    };
    if let Some(output) = &args.output {
        args.base.iter().chain(&args.summary).try_for_each(|input| keep_apart(output, input))?;
        project.spare(output, Product::Schema)?;
    }
    let base = args.base.as_deref().map(read_base).transpose()?;
    let configured = project.workspace.config().schema_options();
    let options = Options {
        draft: args.draft.unwrap_or(configured.draft),
        style: args.style.unwrap_or(configured.style),
        closed: args.closed || (configured.closed && !args.tight),
        tight: args.tight || configured.tight,
        enums: args.enums || configured.enums,
        no_required: args.no_required || configured.no_required,
    };
    let settings =
        Settings { root: args.at.clone(), has_views: options.tight, ..project.settings() };
    let model = match &args.summary {
        Some(summary) => learned(stored(summary, options)?, &settings)?,
        None if args.drop_outliers => without_suspects(&project, &settings)?,
        None => admitting(&project, &settings)?,
    };
    let text = match args.base.as_ref().zip(base) {
        Some((path, base)) => {
            schema::compose(&base, &model, options).map_err(|error| error.located(path, &base))?
        }
        None => schema::render(&schema::generate(&model, options)),
    };
    deliver(args.output.as_deref(), text.as_bytes()).map(|()| Status::Clean)
}

/// Read and parsed before the data, so that a mistake in it shows at once.
fn read_base(path: &Path) -> Result<String, Failure> {
    path.metadata().map_err(|error| cannot_read(path.display(), &error))?;
    refuse_foreign_schema(path, &path.display().to_string())?;
    let text = read_losslessly(path)?;
    schema::parse(&text).map_err(|error| error.located(path, &text))?;
    Ok(text)
}

fn stored(path: &Path, options: Options) -> Result<Summary, Failure> {
    let summary = read_summary(path)?;
    if options.tight {
        tell_of_unknown_views(&summary);
    }
    Ok(summary)
}

fn learned(summary: Summary, settings: &Settings) -> Result<Model, Failure> {
    if summary.documents() == 0 {
        return Err(EMPTY_INPUT.to_owned());
    }
    let model = learn(summary, settings);
    if model.is_empty() {
        return Err(NOTHING_AT_PATH.to_owned());
    }
    Ok(model)
}

/// Learns from everything. Judging needs the texts, so only small inputs get the note.
fn admitting(project: &Project, settings: &Settings) -> Result<Model, Failure> {
    const MAX_JUDGED_BYTES: usize = 1 << 20;
    let size: u64 = project.files.iter().filter_map(InputFile::size).sum();
    let is_judged = settings.root.is_none() && size <= MAX_JUDGED_BYTES as u64;
    let (detail, most) = (settings.detail(), if is_judged { MAX_JUDGED_BYTES } else { 0 });
    let sources: Vec<OnceLock<Source>> = project.files.iter().map(|_| OnceLock::new()).collect();
    let summary = blended(project, detail, |index, file, progress| {
        let mut summarized = file.open(progress)?.summarize_keeping(detail, most)?;
        if let Some(source) = summarized.small_text.take() {
            let is_data = file.is_data(&summarized);
            sources[index].get_or_init(|| if is_data { source } else { Source::default() });
        }
        Ok(summarized)
    })?;
    let rules = Rules::new(learned(summary, settings)?);
    let all_new = Baseline { history: None, ..project.workspace.baseline() };
    let count = |(file, source): (&InputFile, &OnceLock<Source>)| {
        let source = source.get()?;
        let tree = Tree::of(source);
        let mut findings = check_rules(&rules, None, &tree, usize::MAX).findings;
        all_new.settle((&rules, None), &file.path, (source, &tree), &mut findings);
        let name = relative(project.workspace.root(), &file.path);
        Some(project.workspace.config().suspects(&name, &findings).len())
    };
    let suspects =
        project.files.iter().zip(&sources).map(count).sum::<Option<usize>>().unwrap_or(0);
    if suspects > 0 {
        let admitted = counted(suspects, "suspect object");
        let advice = "`tagwise check --strict` shows them, to mend or to keep";
        tell(Tone::Note, &format!("the schema admits {admitted}; {advice}"));
    }
    Ok(rules.model)
}

/// Learns from everything, and then again without the objects that break what was learned.
fn without_suspects(project: &Project, settings: &Settings) -> Result<Model, Failure> {
    let detail = settings.detail();
    let sources: Vec<OnceLock<Source>> = project.files.iter().map(|_| OnceLock::new()).collect();
    let summary = blended(project, detail, |index, found, progress| {
        let source = found.open(progress)?.into_text()?;
        let summarized = Summarized::of(&source, &[], detail, Aliases::Expanded)?;
        if found.is_data(&summarized) {
            sources[index].get_or_init(|| source);
        }
        Ok(summarized)
    })?;
    let rules = Rules::new(learned(summary, &Settings { root: None, ..settings.clone() })?);
    let (mut tally, mut dropped) = (Tally::new(detail), 0);
    let files = project
        .files
        .iter()
        .zip(&sources)
        .filter_map(|(found, source)| Some((found, source.get()?)));
    let mut baseline = project.workspace.baseline();
    let check = |source| check_rules(&rules, None, &Tree::of(source), usize::MAX).findings;
    let checked: Vec<_> = files.map(|file| (file, check(file.1))).collect();
    let committed = checked.iter().filter(|(_, findings)| !findings.is_empty()).flat_map(
        |((found, source), findings)| {
            let text = (*source, &Tree::of(source));
            baseline.settle((&rules, None), &found.path, text, &mut findings.clone()).committed
        },
    );
    baseline.precedents = Arc::new(committed.collect());
    for ((found, source), mut findings) in checked {
        let name = relative(project.workspace.root(), &found.path);
        if !findings.is_empty() {
            baseline.settle(
                (&rules, None),
                &found.path,
                (source, &Tree::of(source)),
                &mut findings,
            );
        }
        let suspects = project.workspace.config().suspects(&name, &findings);
        dropped += suspects.len();
        let summarized = Summarized::of(source, &suspects, detail, Aliases::Expanded);
        tally.add(&summarized.map_err(|error| format!("{name}: {error}"))?.summary);
    }
    project.tell_git_problems();
    if dropped > 0 {
        tell(Tone::Note, &format!("left out {}", counted(dropped, "suspect object")));
    }
    learned(tally.summary(), settings)
}
