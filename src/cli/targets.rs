//! What the paths on the command line stand for, and what is said when that cannot be read.

use std::path::{Path, PathBuf};

use super::Failure;
use super::output::{Tone, tell};
use crate::files::{STDIN, foreign_format, normalize, read_text, relative};
use crate::syntax::{Syntax, Tree, counted, listing};
use crate::workspace::{Pattern, Scan, Scanner};

/// An absolute path, or `-`.
pub struct Target {
    pub path: PathBuf,
    /// What is wanted below the path, and the argument that says so.
    pattern: Option<(Pattern, PathBuf)>,
}

/// The arguments with their globs expanded. One with `**` is left for the scan.
pub fn targets(arguments: &[PathBuf], current_dir: &Path) -> Result<Vec<Target>, Failure> {
    let target = |path: &Path, pattern| Target {
        path: if path == Path::new(STDIN) {
            STDIN.into()
        } else {
            normalize(&current_dir.join(path))
        },
        pattern,
    };
    let mut targets = Vec::new();
    for argument in arguments {
        match Pattern::of(argument)?.filter(Pattern::is_recursive) {
            Some(pattern) if !pattern.folder.is_dir() => return Err(no_match(argument)),
            Some(pattern) => {
                targets.push(target(&pattern.folder.clone(), Some((pattern, argument.clone()))))
            }
            None => targets.extend(expanded(argument)?.iter().map(|path| target(path, None))),
        }
    }
    targets.extend(arguments.is_empty().then(|| target(current_dir, None)));
    Ok(targets)
}

/// The paths that an argument stands for: itself, unless it is a glob.
pub fn expanded(argument: &Path) -> Result<Vec<PathBuf>, Failure> {
    let paths = Pattern::of(argument)?.map_or_else(|| vec![argument.into()], |glob| glob.expand());
    if paths.is_empty() { Err(no_match(argument)) } else { Ok(paths) }
}

fn no_match(argument: &Path) -> Failure {
    format!("no file matches {}", argument.display())
}

impl Target {
    pub fn of(path: &Path) -> Self {
        Self { path: path.to_owned(), pattern: None }
    }

    /// The files that are wanted in a folder.
    pub fn scan(&self, scanner: &mut Scanner, current_dir: &Path) -> Result<Scan, Failure> {
        let scan = match &self.pattern {
            Some((pattern, _)) => scanner.scan_matching(&self.path, pattern),
            None => scanner.scan(&self.path),
        };
        scan.failures
            .iter()
            .for_each(|failure| tell(Tone::Warning, &format!("skipped: {failure}")));
        match &self.pattern {
            Some((_, argument)) if scan.data.is_empty() => {
                self.tell_omissions(scanner, current_dir);
                tell_of_unread_yaml(scan.unread_yaml.len());
                Err(no_match(argument))
            }
            _ => Ok(scan),
        }
    }

    pub fn tell_omissions(&self, scanner: &mut Scanner, current_dir: &Path) {
        let name =
            |path: &PathBuf| relative(current_dir, path) + if path.is_dir() { "/" } else { "" };
        let omissions = scanner.omissions(&self.path);
        for (reason, paths) in &omissions {
            tell(Tone::Note, &format!("passed over {}: {reason}", listing(paths.iter().map(name))));
        }
        if !omissions.is_empty() {
            tell(Tone::Note, "to read a file or a folder all the same, name it");
        }
    }
}

pub fn tell_of_unread_yaml(count: usize) {
    if count > 0 {
        let (files, pronoun) =
            (counted(count, "YAML file"), if count == 1 { "it" } else { "them" });
        tell(Tone::Note, &format!("passed over {files}; --yaml reads {pronoun}"));
    }
}

/// The format that a file's name gives, unless it holds JSON after all.
fn real_format(path: &Path) -> Option<&'static str> {
    let is_not_json =
        || read_text(path).is_ok_and(|source| !Tree::of_json(&source.text).errors.is_empty());
    foreign_format(path).filter(|_| is_not_json())
}

pub fn refuse_foreign_data(path: &Path, name: &str) -> Result<(), Failure> {
    let format = (Syntax::named_by(path) != Syntax::Yaml).then(|| real_format(path)).flatten();
    format.map_or(Ok(()), |it| Err(format!("{name} is {it}, and tagwise reads only JSON and YAML")))
}

pub fn refuse_foreign_schema(path: &Path, name: &str) -> Result<(), Failure> {
    real_format(path).map_or(Ok(()), |it| Err(format!("{name} is {it}, and a schema must be JSON")))
}
