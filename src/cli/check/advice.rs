//! The notes under the findings, which say what else there is to do or to know.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::findings;
use crate::check::{Safety, Severity};
use crate::cli::args::CheckArgs;
use crate::cli::output::{Tone, tell};
use crate::cli::project::Project;
use crate::cli::report::Entry;
use crate::files::{is_manifest, is_schema_file};
use crate::model::{Limit, LimitKind};
use crate::syntax::{counted, listing, printable};
use crate::workspace::Workspace;

/// Names each kind of limit that has changed the rules, in one line.
pub fn tell_of_limits(workspace: &Workspace) {
    let mut by_kind: BTreeMap<LimitKind, (u64, Vec<String>)> = BTreeMap::new();
    for collection in workspace.collections() {
        for Limit { kind, path, count } in &collection.rules.model.limits {
            let (total, places) = by_kind.entry(*kind).or_default();
            *total += count;
            places.push(printable(&format!("{path} in {}", collection.name)).into_owned());
        }
    }
    for (kind, (total, places)) in by_kind {
        tell(Tone::Note, &format!("limit at {}: {}", listing(places), kind.effect(total)));
    }
}

/// Says how many of the findings the flags that were not given would fix.
pub fn tell_of_fixes(project: &Project, args: &CheckArgs) {
    let fixes = findings(project).filter_map(|finding| finding.clear_fix(Safety::UnsafeToo));
    let (safe, others): (Vec<_>, Vec<_>) = fixes.partition(|fix| fix.is_safe);
    if !safe.is_empty() && !args.fix {
        tell(Tone::Note, &format!("--fix repairs {}", counted(safe.len(), "slip")));
    }
    if !others.is_empty() && !args.unsafe_fixes {
        let count = counted(others.len(), "finding");
        let advice = "see the changes with --fix --unsafe-fixes --diff";
        tell(Tone::Note, &format!("{count} can be fixed, but not safely; {advice}"));
    }
}

pub fn tell_how_to_accept(project: &Project, entries: &[Entry], args: &CheckArgs) {
    let is_learned =
        |it: &&Entry| it.finding.broken_rule.is_some() && it.finding.severity >= Severity::Warning;
    if let Some(Entry { path, lines, finding, .. }) =
        entries.iter().find(is_learned).filter(|it| it.path.is_file())
    {
        let place = format!("{}:{}", project.name(path), lines.line(finding.span.start) + 1);
        let since = args.since.as_ref().map(|it| format!(" --since {it}")).unwrap_or_default();
        tell(
            Tone::Note,
            &format!("if a finding is intended, record that: tagwise accept {place}{since}"),
        );
    }
}

/// Says so if only some named files were read, and others like them lie beside them.
pub fn tell_of_unread_peers(project: &Project, args: &CheckArgs) {
    let is_alone =
        args.learn_from.is_empty() && args.schema.is_none() && args.stdin_filename.is_none();
    if !is_alone || !project.files.iter().all(|it| it.is_named && it.path.is_file()) {
        return;
    }
    let read: BTreeSet<&Path> = project.files.iter().map(|it| &*it.path).collect();
    let mut kinds = Vec::from_iter(
        read.iter().filter(|it| !is_manifest(it)).map(|it| (it.parent(), it.extension(), *it)),
    );
    kinds.dedup_by_key(|it| (it.0, it.1));
    let peers = kinds.into_iter().flat_map(|(.., file)| peers(project.workspace.root(), file));
    let workspace = &project.workspace;
    let is_excluded = |it: &Path| {
        it.strip_prefix(workspace.root()).is_ok_and(|it| workspace.config().excludes(it))
    };
    let is_unread = |it: &PathBuf| {
        !read.contains(&**it) && !is_manifest(it) && !is_schema_file(it, None) && !is_excluded(it)
    };
    let count = BTreeSet::from_iter(peers.filter(is_unread)).len();
    if count > 0 {
        let files = counted(count, "similar file");
        tell(
            Tone::Note,
            &format!(
                "learned from the named files alone, and not from {files} nearby; add --learn-from ."
            ),
        );
    }
}

/// The files with its extension in its folder, and those with its name in the folders beside that.
fn peers(root: &Path, file: &Path) -> Vec<PathBuf> {
    let entries = |folder: Option<&Path>| {
        folder.and_then(|it| it.read_dir().ok()).into_iter().flatten().flatten().map(|it| it.path())
    };
    let beside = entries(file.parent()).filter(|it| it.extension() == file.extension());
    let cousins = entries(file.ancestors().nth(2).filter(|above| above.starts_with(root)))
        .map(|it| it.join(file.file_name().unwrap_or_default()));
    beside.chain(cousins).filter(|it| it.is_file()).collect()
}
