//! `tagwise check --fix`.

use std::cell::LazyCell;
use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::check::Safety;
use crate::cli::Failure;
use crate::cli::output::{Tone, show_diff, tell};
use crate::cli::project::Project;
use crate::files::{FilePath, identity, rewrite};
use crate::syntax::{Source, counted};
use crate::workspace::{Fixed, MAX_FIX_ROUNDS, Repair, Workspace};

/// Makes the fixes on disk, says what they were, and leaves the project checked again.
pub fn write_fixes(project: &mut Project, safety: Safety) {
    let mut all = fix_in_memory(project, safety);
    all.retain(|path, fixed| {
        let written = rewrite(path, &fixed.before.text, &fixed.after);
        if let Err(cause) = &written {
            tell(Tone::Warning, &format!("not fixed: {cause}"));
            project.workspace.set_buffer(path.clone(), Source::clone(&fixed.before));
        }
        written.inspect(|()| tell_of_repairs(project, path, fixed)).is_ok()
    });
    catch_up(&mut project.workspace);
    project.tell_git_problems();
    tell(Tone::Note, &format!("fixed {}", totals(&all)));
}

/// The mended text of the one file that is checked, if that had anything to fix.
pub fn fixed_text(project: &mut Project, safety: Safety) -> Option<String> {
    let (path, fixed) = fix_in_memory(project, safety).pop_first()?;
    tell_of_repairs(project, &path, &fixed);
    Some(fixed.after)
}

fn tell_of_repairs(project: &Project, path: &FilePath, fixed: &Fixed) {
    for Repair { line, column, description } in &fixed.repairs {
        tell(Tone::Fixed, &format!("{}:{line}:{column}: {description}", project.name(path)));
    }
}

/// Prints the fixes as a unified diff.
pub fn show_fixes(project: &mut Project, safety: Safety) -> Result<(), Failure> {
    let all = fix_in_memory(project, safety);
    for (path, fixed) in &all {
        show_diff(&project.name(path), &fixed.before.text, &fixed.after)?;
    }
    tell(Tone::Note, &format!("would fix {}", totals(&all)));
    Ok(())
}

fn totals(all: &BTreeMap<FilePath, Fixed>) -> String {
    let slips: usize = all.values().map(|fixed| fixed.repairs.len()).sum();
    format!("{} in {}", counted(slips, "slip"), counted(all.len(), "file"))
}

/// Fixes the files and learns from them again, until that leaves nothing to fix. The workspace then
/// holds the fixed texts. A file with several names is fixed under the first.
fn fix_in_memory(project: &mut Project, safety: Safety) -> BTreeMap<FilePath, Fixed> {
    let Project { workspace, files, learned_from, .. } = project;
    let names = LazyCell::new(|| {
        let mut names: HashMap<_, Vec<&FilePath>> = HashMap::default();
        for file in files.iter() {
            names.entry(identity(&file.path)).or_default().push(&file.path);
        }
        names.remove(&None);
        names
    });
    let mut all: BTreeMap<FilePath, Fixed> = BTreeMap::new();
    for _ in 0..MAX_FIX_ROUNDS {
        let flagged = workspace.flagged().into_iter().filter(|path| !learned_from.contains(*path));
        let mut round = Vec::new();
        for path in flagged {
            round.extend(workspace.fix(path, safety).map(|fixed| (path.clone(), fixed)));
        }
        if round.is_empty() {
            return all;
        }
        let mut done = foldhash::HashSet::default();
        for (path, fixed) in round {
            let aliases = names.get(&identity(&path)).cloned().unwrap_or_else(|| vec![&path]);
            if !done.insert(aliases[0].clone()) {
                continue;
            }
            for &alias in &aliases {
                workspace.set_buffer(alias.clone(), fixed.before.with_text(fixed.after.clone()));
            }
            match all.get_mut(aliases[0]) {
                Some(earlier) => {
                    earlier.after = fixed.after;
                    earlier.repairs.extend(fixed.repairs);
                }
                None => drop(all.insert(aliases[0].clone(), fixed)),
            }
        }
        catch_up(workspace);
    }
    tell(Tone::Warning, &format!("stopped fixing at the limit of {MAX_FIX_ROUNDS} rounds"));
    all
}

fn catch_up(workspace: &mut Workspace) {
    while let Some(job) = workspace.next_job() {
        workspace.apply(job.run());
    }
}
