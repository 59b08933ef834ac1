//! One file may have several spellings: a drive letter is written in many ways, and on Windows and
//! macOS letter case does not matter. We use that of the disk, and answer in that of the client.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use tower_lsp::lsp_types::Url;

use crate::files::{identity, spelt_as_on_disk};
use crate::server::convert::path_of;

/// The workspace folders, each with its URI as the client has written it.
#[derive(Clone, Default)]
pub struct Spellings(Arc<Vec<(PathBuf, Url)>>);

impl Spellings {
    pub fn add(&mut self, root: PathBuf, uri: Url) {
        Arc::make_mut(&mut self.0).push((root, uri));
    }

    pub fn path_of(&self, uri: &Url) -> Option<PathBuf> {
        let path = self.under_root(&path_of(uri)?);
        Some(self.on_disk(&path))
    }

    /// With the part that is a workspace folder spelt as that is.
    pub fn under_root(&self, path: &Path) -> PathBuf {
        let lowercase = |path: &Path| PathBuf::from(path.to_string_lossy().to_lowercase());
        let respelt = |(root, _): &(PathBuf, Url)| {
            let own = path.ancestors().find(|it| lowercase(it) == lowercase(root))?;
            (identity(own)? == identity(root)?).then_some(root.join(path.strip_prefix(own).ok()?))
        };
        let other = || self.0.iter().find_map(respelt);
        self.root_of(path).is_none().then(other).flatten().unwrap_or_else(|| path.to_owned())
    }

    /// With the rest spelt as the disk has it.
    pub fn on_disk(&self, path: &Path) -> PathBuf {
        self.root_of(path).map_or_else(|| path.to_owned(), |(root, _)| spelt_as_on_disk(root, path))
    }

    pub fn uri_of(&self, path: &Path) -> Option<Url> {
        let plain = Url::from_file_path(path).ok()?;
        let respelt = |(root, uri): &(PathBuf, Url)| {
            let own = Url::from_file_path(root).ok()?;
            let rest = plain.as_str().strip_prefix(own.as_str().trim_end_matches('/'))?;
            Url::parse(&[uri.as_str().trim_end_matches('/'), rest].concat()).ok()
        };
        Some(self.root_of(path).and_then(respelt).unwrap_or(plain))
    }

    fn root_of(&self, path: &Path) -> Option<&(PathBuf, Url)> {
        self.0.iter().rfind(|(root, _)| path.starts_with(root))
    }
}
