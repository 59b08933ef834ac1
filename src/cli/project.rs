//! From the paths on the command line to a workspace and its files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::mpsc::channel;

use super::output::{Tone, tell};
use super::targets::{
    Target, refuse_foreign_data, refuse_foreign_schema, targets, tell_of_unread_yaml,
};
use super::{Failure, cannot_read};
use crate::config::{CONFIG_FILE, Overrides};
use crate::files::{
    FilePath, History, STDIN, SchemaLink, Tracked, normalize, relative, repository_root,
};
use crate::syntax::{listing, with_position};
use crate::workspace::{Omission, Scan, Workspace};

pub struct Project {
    pub workspace: Workspace,
    current_dir: PathBuf,
    pub files: Vec<InputFile>,
    /// The files that are read only for what they teach.
    pub learned_from: BTreeSet<FilePath>,
}

pub struct InputFile {
    pub path: FilePath,
    /// Whether the user named the file, and not just its folder.
    pub is_named: bool,
    /// Whether it is taken for YAML if it has no name.
    pub may_be_yaml: bool,
}

/// The files that scans have passed over.
#[derive(Default)]
struct Unread {
    compressed: BTreeSet<PathBuf>,
    yaml: BTreeSet<FilePath>,
}

impl Project {
    /// Finds the configuration and the files, and reads none of them yet.
    pub fn open(paths: &[PathBuf], overrides: Overrides) -> Result<Self, Failure> {
        Self::learning_from(paths, &[], overrides)
    }

    /// As [`Project::open`], with more paths that are only learned from.
    pub fn learning_from(
        paths: &[PathBuf],
        more: &[PathBuf],
        mut overrides: Overrides,
    ) -> Result<Self, Failure> {
        let current_dir = current_dir()?;
        let sources = if more.is_empty() { Vec::new() } else { targets(more, &current_dir)? };
        let targets = targets(paths, &current_dir)?;
        let root = Some(root_of(&targets, &current_dir))
            .filter(|root| root.join(CONFIG_FILE).is_file())
            .unwrap_or_else(|| root_of(targets.iter().chain(&sources), &current_dir));
        if overrides.schema.is_some() {
            overrides.named = targets.iter().map(|target| root.join(&target.path)).collect();
        }
        let workspace = Workspace::new(root, overrides);
        let mut project =
            Self { workspace, current_dir, files: Vec::new(), learned_from: BTreeSet::new() };
        if let Some(error) = project.workspace.config_error() {
            let file = project.name(&project.workspace.root().join(CONFIG_FILE));
            return Err(with_position(file, &error.text, error.span.start, &error.message));
        }
        let mut unread = Unread::default();
        targets.iter().try_for_each(|target| project.find(target, &mut unread))?;
        let has_found_none = project.files.is_empty();
        project.find_sources(&targets, &sources, &mut unread)?;
        if has_found_none {
            let mut scanner = project.workspace.scanner();
            targets
                .iter()
                .for_each(|target| target.tell_omissions(&mut scanner, &project.current_dir));
        } else {
            project.tell_compressed(unread.compressed);
        }
        project.tell_yaml(unread.yaml);
        project.files.sort_by(|a, b| a.path.cmp(&b.path).then(b.is_named.cmp(&a.is_named)));
        project.files.dedup_by(|a, b| a.path == b.path);
        Ok(project)
    }

    /// The configuration that applies in the working directory, for a command that reads no data
    /// files.
    pub fn here(overrides: Overrides) -> Result<Self, Failure> {
        Self::open(&[STDIN.into()], overrides)
    }

    /// Adds the target's files, and notes those that a scan passes over.
    fn find(&mut self, target: &Target, unread: &mut Unread) -> Result<(), Failure> {
        let (path, may_be_yaml) = (target.path.as_path(), self.workspace.reads_yaml());
        let is_folder = path != Path::new(STDIN)
            && path.metadata().map_err(|error| cannot_read(self.name(path), &error))?.is_dir();
        if is_folder {
            let (mut scanner, (sender, passed_over)) = (self.workspace.scanner(), channel());
            scanner.on_compressed = Box::new(move |path| _ = sender.send(path.to_owned()));
            let Scan { data: mut files, mut others, mut unread_yaml, .. } =
                target.scan(&mut scanner, &self.current_dir)?;
            if self.workspace.overrides().tracked {
                let mut tracked = Tracked::default();
                for list in [&mut files, &mut others, &mut unread_yaml] {
                    list.retain(|path| tracked.has(path));
                }
            }
            self.workspace.replace_others_under(path, others);
            unread.compressed.extend(passed_over.try_iter());
            unread.yaml.extend(unread_yaml);
            self.files.extend(files.into_iter().map(|path| InputFile {
                path,
                is_named: false,
                may_be_yaml,
            }));
        } else {
            refuse_foreign_data(path, &self.name(path))?;
            self.files.push(InputFile { path: path.into(), is_named: true, may_be_yaml });
        }
        Ok(())
    }

