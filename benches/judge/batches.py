"""Plans batches: trees with several commits laid over them, so that one check judges them all."""

import random
from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass, field

from .history import Commit, History

# The estimated time that the checks of one repository may take.
SECONDS = 5.0
FEWEST_BATCHES, MOST_BATCHES = 15, 90
# How far a commit may lie from the tree that it is judged in.
WINDOW_SECONDS = 90 * 24 * 3600
WINDOW_COMMITS = 300
BULK_FILES = 50
ORDINARY_COMMITS = 100
# More would teach the judge too much that the tree itself does not have.
ORDINARY_PER_BATCH = 8
REPAIRS_PER_BATCH = 25
# How much more a repair is worth covering if its message calls it one.
FIX_PREFERENCE = 4
# Where in the history the data is seen at rest. The last leaves time to mend it.
REST_POSITIONS = (0.3, 0.6, 0.9)


@dataclass
class Batch:
    """Commits are given by their positions in the history."""

    base: int
    ordinary: list[int] = field(default_factory=list)
    repairs: list[int] = field(default_factory=list)
    files: set[str] = field(default_factory=set)
    at_rest: bool = False


class Planner:
    def __init__(self, history: History) -> None:
        self.commits: list[Commit] = history.commits
        self.batches: list[Batch] = []
        self.migrations: dict[str, list[int]] = defaultdict(list)
        for position, commit in enumerate(self.commits):
            if len(commit.files) > BULK_FILES:
                for file in commit.files:
                    self.migrations[file].append(position)

    def is_near(self, base: int, position: int) -> bool:
        commit = self.commits[position]
        return (
            abs(base - position) <= WINDOW_COMMITS
            and abs(self.commits[base].time - commit.time) <= WINDOW_SECONDS
            # A file from the other side of a migration would look wrong, and not be.
            and all(
                bisect_right(self.migrations[file], base)
                == bisect_right(self.migrations[file], position)
                for file in commit.files
            )
        )

    def add(self, batch: Batch, position: int, *, repair: bool) -> bool:
        members = batch.repairs if repair else batch.ordinary
        files = self.commits[position].files
        if len(members) >= (REPAIRS_PER_BATCH if repair else ORDINARY_PER_BATCH):
            return False
        if not batch.files.isdisjoint(files) or not self.is_near(batch.base, position):
            return False
        members.append(position)
        batch.files.update(files)
        return True

    def place(self, position: int, *, repair: bool) -> bool:
        nearest = sorted(self.batches, key=lambda batch: abs(batch.base - position))
        return any(self.add(batch, position, repair=repair) for batch in nearest)

    def fill(self, base: int, repairs: list[int]) -> Batch:
        batch = Batch(base)
        for position in [base, *repairs]:
            self.add(batch, position, repair=True)
        return batch

    def worth(self, batch: Batch) -> int:
        return sum(FIX_PREFERENCE if self.commits[p].says_fix else 1 for p in batch.repairs)


def plan(history: History, seed: str) -> list[Batch]:
    """The batches in the order of history, in which consecutive trees differ least."""
    commits, planner, chance = history.commits, Planner(history), random.Random(seed)
    if not commits:
        return []
    cost = 0.04 + 25e-9 * history.size + 30e-6 * len(history.tree)
    budget = min(max(int(SECONDS / cost), FEWEST_BATCHES), MOST_BATCHES)

    # Some batches start from random commits, or the ordinary ones would all lie near repairs.
    ordinary = [p for p, commit in enumerate(commits) if len(commit.files) <= BULK_FILES]
    chance.shuffle(ordinary)
    placed, waiting = 0, []
    for position in ordinary[: 3 * ORDINARY_COMMITS]:
        if placed == ORDINARY_COMMITS:
            break
        if planner.place(position, repair=False):
            placed += 1
        elif len(planner.batches) < budget * 0.4:
            planner.batches.append(Batch(position, [position], files=set(commits[position].files)))
            placed += 1
        else:
            waiting.append(position)

    repairs = [position for position, commit in enumerate(commits) if commit.edits]
    chance.shuffle(repairs)
    repairs.sort(key=lambda position: not commits[position].says_fix)
    repairs = [position for position in repairs if not planner.place(position, repair=True)]
    while repairs and len(planner.batches) < budget:
        # The best of a few centres is nearly as good as the best of all.
        best = max((planner.fill(base, repairs) for base in repairs[:12]), key=planner.worth)
        planner.batches.append(best)
        repairs = [position for position in repairs if position not in best.repairs]

    for position in waiting:
        if placed < ORDINARY_COMMITS:
            placed += planner.place(position, repair=False)
    resting = {int(share * len(commits)) for share in REST_POSITIONS}
    planner.batches += [Batch(position, at_rest=True) for position in resting]
    return sorted(planner.batches, key=lambda batch: batch.base)
