//! Findings for people, as source excerpts.

use std::cell::LazyCell;
use std::collections::BTreeSet;

use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};
use foldhash::HashMap;

use super::{Entry, explanation};
use crate::check::Severity;
use crate::cli::project::Project;
use crate::files::FilePath;
use crate::syntax::{LineIndex, Tree, counted, listing, printable};
use crate::workspace::{OtherEnds, Places, Workspace};

/// How many bytes of a long line are shown before a finding, and from it on.
const BEFORE: usize = 60;
const AFTER: usize = 100;

/// `checked` is the number of files that are reported on.
pub fn text(project: &Project, checked: usize, entries: &[Entry], explains: bool) -> String {
    let mut text = String::new();
    let notes = paths(entries).into_iter().zip(examples(project, entries));
    for (entry, (path, example)) in entries.iter().zip(notes) {
        let reasons = if explains { explanation::lines(entry.finding) } else { Vec::new() };
        text += &excerpt(entry, path.into_iter().chain(example).chain(reasons));
        text += "\n\n";
    }
    text + &totals(project, checked, entries)
}

/// For each entry on a line that is too long to show, the path of its value.
fn paths(entries: &[Entry]) -> Vec<Option<String>> {
    let mut paths = Vec::new();
    for of_file in entries.chunk_by(|a, b| std::ptr::eq(a.source, b.source)) {
        let tree = LazyCell::new(|| Tree::of(of_file[0].source));
        paths.extend(of_file.iter().map(|Entry { lines, finding, .. }| {
            let is_cut = lines.line_span(lines.line(finding.span.start)).len() > BEFORE + AFTER;
            (is_cut && !finding.pointer.is_empty()).then_some(())?;
            let root = tree.value_at(finding.span.start + 1)?.ancestors().last()?;
            Some(format!("the value is at {}", root.at_pointer(&finding.pointer)?.json_path()))
        }));
    }
    paths
}

/// For each entry, where a conforming object or its other end is. Each file that has some is read once.
fn examples(project: &Project, entries: &[Entry]) -> Vec<Option<String>> {
    let workspace = &project.workspace;
    let mut found = HashMap::default();
    let mut by_file: HashMap<&FilePath, Vec<(usize, usize)>> = HashMap::default();
    for (index, Entry { path, finding, .. }) in entries.iter().enumerate() {
        let Some(place) = finding.broken_rule.as_ref().and_then(|broken_rule| broken_rule.example)
        else {
            continue;
        };
        let find = || workspace.example(workspace.collection_of(path)?, place, Some(path));
        if let Some((file, span)) = found.entry((path, place)).or_insert_with(find) {
            by_file.entry(file).or_default().push((index, span.start));
        }
    }
    let mut examples = vec![None; entries.len()];
    for (file, wanted) in by_file {
        let Some(source) = workspace.text(file) else { continue };
        let (name, lines) = (project.name(file), LineIndex::new(&source.text));
        for (index, offset) in wanted {
            let (line, column) = lines.line_and_column(offset);
            examples[index] =
                Some(format!("a conforming object is at {}:{line}:{column}", printable(&name)));
        }
    }
    let (navigator, mut known) = (workspace.navigator(), OtherEnds::default());
    for (Entry { source, finding, .. }, example) in entries.iter().zip(&mut examples) {
        let Some(end) = finding.broken_rule.as_ref().and_then(|it| it.other_end.as_ref()) else {
            continue;
        };
        *example =
            navigator.other_end(end, source, &mut known).map(|Places { path, source, spans }| {
                let (line, column) = LineIndex::new(&source.text).line_and_column(spans[0].start);
                let position =
                    if spans[0].is_empty() { String::new() } else { format!(":{line}:{column}") };
                format!("{}: {}{position}", end.label, printable(&project.name(&path)))
            });
    }
    examples
}

