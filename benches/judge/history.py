"""The first stage: the commits that touch data, and the repairs among them."""

import random
import re
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from . import documents
from .documents import ABSENT, Steps, gist, is_container
from .git import Mirror, Tree, git, is_file

NEWEST_COMMITS = 8000
REPAIR_FILES = 5
REPAIR_LEAVES = 10
# A file whose size changes by more was not just mended, and need not be parsed.
REPAIR_BYTES = 2000
# How much of one repository is read in search of repairs.
SEARCH_BYTES = 300_000_000
SEARCH_COMMITS = 3000

BOT = re.compile(r"\[bot\]|\bbot\b|github.actions|dependabot|renovate|autoupdate", re.IGNORECASE)
FIX = re.compile(
    r"\b(fix|bugfix|hotfix|typo|correct|wrong|incorrect|invalid|mistake|missing|missp|spelling"
    r"|broken|repair|oops|stray|trailing|erroneous|forgot|malformed)",
    re.IGNORECASE,
)
BUMPED_KEY = re.compile(
    r"version|revision|hash|sha\d|checksum|date(d|$|_)|modified|timestamp", re.IGNORECASE
)


@dataclass(frozen=True)
class Edit:
    """One thing that a repair changed. `steps` is None for a comment or a trailing comma."""

    file: str
    steps: Steps | None
    before: str
    after: str
    # The identity of the container, as it was.
    holder: str = ""
    # Whether a member came or went, or a value changed its type.
    structural: bool = True


@dataclass
class Commit:
    id: str
    time: int
    subject: str
    # The blobs before and after, where None is a file that is not there.
    files: dict[str, tuple[str | None, str | None]] = field(default_factory=dict)
    # Only a repair has edits.
    edits: list[Edit] = field(default_factory=list)

    @property
    def says_fix(self) -> bool:
        return FIX.search(self.subject) is not None


@dataclass
class History:
    # Oldest first.
    commits: list[Commit]
    # The files at the pinned commit, their size in bytes, and its time.
    tree: Tree
    size: int
    end: int


def mine(mirror: Mirror) -> History:
    commits = read_commits(mirror)
    small = [
        commit
        for commit in commits
        if len(commit.files) <= REPAIR_FILES and all(all(pair) for pair in commit.files.values())
    ]
    random.Random(mirror.repository.name).shuffle(small)
    small.sort(key=lambda commit: not commit.says_fix)
    budget = SEARCH_BYTES
    for commit in small[:SEARCH_COMMITS]:
        versions = {
            file: (mirror.read(old or "") or b"", mirror.read(new or "") or b"")
            for file, (old, new) in commit.files.items()
        }
        commit.edits = repair_edits(versions, commit.says_fix)
        budget -= sum(len(old) + len(new) for old, new in versions.values())
        if budget < 0:
            break
    pinned = mirror.repository.commit
    tree = mirror.tree(pinned)
    size = sum(len(mirror.read(blob) or b"") for blob in tree.values())
    end = int(git(mirror.directory, "log", "-1", "--format=%ct", pinned))
    return History(commits, tree, size, end)


def read_commits(mirror: Mirror) -> list[Commit]:
    """The commits by people that touch data, without merges."""
    repository = mirror.repository
    fields = "--format=%H%x00%ct%x00%an%x00%s"
    log = git(mirror.directory, "log", "--no-merges", "--date-order", fields, repository.commit)
    lines = (line.split("\0") for line in log.split("\n") if line)
    people = (
        Commit(id, int(time), subject) for id, time, name, subject in lines if not BOT.search(name)
    )
    commits = {commit.id: commit for commit in islice(people, NEWEST_COMMITS)}
    command = ["diff-tree", "--stdin", "--root", "-r", "-z", "--no-renames"]
    ids = "".join(f"{id}\n" for id in commits)
    raw = git(mirror.directory, *command, "--", *repository.folders, stdin=ids)
    tokens = iter(raw.split("\0")[:-1])
    for token in tokens:
        if not token.startswith(":"):
            files = commits[token].files
            continue
        old_mode, new_mode, old, new, _ = token[1:].split()
        if (
            repository.is_data(path := next(tokens))
            and old != new
            and (is_file(old_mode) or is_file(new_mode))
        ):
            files[path] = (old if is_file(old_mode) else None, new if is_file(new_mode) else None)
    return [commit for commit in reversed(commits.values()) if commit.files]


def repair_edits(versions: dict[str, tuple[bytes, bytes]], says_fix: bool) -> list[Edit]:
    """What a commit mends, or nothing if it is no repair."""
    edits: list[Edit] = []
    changes: list[tuple[Any, Any]] = []
    for file, (old_text, new_text) in versions.items():
        if abs(len(old_text) - len(new_text)) > REPAIR_BYTES:
            return []
        old, new = documents.parse(old_text, file), documents.parse(new_text, file)
        if not old or not new:
            return []
        if new.strict and not old.strict:
            edits.append(Edit(file, None, "a comment or a trailing comma", "strict JSON"))
        found = list(islice(documents.differences(old.root, new.root), REPAIR_LEAVES + 1))
        if len(found) > REPAIR_LEAVES:
            return []
        for steps, before, after in found:
            if not steps:
                return []
            if is_bump(steps, before, after):
                # Some projects raise a version with every fix.
                if not says_fix:
                    return []
                if len(gist(before)) == len(gist(after)):
                    continue
            holder = documents.identity(old.root, steps[:-1])
            structural = type(before) is not type(after)
            edits.append(Edit(file, steps, gist(before), gist(after), holder, structural))
            changes.append((before, after))
    return edits if not changes or mends(changes, says_fix) else []


def is_bump(steps: Steps, before: Any, after: Any) -> bool:
    keys = [step for step in steps if isinstance(step, str)]
    return bool(keys) and type(before) is type(after) and BUMPED_KEY.search(keys[-1]) is not None


def mends(changes: list[tuple[Any, Any]], says_fix: bool) -> bool:
    added = [after for before, after in changes if before is ABSENT]
    removed = [before for before, after in changes if after is ABSENT]
    if len(changes) in (len(added), len(removed)):
        # To add or to remove is the ordinary work on data, above all whole records.
        if not says_fix or all(isinstance(value, dict) and value for value in added + removed):
            return False
    # What was only moved or renamed counts once, however large it is.
    fresh = [value for value in added if value not in removed]
    gone = [value for value in removed if value not in added]
    leaves = sum(not is_container(value) for _, value in documents.walk(fresh + gone))
    return len(changes) - len(fresh + gone) + leaves <= REPAIR_LEAVES
