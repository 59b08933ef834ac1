//! The commits whose files count as settled.

use gix::ObjectId;

/// Where the line between settled and new lies.
pub enum Base<'a> {
    Head,
    /// At the merge base with this revision.
    Since(&'a str),
    /// For a submodule: at the commits that the repository around it had recorded.
    Recorded(Vec<ObjectId>),
}

/// `HEAD`, and then the commits that an unfinished merge, cherry-pick, rebase or revert brings in.
/// Empty before the first commit.
pub fn heads(repository: &gix::Repository) -> Result<Vec<ObjectId>, String> {
    let mut head = repository.head().map_err(|error| error.to_string())?;
    let Some(head) = head.try_peel_to_id().map_err(|error| error.to_string())? else {
        return Ok(Vec::new());
    };
    let folder = repository.git_dir();
    let named_in = |file: &str, prefix: &str| {
        let text = std::fs::read(folder.join(file)).unwrap_or_default();
        let id = |line: &[u8]| ObjectId::from_hex(line.strip_prefix(prefix.as_bytes())?).ok();
        let ids = text.split(|&byte| byte == b'\n').filter_map(id);
        Vec::from_iter(ids.filter(|id| id.kind() == head.kind()))
    };
    let parent = |id| Some(repository.find_commit(id).ok()?.parent_ids().next()?.detach());
    let mut heads = vec![head.detach()];
    heads.extend(named_in("MERGE_HEAD", ""));
    heads.extend(named_in("CHERRY_PICK_HEAD", ""));
    // Git can leave REBASE_HEAD behind when the rebase is over.
    if ["rebase-merge", "rebase-apply"].iter().any(|state| folder.join(state).is_dir()) {
        heads.extend(named_in("REBASE_HEAD", ""));
    }
    heads.extend(named_in("REVERT_HEAD", "").into_iter().filter_map(parent));
    // `merge --squash` records its commits only in the draft of its message, the newest first.
    heads.extend(named_in("SQUASH_MSG", "commit ").first());
    Ok(heads)
}

/// The merge bases of `revision` and each of `heads`. The first of those must have one.
pub fn merge_bases(
    repository: &gix::Repository,
    revision: &str,
    heads: &[ObjectId],
) -> Result<Vec<ObjectId>, String> {
    let advice = advice_to_deepen(repository);
    let theirs = repository.rev_parse_single(format!("{revision}^{{commit}}").as_str());
    let theirs = theirs.map_err(|_| format!("git knows no revision {revision:?}{advice}"))?;
    let base = |&head: &ObjectId| Some(repository.merge_base(theirs, head).ok()??.detach());
    let own = heads.first().and_then(base);
    let own =
        own.ok_or_else(|| format!("{revision:?} and HEAD have no commit in common{advice}"))?;
    Ok([own].into_iter().chain(heads[1..].iter().filter_map(base)).collect())
}

/// The root folder of a commit.
pub fn tree_of(repository: &gix::Repository, commit: ObjectId) -> Result<ObjectId, String> {
    if commit.kind() != repository.object_hash() || !repository.has_object(commit) {
        let advice = advice_to_deepen(repository);
        return Err(format!("it lacks the commit {}{advice}", commit.to_hex_with_len(12)));
    }
    let commit = repository.find_commit(commit).map_err(|error| error.to_string())?;
    commit.tree_id().map(gix::Id::detach).map_err(|error| error.to_string())
}

fn advice_to_deepen(repository: &gix::Repository) -> &'static str {
    let is_shallow = repository.is_shallow().unwrap_or(false);
    if is_shallow { "; this clone is shallow, so fetch more of it" } else { "" }
}
