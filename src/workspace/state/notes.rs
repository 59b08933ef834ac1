//! Findings that belong to no one document: about the configuration, about each linked schema,
//! and about analysis that has failed.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use crate::check::{Code, Finding, Severity};
use crate::config::{CONFIG_FILE, ConfigError, ExceptedFiles};
use crate::files::{FilePath, has_yaml_extension, relative};
use crate::relation::SCHEMA_KEY;
use crate::schema::Gain;
use crate::syntax::{Source, Tree, listing, printable, quote};
use crate::workspace::schema_file::State;
use crate::workspace::{Collection, Report, Workspace};

/// A finding, with the file and the text that it is shown in.
struct Note {
    path: FilePath,
    text: String,
    finding: Finding,
}

pub fn notes(workspace: &Workspace) -> BTreeMap<FilePath, Report> {
    let of_schemas =
        workspace.collections().filter_map(|collection| schema_note(workspace, collection));
    let of_failures = workspace.failures().map(|(path, message)| Note {
        path: path.clone(),
        text: workspace.text(path).map(|source| source.text.clone()).unwrap_or_default(),
        finding: Finding::new(Code::Limit, Severity::Warning, 0..0, message),
    });
    let mut notes: BTreeMap<FilePath, Report> = BTreeMap::new();
    for Note { path, text, finding } in
        config_notes(workspace).into_iter().chain(of_schemas).chain(of_failures)
    {
        let report = notes.entry(path).or_insert_with(|| Report {
            source: Arc::new(Source::from(text.clone())),
            ..Report::default()
        });
        if report.source.text == text && !report.findings.contains(&finding) {
            report.findings.extend(workspace.config().grade(finding));
        }
    }
    notes
}

fn config_notes(workspace: &Workspace) -> Vec<Note> {
    let path = FilePath::from(workspace.root().join(CONFIG_FILE));
    let note = |text: &str, finding| Note { path: path.clone(), text: text.to_owned(), finding };
    if let Some(ConfigError { text, span, message }) = workspace.config_error() {
        return vec![note(
            text,
            Finding::new(Code::Config, Severity::Error, span.clone(), message.clone()),
        )];
    }
    let config = workspace.config();
    let outcomes = Vec::from_iter(workspace.collections().map(|it| it.tag_outcomes.as_slice()));
    let mut unused = config.unused_tags(&outcomes, workspace.has_all_files);
    if workspace.has_all_files {
        unused.extend(config.unused_references(&workspace.ids));
        unused.extend(unmatched_entries(workspace));
    }
    unused.into_iter().map(|finding| note(&config.text, finding)).collect()
}

/// The exceptions and the collections that match nothing, and would not match unread YAML either.
fn unmatched_entries(workspace: &Workspace) -> Vec<Finding> {
    let (config, name) = (workspace.config(), |path: &FilePath| relative(workspace.root(), path));
    let unread = LazyCell::new(|| {
        Vec::from_iter(workspace.other_files.iter().filter(|it| has_yaml_extension(it)).map(name))
    });
    let mut findings = config.unused_collections(|entry| {
        let takes = |file: &String| {
            config.collection_of(file.as_ref()).is_some_and(|it| std::ptr::eq(it, entry))
        };
        workspace.overrides.schema.is_some()
            || workspace.collections.contains_key(entry.name.get_ref().as_str())
            || unread.iter().any(takes)
    });
    let used = workspace.files.values().flat_map(|file| &file.report.exceptions).copied().collect();
    // What a broken file would be warned about is not known.
    let is_sound = workspace.files.values().all(|it| it.checked > 0 && !it.is_half_typed);
    if is_sound && config.has_unused_exceptions(&used) {
        let files = Vec::from_iter(
            workspace.files.iter().map(|(path, it)| (name(path), &it.report.findings[..])),
        );
        let broken = Vec::from_iter(workspace.read_errors().map(|(path, _)| name(path)));
        let is_unread =
            |files: &ExceptedFiles| unread.iter().chain(&broken).any(|it| files.matches(it));
        findings.extend(config.unused_exceptions(&used, &files, &is_unread));
    }
    findings
}

fn schema_note(workspace: &Workspace, collection: &Collection) -> Option<Note> {
    let link = collection.schema.as_ref()?;
    let path = link.file.as_path();
    let is_broken = workspace.files.get(path).is_some_and(|file| !file.read_errors.is_empty());
    let (text, finding) = match &workspace.schema(link)?.state {
        State::Unreadable(cause) => return link_note(workspace, collection, path, cause),
        // The file's own `syntax` finding says it already.
        State::Invalid { .. } if is_broken => return None,
        State::Invalid { text, error } => {
            let message = error.message.clone();
            (text, Finding::new(Code::Schema, Severity::Error, error.span.clone(), message))
        }
        State::Ready { text, .. } => (text, staleness(workspace, collection, text)?),
    };
    Some(Note { path: path.into(), text: text.clone(), finding })
}

fn staleness(workspace: &Workspace, collection: &Collection, schema: &str) -> Option<Finding> {
    let mut gains: BTreeMap<&Gain, &FilePath> = BTreeMap::new();
    for member in &collection.members {
        let own = workspace.files.get(member).into_iter().flat_map(|file| &file.report.gains);
        own.for_each(|gain| _ = gains.entry(gain).or_insert(member));
    }
    if gains.is_empty() {
        return None;
    }
    let placed = |(gain, file): (&Gain, &FilePath)| {
        format!("{gain} in {}", printable(&relative(workspace.root(), file)))
    };
    let gains = listing(gains.into_iter().map(placed));
    let message = format!("the data has what this schema lacks: {gains}");
    let start = Tree::of_json(schema).root()?.span().start;
    Some(Finding::new(Code::StaleSchema, Severity::Information, start..start + 1, message))
}

/// Says once, where the link is written, that a schema cannot be read.
fn link_note(
    workspace: &Workspace,
    collection: &Collection,
    schema: &Path,
    cause: &str,
) -> Option<Note> {
    let message = format!(
        "the schema {} cannot be used: {cause}",
        quote(&relative(workspace.root(), schema))
    );
    // A schema in an ignored folder is one that a build or an install has yet to make.
    let is_unbuilt = !schema.exists()
        && schema.starts_with(workspace.root())
        && !workspace.scanner().is_reached(schema, false);
    let severity = if is_unbuilt { Severity::Information } else { Severity::Warning };
    let note = |path, text: &str, span| Note {
        path,
        text: text.to_owned(),
        finding: Finding::new(Code::Schema, severity, span, message),
    };
    let entry = workspace.config().collection_named(&collection.name);
    if let Some(link) = entry.and_then(|entry| entry.schema.as_ref()) {
        return Some(note(
            workspace.root().join(CONFIG_FILE).into(),
            &workspace.config().text,
            link.span(),
        ));
    }
    let first = collection.members.iter().find(|path| workspace.has_link(path))?;
    let source = workspace.text(first)?;
    let tree = Tree::of(&source);
    let link = tree.roots().find_map(|root| Some(root.get(SCHEMA_KEY)?.span()));
    Some(note(first.clone(), &source.text, link.unwrap_or_default()))
}
