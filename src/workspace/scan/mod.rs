//! Which files in a folder are data.

mod ignores;
mod omissions;
mod pattern;

pub use omissions::Omission;
pub use pattern::Pattern;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::config::Config;
use crate::files::{
    FilePath, has_json_extension, has_yaml_extension, is_inside, spelt_as_on_disk,
    uncompressed_name,
};
use ignores::{Ignores, OnFolder};

/// Folders that tools fill. Hidden folders are skipped as well.
const SKIPPED_FOLDERS: [&str; 6] =
    ["node_modules", "bower_components", "jspm_packages", "site-packages", "__pycache__", "venv"];
/// Hidden folders that people keep workflows in. Only their YAML is read.
const WORKFLOW_FOLDERS: [&str; 5] = [".github", ".gitea", ".forgejo", ".circleci", ".woodpecker"];
const IGNORE_FILES: [&str; 2] = [".gitignore", ".ignore"];

#[derive(Default)]
pub struct Scan {
    /// Sorted.
    pub data: Vec<FilePath>,
    /// The other files, which a value may name.
    pub others: Vec<FilePath>,
    /// The files that would be data if YAML were read.
    pub unread_yaml: Vec<FilePath>,
    /// A line for each place that could not be listed.
    pub failures: Vec<String>,
}

/// Walks folders by the rules of one workspace. Make a new one when an ignore file changes.
pub struct Scanner {
    root: PathBuf,
    config: Arc<Config>,
    reads_yaml: bool,
    ignores: Ignores,
    pub on_folder: OnFolder,
    /// Told of each link that has the name of a data file, wherever it leads.
    pub on_link: Box<dyn Fn(&Path) + Send + Sync>,
    /// Told of each file that would be taken if it were not compressed.
    pub on_compressed: Box<dyn Fn(&Path) + Send + Sync>,
}

impl Scanner {
    pub fn new(root: &Path, config: Arc<Config>, reads_yaml: bool) -> Self {
        Self {
            root: root.to_owned(),
            config,
            reads_yaml,
            ignores: Ignores::default(),
            on_folder: Arc::new(|_| {}),
            on_link: Box::new(|_| {}),
            on_compressed: Box::new(|_| {}),
        }
    }

    pub fn is_ignore_file(path: &Path) -> bool {
        IGNORE_FILES.iter().any(|name| path.ends_with(name))
    }

    pub fn scan(&self, folder: &Path) -> Scan {
        self.scan_for(folder, &|path, reads_yaml| self.is_data_if(path, reads_yaml))
    }

    /// `is_wanted_if` is also told whether YAML is read.
    fn scan_for(&self, folder: &Path, is_wanted_if: &(dyn Fn(&Path, bool) -> bool + Sync)) -> Scan {
        let is_wanted = |path: &Path| is_wanted_if(path, self.reads_yaml);
        let mut scan = Scan::default();
        let Scan { data: files, others, unread_yaml, failures } = &mut scan;
        let root = self.root.clone();
        let config = Arc::clone(&self.config);
        let is_entered =
            move |path: &Path, is_folder| omission(&root, &config, path, is_folder).is_none();
        ignores::walk(folder, Arc::new(is_entered), &self.on_folder, &mut |entry| match entry {
            Ok(entry) if entry.depth() == 0 || entry.file_type().is_some_and(|t| t.is_dir()) => {}
            Ok(entry) if self.is_beside_workflows(folder, entry.path()) => {}
            Ok(entry) if !is_wanted(entry.path()) => {
                if has_yaml_extension(entry.path()) && is_wanted_if(entry.path(), true) {
                    unread_yaml.push(entry.path().into());
                }
                if uncompressed_name(entry.path()).is_some_and(|path| is_wanted(&path)) {
                    (self.on_compressed)(entry.path());
                }
                others.push(entry.path().into());
            }
            Ok(entry) if self.may_follow(entry.path(), entry.path_is_symlink()) => {
                files.push(entry.path().into())
            }
            Ok(entry) => failures.push(format!(
                "{}: the link leads to no file in the workspace",
                entry.path().display()
            )),
            Err(error) => failures.push(error.to_string()),
        });
        files.sort();
        scan
    }

