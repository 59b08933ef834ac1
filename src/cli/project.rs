//! From the paths on the command line to a workspace and its files.

use std::path::{Path, PathBuf};

use super::output::{Tone, tell};
use super::progress::Progress;
use super::{Failure, cannot_read};
use crate::config::{CONFIG_FILE, Overrides};
use crate::files::{FilePath, Input, STDIN, normalize, relative};
use crate::syntax::placed;
use crate::workspace::{Job, Workspace};

pub struct Project {
    pub workspace: Workspace,
    current_dir: PathBuf,
    pub files: Vec<InputFile>,
}

pub struct InputFile {
    pub path: FilePath,
    /// Whether the user named the file, and not just its folder.
    pub is_named: bool,
}

impl Project {
    /// Finds the configuration and the files, and reads none of them yet.
    pub fn open(paths: &[PathBuf], mut overrides: Overrides) -> Result<Self, Failure> {
        let current_dir = normalize(
            &std::env::current_dir()
                .map_err(|error| format!("cannot find the working directory: {error}"))?,
        );
        let absolute = |path: &PathBuf| {
            if path == Path::new(STDIN) { path.clone() } else { normalize(&current_dir.join(path)) }
        };
        let paths: Vec<PathBuf> = if paths.is_empty() {
            vec![current_dir.clone()]
        } else {
            paths.iter().map(absolute).collect()
        };
        overrides.schema = overrides.schema.as_ref().map(absolute);
        let workspace = Workspace::new(root_of(&paths, &current_dir), overrides);
        let mut project = Self { workspace, current_dir, files: Vec::new() };
        if let Some(error) = project.workspace.config_error() {
            let file = project.name(&project.workspace.root().join(CONFIG_FILE));
            return Err(placed(file, &error.text, error.span.start, &error.message));
        }
        for path in paths {
            project.find(&path)?;
        }
        project.files.sort_by(|a, b| a.path.cmp(&b.path).then(b.is_named.cmp(&a.is_named)));
        project.files.dedup_by(|a, b| a.path == b.path);
        Ok(project)
    }

    /// The configuration that applies in the working directory, for a command that reads no data
    /// files.
    pub fn here(overrides: Overrides) -> Result<Self, Failure> {
        Self::open(&[STDIN.into()], overrides)
    }

    fn find(&mut self, path: &Path) -> Result<(), Failure> {
        let is_folder = path != Path::new(STDIN)
            && path.metadata().map_err(|error| cannot_read(self.name(path), &error))?.is_dir();
        if is_folder {
            let (files, failures) = self.workspace.scanner().scan(path);
            failures.iter().for_each(|failure| tell(Tone::Warning, &format!("skipped: {failure}")));
            self.files.extend(files.into_iter().map(|path| InputFile { path, is_named: false }));
        } else {
            self.files.push(InputFile { path: path.into(), is_named: true });
        }
        Ok(())
    }

    /// A path as the user would write it from the working directory.
    pub fn name(&self, path: &Path) -> String {
        if path.ends_with(STDIN) { STDIN.to_owned() } else { relative(&self.current_dir, path) }
    }

    pub fn absolute(&self, path: &Path) -> PathBuf {
        normalize(&self.current_dir.join(path))
    }

    /// Reads the files into the workspace, and runs the jobs that `next` hands out.
    pub fn analyse(&mut self, next: fn(&mut Workspace) -> Option<Job>) -> Result<(), Failure> {
        for InputFile { path, is_named } in &self.files {
            // A pipe can be read only once, so its text is kept.
            if *is_named && (**path == *Path::new(STDIN) || !path.is_file()) {
                let text = Input::named(path, |stream| stream).and_then(|input| input.into_text());
                let text = text.map_err(|error| cannot_read(self.name(path), &error))?;
                self.workspace.set_buffer(self.workspace.root().join(path).into(), text);
            } else {
                self.workspace.add(path.clone());
            }
        }
        let total = self.workspace.file_count();
        // Each file is read, and then checked.
        let progress = Progress::of_files(2 * total);
        while let Some(job) = next(&mut self.workspace) {
            self.workspace.apply(job.run());
            let (to_load, to_check) = self.workspace.backlog();
            progress.reach((2 * total).saturating_sub(2 * to_load + to_check));
        }
        progress.finish();
        Ok(())
    }
}

/// The nearest folder with a configuration at or above the paths. Without one, the working
/// directory if it holds them all, or else the folder that does.
fn root_of(paths: &[PathBuf], current_dir: &Path) -> PathBuf {
    let real: Vec<&PathBuf> = paths.iter().filter(|path| path.is_file() || path.is_dir()).collect();
    let holds_all =
        |folder: &&Path| folder.is_dir() && real.iter().all(|path| path.starts_with(folder));
    let common =
        real.first().and_then(|first| first.ancestors().find(holds_all)).unwrap_or(current_dir);
    let configured = common.ancestors().find(|folder| folder.join(CONFIG_FILE).is_file());
    configured
        .unwrap_or(if common.starts_with(current_dir) { current_dir } else { common })
        .to_owned()
}
