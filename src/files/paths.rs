//! Paths as tagwise compares, confines and shows them.

use std::path::{Component, Path, PathBuf, Prefix};

/// `path` without `.` and `..`, and with a drive letter in one case. Links are not followed.
pub fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() => drop(normal.pop()),
            Component::Prefix(prefix) if matches!(prefix.kind(), Prefix::Disk(_)) => {
                normal.push(prefix.as_os_str().to_ascii_uppercase());
            }
            other => normal.push(other),
        }
    }
    normal
}

/// Whether `path`, which need not exist, lies in `root` once links are followed.
pub fn is_inside(root: &Path, path: &Path) -> bool {
    let path = normalize(path);
    // On Windows, merely looking at a path on another share would use the network.
    if volume(&path).is_some_and(|theirs| !is_local(theirs) && volume(root) != Some(theirs)) {
        return false;
    }
    let existing = path.ancestors().find(|ancestor| ancestor.symlink_metadata().is_ok());
    let real = existing.and_then(|existing| existing.canonicalize().ok());
    real.zip(root.canonicalize().ok()).is_some_and(|(real, root)| real.starts_with(root))
}

pub fn confine(root: &Path, path: &Path) -> Result<(), String> {
    is_inside(root, path)
        .then_some(())
        .ok_or_else(|| format!("{} lies outside the workspace", path.display()))
}

fn volume(path: &Path) -> Option<Prefix<'_>> {
    match path.components().next()? {
        Component::Prefix(prefix) => Some(prefix.kind()),
        _ => None,
    }
}

fn is_local(volume: Prefix) -> bool {
    matches!(volume, Prefix::Disk(_) | Prefix::VerbatimDisk(_))
}

/// The way from the folder `base` to `path`, with forward slashes.
pub fn relative(base: &Path, path: &Path) -> String {
    let shared = base.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return path.display().to_string();
    }
    let up = base.components().skip(shared).map(|_| "..".into());
    let down =
        path.components().skip(shared).map(|component| component.as_os_str().to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}
