//! The text that a blob stands for.
//!
//! That need not be what git stores. A filter may have changed it, and a partial clone may lack
//! it. tagwise runs no filter and fetches nothing, but the working file is that text for as long as
//! the index knows it to be unchanged.

use std::fmt;
use std::path::Path;

use gix::ObjectId;
use gix::index::entry::{Stat, stat::Options};

use crate::files::disk::{open_regular, read_text, unpacked_bytes};
use crate::syntax::{Source, Syntax, Tree, Value, decode, is_lfs_pointer};

/// Why the committed text of a file cannot be had.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unavailable {
    Missing,
    InLfs,
    NotJson,
}

impl fmt::Display for Unavailable {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Missing => {
                "it is missing from this clone; a partial clone fetches it when `git diff` shows it"
            }
            Self::InLfs => "git has only an LFS pointer to it; `git lfs fetch --all` gets the text",
            Self::NotJson => "git does not store it as JSON, and tagwise runs no git filter",
        })
    }
}

/// How sure the index is that a working file was made from a blob.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Match {
    No,
    /// It has the recorded size and time, but git itself would read it to be sure.
    Likely,
    Certain,
}

/// The text of `blob`, which was committed as `name`. The working file at `inner` below `top` may
/// be a checkout of it, and the index may have that under either path.
pub fn text_of(
    repository: &gix::Repository,
    (name, blob): (&Path, ObjectId),
    top: &Path,
    inner: &Path,
) -> Result<Source, Unavailable> {
    let file = &top.join(inner);
    let index = repository.try_index().ok().flatten();
    let paths = [inner].into_iter().chain((name != inner).then_some(name));
    let best = paths
        .filter_map(|path| index_match(index.as_ref()?, blob, file, path))
        .max()
        .unwrap_or(Match::No);
    let is_checkout = match best {
        Match::Certain => true,
        // What a filter stores may look like JSON, and still be of no use.
        Match::Likely => may_be_filtered(repository, top, inner),
        Match::No => false,
    };
    if is_checkout && let Ok(text) = read_text(file) {
        return Ok(text);
    }
    stored(repository, blob, Syntax::named_by(file)).or_else(|cause| {
        let is_unchanged = best == Match::Likely || hash_of(repository, file) == Some(blob);
        is_unchanged.then(|| read_text(file).ok()).flatten().ok_or(cause)
    })
}

/// Whether the working file at `inner` below `top` has the text of `blob`.
pub fn is_checkout(
    (repository, index): (&gix::Repository, Option<&gix::index::File>),
    blob: ObjectId,
    top: &Path,
    inner: &Path,
) -> bool {
    let file = &top.join(inner);
    index.and_then(|index| index_match(index, blob, file, inner)) == Some(Match::Certain)
        || hash_of(repository, file) == Some(blob)
}

/// The id that a file would have as a blob, if no filter applies to it.
pub fn hash_of(repository: &gix::Repository, file: &Path) -> Option<ObjectId> {
    let (mut stream, size) = open_regular(file).ok()?;
    let (hash, kind) = (repository.object_hash(), gix::objs::Kind::Blob);
    let (progress, stop) = (&mut gix::progress::Discard, &Default::default());
    gix::objs::compute_stream_hash(hash, kind, &mut stream, size, progress, stop).ok()
}

fn index_match(
    index: &gix::index::File,
    blob: ObjectId,
    file: &Path,
    name: &Path,
) -> Option<Match> {
    let name = gix::path::to_unix_separators_on_windows(gix::path::into_bstr(name).ok()?);
    let entry = index.entry_by_path_and_stage(&name, gix::index::entry::Stage::Unconflicted)?;
    let then = Some(entry.stat).filter(|_| entry.id == blob)?;
    let now = Stat::from_fs(&gix::index::fs::Metadata::from_path_no_follow(file).ok()?).ok()?;
    let exactly = Options { use_nsec: true, ..Options::default() };
    // Some builds of git record whole seconds.
    let has_time =
        then.mtime.secs == now.mtime.secs && [0, now.mtime.nsecs].contains(&then.mtime.nsecs);
    Some(if then.matches(&now, exactly) && !then.is_racy(index.timestamp(), exactly) {
        Match::Certain
    } else if has_time && then.size == now.size {
        Match::Likely
    } else {
        Match::No
    })
}

/// Whether any of the attribute files that reach `inner` sets a filter, for whatever pattern.
fn may_be_filtered(repository: &gix::Repository, top: &Path, inner: &Path) -> bool {
    let folders = inner.ancestors().skip(1).map(|folder| top.join(folder));
    let own = repository.common_dir().join("info/attributes");
    let mut lists = folders.map(|folder| folder.join(".gitattributes")).chain([own]);
    lists.any(|list| read_text(&list).is_ok_and(|list| list.text.contains("filter=")))
}

fn stored(
    repository: &gix::Repository,
    blob: ObjectId,
    declared: Syntax,
) -> Result<Source, Unavailable> {
    let bytes = repository.find_blob(blob).map_err(|_| Unavailable::Missing)?.take_data();
    let source = decode(unpacked_bytes(bytes).ok_or(Unavailable::NotJson)?, declared);
    if is_lfs_pointer(source.text.as_bytes()) {
        let stored = in_lfs_store(repository, &source.text).ok_or(Unavailable::InLfs)?;
        return Ok(Source { declared, ..stored });
    }
    // Broken JSON still has its sound objects. What a filter makes of a file has none.
    let is_json = source.text.trim_start().starts_with(['{', '[']) || {
        let tree = Tree::of(&source);
        let has_content = |root: Value| root.children().next().is_some();
        tree.errors.is_empty() || source.text.trim().is_empty() || tree.roots().any(has_content)
    };
    if is_json { Ok(source) } else { Err(Unavailable::NotJson) }
}

/// Git LFS keeps the files that it has fetched under their hashes.
fn in_lfs_store(repository: &gix::Repository, pointer: &str) -> Option<Source> {
    let hash = pointer.lines().find_map(|line| line.strip_prefix("oid sha256:"))?;
    let is_hash = hash.len() == 64 && hash.bytes().all(|byte| byte.is_ascii_hexdigit());
    let store = is_hash.then(|| repository.common_dir().join("lfs/objects"))?;
    read_text(&store.join(&hash[..2]).join(&hash[2..4]).join(hash)).ok()
}
