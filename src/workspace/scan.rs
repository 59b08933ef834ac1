//! Which files in a folder are data.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::{IncrementalIgnore, WalkBuilder};

use crate::config::Config;
use crate::files::{FilePath, is_inside};

const EXTENSIONS: [&str; 7] = ["json", "jsonc", "jsonl", "ndjson", "geojson", "topojson", "ipynb"];
/// Folders that tools fill. Hidden folders are skipped as well.
const SKIPPED_FOLDERS: [&str; 6] =
    ["node_modules", "bower_components", "jspm_packages", "site-packages", "__pycache__", "venv"];
const IGNORE_FILES: [&str; 2] = [".gitignore", ".ignore"];

/// Walks folders by the rules of one workspace. Make a new one when an ignore file changes.
pub struct Scanner {
    root: PathBuf,
    config: Arc<Config>,
    ignores: Option<IncrementalIgnore>,
    /// Told of each folder before it is listed.
    pub on_folder: Box<dyn Fn(&Path) + Send>,
}

impl Scanner {
    pub fn new(root: &Path, config: Arc<Config>) -> Self {
        Self { root: root.to_owned(), config, ignores: None, on_folder: Box::new(|_| {}) }
    }

    pub fn is_ignore_file(path: &Path) -> bool {
        IGNORE_FILES.iter().any(|name| path.ends_with(name))
    }

    /// The data files in `folder`, sorted, and a line for each place that could not be listed.
    pub fn scan(&self, folder: &Path) -> (Vec<FilePath>, Vec<String>) {
        let (mut files, mut failures) = (Vec::new(), Vec::new());
        let root = self.root.clone();
        let config = Arc::clone(&self.config);
        let mut walker = walker(folder);
        walker.filter_entry(move |entry| {
            !is_skipped(&root, &config, entry.path(), entry.file_type().is_some_and(|t| t.is_dir()))
        });
        for entry in walker.build() {
            match entry {
                Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_dir()) => {
                    (self.on_folder)(entry.path())
                }
                Ok(entry) if !self.is_data(entry.path()) => {}
                Ok(entry) if self.may_follow(entry.path(), entry.path_is_symlink()) => {
                    files.push(entry.path().into())
                }
                Ok(entry) => failures.push(format!(
                    "{}: the link leads to no file in the workspace",
                    entry.path().display()
                )),
                Err(error) => failures.push(error.to_string()),
            }
        }
        files.sort();
        (files, failures)
    }

    /// As [`Scanner::scan`], for what a scan of the root would find at or below `path`.
    pub fn scan_path(&mut self, path: &Path) -> (Vec<FilePath>, Vec<String>) {
        match path.symlink_metadata() {
            Ok(_) if path == self.root => self.scan(path),
            Ok(metadata) if !self.is_reached(path, metadata.is_dir()) => Default::default(),
            Ok(metadata) if metadata.is_dir() => self.scan(path),
            Ok(metadata) if self.is_data(path) && self.may_follow(path, metadata.is_symlink()) => {
                (vec![path.into()], Vec::new())
            }
            _ => Default::default(),
        }
    }

    /// Whether a scan of the root would not pass `path` by.
    pub fn is_reached(&mut self, path: &Path, is_folder: bool) -> bool {
        let Ok(inner) = path.strip_prefix(&self.root) else { return false };
        let mut above = path.ancestors().take(inner.components().count());
        if above.any(|step| is_skipped(&self.root, &self.config, step, is_folder || step != path)) {
            return false;
        }
        if self.ignores.is_none() {
            self.ignores = walker(&self.root).build_matchers().pop();
        }
        self.ignores.as_mut().is_none_or(|ignores| !ignores.matched(inner, is_folder).is_ignore())
    }

    /// Whether a file's name, or the configuration, makes it data.
    pub fn is_data(&self, path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default();
        EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
            || self.config.includes(inner(&self.root, path))
    }

    /// A link counts only if it leads to a file in the workspace.
    fn may_follow(&self, path: &Path, is_link: bool) -> bool {
        !is_link || (path.is_file() && is_inside(&self.root, path))
    }
}

fn walker(folder: &Path) -> WalkBuilder {
    let mut walker = WalkBuilder::new(folder);
    walker.require_git(false).hidden(false);
    walker
}

fn inner<'a>(root: &Path, path: &'a Path) -> &'a Path {
    path.strip_prefix(root).unwrap_or(path)
}

fn is_skipped(root: &Path, config: &Config, path: &Path, is_folder: bool) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let is_generated = is_folder
        && (SKIPPED_FOLDERS.contains(&name.as_ref()) || path.join("CACHEDIR.TAG").exists());
    let inner = inner(root, path);
    config.excludes(inner) || ((is_generated || name.starts_with('.')) && !config.names(inner))
}