    /// For a file under both a checked path and `--learn-from`, the nearer path wins, and in a tie
    /// it is checked.
    fn find_sources(
        &mut self,
        targets: &[Target],
        sources: &[Target],
        unread: &mut Unread,
    ) -> Result<(), Failure> {
        if sources.is_empty() {
            return Ok(());
        }
        let reported: BTreeSet<FilePath> = self.files.iter().map(|it| it.path.clone()).collect();
        let count = self.files.len();
        sources.iter().try_for_each(|source| self.find(source, unread))?;
        let mut is_source: BTreeMap<&Path, bool> = BTreeMap::new();
        is_source.extend(sources.iter().map(|source| (source.path.as_path(), true)));
        is_source.extend(targets.iter().map(|target| (target.path.as_path(), false)));
        let only_teaches = |path: &&FilePath| {
            !reported.contains(*path)
                || path.ancestors().find_map(|above| is_source.get(above)) == Some(&true)
        };
        let found = self.files[count..].iter().map(|file| &file.path).filter(only_teaches);
        self.learned_from = found.map(|path| self.workspace.root().join(path).into()).collect();
        Ok(())
    }

    fn tell_compressed(&self, mut paths: BTreeSet<PathBuf>) {
        self.files
            .iter()
            .filter(|file| file.is_named)
            .for_each(|file| _ = paths.remove(&*file.path));
        if !paths.is_empty() {
            let names = listing(paths.iter().map(|path| self.name(path)));
            tell(Tone::Note, &format!("passed over {names}: {}", Omission::Compressed));
        }
    }

    fn tell_yaml(&self, mut paths: BTreeSet<FilePath>) {
        self.files.iter().for_each(|file| _ = paths.remove(&file.path));
        tell_of_unread_yaml(paths.len());
    }

    pub fn absolute(&self, path: &Path) -> PathBuf {
        normalize(&self.current_dir.join(path))
    }

    /// Takes as new all that has changed since a revision, if one is given.
    pub fn compare_since(&mut self, revision: Option<&str>) -> Result<(), Failure> {
        if let Some(revision) = revision {
            let history = History::since(self.workspace.root(), revision);
            self.workspace
                .set_history(history.map_err(|cause| format!("--since: {cause}"))?.into());
        }
        Ok(())
    }

    /// A path as the user would write it from the working directory.
    pub fn name(&self, path: &Path) -> String {
        if path.ends_with(STDIN) { STDIN.to_owned() } else { relative(&self.current_dir, path) }
    }

    /// A path from the root of the repository that the command runs in, or else of the file's own.
    pub fn name_in_repository(&self, path: &Path) -> String {
        let within_repository = || {
            let folder = path.parent()?.canonicalize().ok().filter(|_| !path.ends_with(STDIN))?;
            let ours = repository_root(&self.current_dir).filter(|top| folder.starts_with(top));
            let top = ours.or_else(|| repository_root(&folder))?;
            Some(relative(&top, &folder.join(path.file_name()?)))
        };
        within_repository().unwrap_or_else(|| self.name(path))
    }

    /// Says what git could not supply, as that makes findings new.
    pub fn tell_git_problems(&self) {
        let history = self.workspace.history().into_iter();
        let problems = history.flat_map(|history| history.take_problems(&self.current_dir));
        problems.for_each(|problem| tell(Tone::Note, &problem));
    }
}

fn current_dir() -> Result<PathBuf, Failure> {
    let folder = std::env::current_dir()
        .map_err(|error| format!("cannot find the working directory: {error}"))?;
    Ok(normalize(&folder))
}

/// The root of the workspace that a file would belong to, whether it exists or not.
pub fn root_around(file: &Path) -> Result<PathBuf, Failure> {
    let current_dir = current_dir()?;
    let file = normalize(&current_dir.join(file));
    let folder = file.ancestors().skip(1).find(|it| it.is_dir()).unwrap_or(&current_dir);
    Ok(root_of(&[Target::of(folder)], &current_dir))
}

/// The schema that an argument names.
pub fn schema_link(argument: &Path) -> Result<SchemaLink, Failure> {
    let folder = current_dir()?;
    let link = SchemaLink::parse(argument, &folder);
    let name = relative(&folder, &link);
    link.metadata().map_err(|error| cannot_read(&name, &error))?;
    refuse_foreign_schema(&link, &name)?;
    Ok(link)
}

/// The nearest folder with a configuration at or above the paths. Without one, the working
/// directory if it holds them all, or else the folder that does.
fn root_of<'a>(targets: impl IntoIterator<Item = &'a Target>, current_dir: &Path) -> PathBuf {
    let paths = targets.into_iter().map(|target| &target.path);
    let real: Vec<&PathBuf> = paths.filter(|path| path.is_file() || path.is_dir()).collect();
    let holds_all =
        |folder: &&Path| folder.is_dir() && real.iter().all(|path| path.starts_with(folder));
    let common =
        real.first().and_then(|first| first.ancestors().find(holds_all)).unwrap_or(current_dir);
    let configured = common.ancestors().find(|folder| folder.join(CONFIG_FILE).is_file());
    configured
        .unwrap_or(if common.starts_with(current_dir) { current_dir } else { common })
        .to_owned()
}
