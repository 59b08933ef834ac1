"""Decides from history whether a candidate was a mistake or was meant."""

from collections import defaultdict
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Any, Literal

from . import documents
from .documents import Document, KeyPath, Steps, gist, identity, key_path, value_at
from .git import Mirror
from .history import Commit, Edit, History

Label = Literal["mistake", "meant", "unlabelled", "planted"]

YEAR = 365 * 24 * 3600
TEXT_CODES = ("unusual-format", "unknown-value", "placeholder-mismatch", "unknown-reference")
ID_CODES = ("unknown-reference", "duplicate-id")
# How alike a text and its replacement are, if the one is a slip for the other.
SIMILARITY = 0.7


@dataclass(frozen=True)
class Spot:
    """What a finding points at. `steps` is None for a comment or a trailing comma."""

    file: str
    root: Any
    steps: Steps | None
    message: str
    # Whether it is about what a string or a number holds, and not about a shape.
    is_about_text: bool = False

    @property
    def value(self) -> str:
        return "syntax" if self.steps is None else gist(value_at(self.root, self.steps))

    def names(self, edit: Edit) -> bool:
        """Whether the message quotes the key that came or went."""
        return bool(edit.steps and edit.structural and f'"{edit.steps[-1]}"' in self.message)


def locate(finding: dict[str, Any], content: bytes, document: Document) -> Spot:
    steps: Steps | None = documents.resolve(document.root, finding.get("pointer") or "")
    if not document.strict:
        line = content.decode("utf-8-sig", errors="replace").split("\n")[finding["line"] - 1]
        if line[finding["column"] - 1 :].startswith((",", "/")):
            steps = None
    return Spot(
        finding["file"], document.root, steps, finding["message"], finding.get("code") in TEXT_CODES
    )


def touches(spot: Spot, edit: Edit) -> bool:
    """Whether the edit changed the value, something in it or around it, or a sibling it names."""
    if spot.file != edit.file:
        return False
    if spot.steps is None or edit.steps is None:
        return spot.steps == edit.steps
    inside = spot.steps[: len(edit.steps)] == edit.steps
    # In a flat file every edit is beside every finding, so the message must connect the two.
    beside = spot.steps[:-1] == edit.steps[:-1] and f'"{edit.steps[-1]}"' in spot.message
    holds = edit.steps[: len(spot.steps)] == spot.steps and len(edit.steps) <= len(spot.steps) + 2
    return inside or beside or holds


def rewrites(spot: Spot, edit: Edit, says_fix: bool) -> bool:
    """Whether an edit mends a text. A finding also goes when its value is dropped or replaced."""
    return (
        edit.steps == spot.steps
        and not edit.structural
        and (says_fix or SequenceMatcher(None, edit.before, edit.after).ratio() >= SIMILARITY)
    )


def mending_edit(spot: Spot, settled: bool, repair: Commit) -> Edit | None:
    """The edit that shows a finding in a reversed repair to be a mistake."""
    edits = [edit for edit in repair.edits if touches(spot, edit)]
    if spot.is_about_text:
        edits = [edit for edit in edits if rewrites(spot, edit, repair.says_fix)]
    exact = [edit for edit in edits if edit.steps == spot.steps]
    if settled:
        # The anomaly outlived the repair, so only a copy of it can have been mended.
        return next((edit for edit in exact if edit.structural and repair.says_fix), None)
    return next(iter(exact or edits), None)


class Hindsight:
    """Labels the candidates of a commit by what became of them."""

    def __init__(self, history: History, mirror: Mirror) -> None:
        self.history, self.mirror = history, mirror
        self.changes: dict[str, list[int]] = defaultdict(list)
        for position, commit in enumerate(history.commits):
            for file in commit.files:
                self.changes[file].append(position)
        self.last_versions: dict[str, tuple[Document | None, int]] = {}
        self.last_values: dict[tuple[str, KeyPath], set[str]] = {}

    def label(self, spot: Spot, position: int) -> tuple[Label, Edit | None]:
        commits = self.history.commits
        later = [commits[p] for p in self.changes[spot.file] if p > position]
        survives = self.survives(spot)
        for commit in later:
            for edit in commit.edits:
                if edit.file == spot.file and mends_later(spot, edit, survives):
                    # A commit that does not call itself a fix may only have brought news.
                    return ("mistake" if commit.says_fix else "unlabelled"), edit
        _, end = self.last_version(spot.file)
        edited = any(commit.files[spot.file][1] for commit in later)
        tested = edited or end - commits[position].time >= YEAR
        return ("meant" if survives and tested else "unlabelled"), None

    def last_version(self, file: str) -> tuple[Document | None, int]:
        """The file at the pinned commit or before it was deleted, and the time of that."""
        if file not in self.last_versions:
            blob, end = self.history.tree.get(file), self.history.end
            if blob is None and self.changes[file]:
                commit = self.history.commits[self.changes[file][-1]]
                old, new = commit.files[file]
                blob, end = new or old, commit.time
            self.last_versions[file] = documents.parse(self.mirror.read(blob or ""), file), end
        return self.last_versions[file]

    def survives(self, spot: Spot) -> bool:
        last, _ = self.last_version(spot.file)
        if last is None:
            return False
        if spot.steps is None:
            return not last.strict
        place = spot.file, key_path(spot.steps)
        if place not in self.last_values:
            self.last_values[place] = set(map(gist, documents.values_along(last.root, place[1])))
        return spot.value in self.last_values[place]


def mends_later(spot: Spot, edit: Edit, survives: bool) -> bool:
    """Whether an edit to a later version of the file changes this very thing."""
    if spot.steps is None or edit.steps is None:
        return spot.steps == edit.steps
    holder = spot.steps[:-1]
    if key_path(spot.steps) == key_path(edit.steps) and spot.value == edit.before:
        return not survives or identity(spot.root, holder) == edit.holder
    # A key that is missing or out of place is reported on its object, or on that object's tag.
    return spot.names(edit) and any(
        key_path(steps) == key_path(edit.steps[:-1])
        and documents.is_container(value_at(spot.root, steps))
        and identity(spot.root, steps) == edit.holder
        for steps in (spot.steps, holder)
    )
