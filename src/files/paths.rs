//! Paths as tagwise compares, confines and shows them.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::ops::Deref;
use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf, Prefix};
use std::sync::Arc;

/// Absolute and normalized; shared, since several tables name each file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FilePath(Arc<Path>);

impl FilePath {
    /// Equal for the clones of one path, and quicker to compare than that.
    pub fn address(&self) -> *const Path {
        Arc::as_ptr(&self.0)
    }
}

/// The order of [`Path`], without parsing components: a normalized path needs none of that.
impl Ord for FilePath {
    fn cmp(&self, other: &Self) -> Ordering {
        if Arc::ptr_eq(&self.0, &other.0) {
            return Ordering::Equal;
        }
        let [ours, theirs] = [self, other].map(|path| path.0.as_os_str().as_encoded_bytes());
        let blocks = ours.as_chunks().0.iter().zip(theirs.as_chunks().0);
        let mut shared = 0;
        for (&a, &b) in blocks {
            let difference = u128::from_le_bytes(a) ^ u128::from_le_bytes(b);
            if difference != 0 {
                shared += difference.trailing_zeros() as usize / 8;
                break;
            }
            shared += size_of::<u128>();
        }
        let rank = |&byte: &u8| if byte == MAIN_SEPARATOR as u8 { 0 } else { byte };
        let difference = ours[shared..].iter().zip(&theirs[shared..]).find(|(a, b)| a != b);
        difference.map_or(ours.len().cmp(&theirs.len()), |(a, b)| rank(a).cmp(&rank(b)))
    }
}

impl PartialOrd for FilePath {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Deref for FilePath {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.0
    }
}

impl AsRef<Path> for FilePath {
    fn as_ref(&self) -> &Path {
        &self.0
    }
}

impl Borrow<Path> for FilePath {
    fn borrow(&self) -> &Path {
        &self.0
    }
}

impl From<&Path> for FilePath {
    fn from(path: &Path) -> Self {
        // Windows takes either separator, and the order is by bytes.
        match cfg!(windows) && path.as_os_str().as_encoded_bytes().contains(&b'/') {
            true => Self(normalize(path).into()),
            false => Self(path.into()),
        }
    }
}

impl From<PathBuf> for FilePath {
    fn from(path: PathBuf) -> Self {
        path.as_path().into()
    }
}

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

/// The same for all names of one file, by whichever kind of link.
pub fn identity(path: &Path) -> Option<file_id::FileId> {
    file_id::get_file_id(path).ok()
}

/// `path` with each name below `root` in the letter case that its folder lists. It stays as it is
/// where case matters.
pub fn spelt_as_on_disk(root: &Path, path: &Path) -> PathBuf {
    let mut spelt = root.to_owned();
    for name in path.strip_prefix(root).unwrap_or(path) {
        let text = name.to_string_lossy();
        let (lowercase, uppercase) = (text.to_lowercase(), text.to_uppercase());
        let ignores_case = lowercase != uppercase
            && [&lowercase, &uppercase].iter().all(|it| spelt.join(it).exists());
        let entries =
            ignores_case.then(|| spelt.read_dir().ok()).flatten().into_iter().flatten().flatten();
        let alike = entries
            .map(|it| it.file_name())
            .filter(|it| it.to_string_lossy().to_lowercase() == lowercase);
        spelt.push(alike.min_by_key(|it| it != name).as_deref().unwrap_or(name));
    }
    spelt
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
    let below = path.to_str().zip(base.to_str()).and_then(|(path, base)| path.strip_prefix(base));
    if let Some(inner) = below
        .and_then(|rest| rest.strip_prefix('/'))
        .filter(|_| MAIN_SEPARATOR == '/' && base.is_absolute())
    {
        return inner.to_owned();
    }
    let shared = base.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return path.display().to_string();
    }
    let up = base.components().skip(shared).map(|_| "..".into());
    let down =
        path.components().skip(shared).map(|component| component.as_os_str().to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}