fn excerpt(entry: &Entry, notes: impl Iterator<Item = String>) -> String {
    let finding = entry.finding;
    let level = match finding.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Information | Severity::Hint => Level::INFO.with_name(finding.severity.name()),
    };
    let (line, column) = entry.start();
    let Line { source, before, marked } = Line::of(entry);
    let file = printable(&entry.file);
    let title = level.primary_title(finding.message.as_str()).id(finding.code.name());
    let mark = AnnotationKind::Primary.span(before..before + marked);
    let group = if source.is_empty() {
        title.element(Origin::path(file.as_ref()).line(line).char_column(column))
    } else {
        title.element(
            Snippet::source(source.as_str()).path(file.as_ref()).line_start(line).annotation(mark),
        )
    };
    let fix = entry.help().map(|help| Level::HELP.message(help));
    let group = group.elements(fix).elements(notes.map(|note| Level::NOTE.message(note)));
    // The renderer counts the column in the excerpt, which may be cut or have its tabs widened.
    let in_excerpt = format!("{file}:{line}:{}", source[..before].chars().count() + 1);
    Renderer::styled().term_width(2 * (BEFORE + AFTER)).render(&[group]).replacen(
        &in_excerpt,
        &format!("{file}:{line}:{column}"),
        1,
    )
}

/// The line of a finding as it is shown, and how many of its bytes come before the mark and under
/// it.
struct Line {
    source: String,
    before: usize,
    marked: usize,
}

impl Line {
    fn of(entry: &Entry) -> Self {
        let (text, span) = (&entry.source.text, &entry.finding.span);
        let whole = entry.lines.line_span(entry.lines.line(span.start));
        let start = text.floor_char_boundary(span.start).min(whole.end);
        let (mut from, mut to) = (whole.start, whole.end);
        if whole.len() > BEFORE + AFTER {
            from = from.max(text.floor_char_boundary(start.saturating_sub(BEFORE)));
            to = to.min(text.floor_char_boundary(start + AFTER));
        }
        let end = text.floor_char_boundary(span.end).clamp(start, to);
        let [before, marked, after] = [from..start, start..end, end..to]
            .map(|part| printable(&text[part].replace('\t', "    ")).into_owned());
        let [lead, tail] =
            [from > whole.start, to < whole.end].map(|is_cut| if is_cut { "…" } else { "" });
        Self {
            source: format!("{lead}{before}{marked}{after}{tail}"),
            before: lead.len() + before.len(),
            marked: marked.len(),
        }
    }
}

fn totals(project: &Project, checked: usize, entries: &[Entry]) -> String {
    let workspace = &project.workspace;
    let count = |severity: Severity| {
        let count = entries.iter().filter(|entry| entry.finding.severity == severity).count();
        (count > 0).then(|| {
            counted(count, if severity == Severity::Information { "note" } else { severity.name() })
        })
    };
    let found = if entries.is_empty() {
        "no findings".to_owned()
    } else {
        listing(Severity::ALL.into_iter().filter_map(count))
    };
    format!("Checked {} {}: {found}.\n", counted(checked, "file"), grounds(workspace))
}

/// What the files were compared with.
fn grounds(workspace: &Workspace) -> String {
    let rules = || workspace.collections().map(|collection| &collection.rules);
    let usable = workspace.collections().filter(|it| workspace.compiled_schema(it).is_some());
    let schemas = BTreeSet::from_iter(usable.map(|collection| &collection.schema)).len();
    let unions: usize = rules().map(|rules| rules.model.unions.len()).sum();
    let keys: usize = rules().map(|rules| rules.known_keys()).sum();
    let grounds = [
        (schemas > 0).then(|| counted(schemas, "schema")),
        (unions > 0).then(|| counted(unions, "tagged union")),
        (keys > 0).then(|| format!("the usual form of {}", counted(keys, "key"))),
    ];
    match listing(grounds.into_iter().flatten()) {
        none if none.is_empty() => "for syntax, with too few objects alike to compare".to_owned(),
        grounds => format!("against {grounds}"),
    }
}
