//! Which files in a folder are data.

mod ignores;
mod omissions;
mod pattern;

pub use omissions::Omission;
pub use pattern::Pattern;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::config::Config;
use crate::files::{FilePath, has_json_extension, is_inside, uncompressed_name};
use ignores::{Ignores, OnFolder};

/// Folders that tools fill. Hidden folders are skipped as well.
const SKIPPED_FOLDERS: [&str; 6] =
    ["node_modules", "bower_components", "jspm_packages", "site-packages", "__pycache__", "venv"];
const IGNORE_FILES: [&str; 2] = [".gitignore", ".ignore"];

#[derive(Default)]
pub struct Scan {
    /// Sorted.
    pub data: Vec<FilePath>,
    /// The other files, which a value may name.
    pub others: Vec<FilePath>,
    /// A line for each place that could not be listed.
    pub failures: Vec<String>,
}

/// Walks folders by the rules of one workspace. Make a new one when an ignore file changes.
pub struct Scanner {
    root: PathBuf,
    config: Arc<Config>,
    ignores: Ignores,
    pub on_folder: OnFolder,
    /// Told of each link that has the name of a data file, wherever it leads.
    pub on_link: Box<dyn Fn(&Path) + Send + Sync>,
    /// Told of each file that would be taken if it were not compressed.
    pub on_compressed: Box<dyn Fn(&Path) + Send + Sync>,
}

impl Scanner {
    pub fn new(root: &Path, config: Arc<Config>) -> Self {
        Self {
            root: root.to_owned(),
            config,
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
        self.scan_for(folder, &|path| self.is_data(path))
    }

    fn scan_for(&self, folder: &Path, is_wanted: &(dyn Fn(&Path) -> bool + Sync)) -> Scan {
        let mut scan = Scan::default();
        let Scan { data: files, others, failures } = &mut scan;
        let root = self.root.clone();
        let config = Arc::clone(&self.config);
        let is_entered =
            move |path: &Path, is_folder| omission(&root, &config, path, is_folder).is_none();
        ignores::walk(folder, Arc::new(is_entered), &self.on_folder, &mut |entry| match entry {
            Ok(entry) if entry.depth() == 0 || entry.file_type().is_some_and(|t| t.is_dir()) => {}
            Ok(entry) if !is_wanted(entry.path()) => {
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
            Ok(metadata) if !self.is_reached(path, metadata.is_dir()) => Default::default(),
            Ok(metadata) if metadata.is_dir() => self.scan(path),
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
        }) && !self.ignores.hide(&self.root, path, is_folder)
    }

    /// Whether a file's name, or the configuration, makes it data.
    pub fn is_data(&self, path: &Path) -> bool {
        has_json_extension(path) || self.config.includes(inner(&self.root, path))
    }

    /// A link counts only if it leads to a file in the workspace.
    fn may_follow(&self, path: &Path, is_link: bool) -> bool {
        if is_link {
            (self.on_link)(path);
        }
        !is_link || (path.is_file() && is_inside(&self.root, path))
    }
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
    let hidden = name.starts_with('.').then_some(Omission::Hidden);
    hidden
        .or_else(|| is_generated().then_some(Omission::Generated))
        .filter(|_| !config.names(inner))
}