    /// As [`Scanner::scan`], for what a scan of the root would find at or below `path`.
    pub fn scan_path(&mut self, path: &Path) -> Scan {
        match path.symlink_metadata() {
            Ok(_) if path == self.root => self.scan(path),
            // After a rename that changes only letter case, the old name may still open the file.
            Ok(_) if spelt_as_on_disk(&self.root, path) != path => Default::default(),
            Ok(metadata) if !self.is_reached(path, metadata.is_dir()) => Default::default(),
            Ok(metadata) if metadata.is_dir() => {
                let mut scan = self.scan(path);
                for files in [&mut scan.data, &mut scan.others] {
                    files.retain(|file| !self.is_beside_workflows(&self.root, file));
                }
                scan
            }
            Ok(metadata) if self.is_data(path) && self.may_follow(path, metadata.is_symlink()) => {
                Scan { data: vec![path.into()], ..Scan::default() }
            }
            Ok(_) if !self.is_data(path) => Scan { others: vec![path.into()], ..Scan::default() },
            _ => Default::default(),
        }
    }

    /// Whether a scan of the root would not pass `path` by.
    pub fn is_reached(&mut self, path: &Path, is_folder: bool) -> bool {
        let Ok(inner) = path.strip_prefix(&self.root) else { return false };
        let mut steps = path.ancestors().take(inner.components().count());
        steps.all(|step| {
            omission(&self.root, &self.config, step, is_folder || step != path).is_none()
        }) && (is_folder || !self.is_beside_workflows(&self.root, path))
            && !self.ignores.hide(&self.root, path, is_folder)
    }

    /// Whether a file's name, or the configuration, makes it data.
    pub fn is_data(&self, path: &Path) -> bool {
        self.is_data_if(path, self.reads_yaml)
    }

    fn is_data_if(&self, path: &Path, reads_yaml: bool) -> bool {
        has_json_extension(path)
            || (reads_yaml && has_yaml_extension(path))
            || self.config.includes(inner(&self.root, path))
    }

    /// Whether a scan from `start` reaches a file only by looking for workflows, and it is none.
    fn is_beside_workflows(&self, start: &Path, file: &Path) -> bool {
        let is_unnamed = |folder: &Path| is_workflow_folder(folder) && !self.config.names(folder);
        let below =
            file.as_os_str().as_encoded_bytes().get(start.as_os_str().len()..).unwrap_or_default();
        below.windows(2).any(|pair| matches!(pair, b"/." | b"\\."))
            && !has_yaml_extension(file)
            && inner(start, file).ancestors().any(is_unnamed)
    }

    /// A link counts only if it leads to a file in the workspace.
    fn may_follow(&self, path: &Path, is_link: bool) -> bool {
        if is_link {
            (self.on_link)(path);
        }
        !is_link || (path.is_file() && is_inside(&self.root, path))
    }
}

fn is_workflow_folder(path: &Path) -> bool {
    WORKFLOW_FOLDERS.iter().any(|name| path.ends_with(name))
}

fn inner<'a>(root: &Path, path: &'a Path) -> &'a Path {
    path.strip_prefix(root).unwrap_or(path)
}

/// Why a scan passes `path` by, ignore files and extensions aside.
fn omission(root: &Path, config: &Config, path: &Path, is_folder: bool) -> Option<Omission> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let inner = inner(root, path);
    if config.excludes(inner) {
        return Some(Omission::Excluded);
    }
    let is_generated =
        || is_folder && (SKIPPED_FOLDERS.contains(&&*name) || path.join("CACHEDIR.TAG").exists());
    let is_hidden = name.starts_with('.') && !(is_folder && is_workflow_folder(path));
    let hidden = is_hidden.then_some(Omission::Hidden);
    hidden
        .or_else(|| is_generated().then_some(Omission::Generated))
        .filter(|_| !config.names(inner))
}
