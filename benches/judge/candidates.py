"""The second stage: runs the binary on each batch, and labels the candidates that it reports."""

import random
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from . import batches, documents, labels, planting
from .batches import Batch
from .git import Mirror, Tree
from .history import Edit, History
from .labels import Label, Spot
from .scratch import Scratch

Origin = Literal["repair", "ordinary", "rest", "plant"]
Finding = dict[str, Any]

PLANTS = 75
# A larger file draws no more plants than one of this size, as it is seldom written by hand.
PLANT_FILE_BYTES = 50_000
# The other files that a plant learns the usual values from.
PLANT_CONTEXT_FILES, PLANT_CONTEXT_BYTES = 20, 100_000
# The candidates at rest that are kept for one repository, besides its mistakes.
REST_ROWS = 1500


@dataclass
class Row:
    repository: str
    origin: Origin
    label: Label
    # For a plant, these are its number and its operation.
    commit: str
    subject: str
    file: str
    pointer: str
    message: str
    change: str
    kind: str
    features: dict[str, float]
    settled: bool
    ceiling: str
    anomaly: str
    # How many candidates it stands for, if it is one of a sample.
    stands_for: float = 1.0


@dataclass
class Mined:
    name: str
    repairs_found: int
    repairs_checked: int = 0
    ordinary_commits: int = 0
    # The operation of each plant.
    plants: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)


def mine(history: History, mirror: Mirror, binary: Path) -> Mined:
    planned = batches.plan(history, mirror.repository.name)
    with tempfile.TemporaryDirectory(prefix="tagwise-judge-") as folder:
        miner = Miner(history, Scratch(Path(folder), mirror), binary)
        miner.look_at_end()
        for done, batch in enumerate(planned):
            miner.run(batch, -(-(PLANTS - len(miner.mined.plants)) // (len(planned) - done)))
        for position in sorted(miner.in_doubt):
            miner.run_alone(position)
        # Where all the data is in one file, the commits leave none to plant in.
        if len(miner.mined.plants) < PLANTS / 2:
            for batch in planned[:: max(1, len(planned) // 12)]:
                miner.run(Batch(batch.base), 1)
    miner.sample_rest()
    return miner.mined


class Miner:
    def __init__(self, history: History, scratch: Scratch, binary: Path) -> None:
        self.commits, self.scratch, self.binary = history.commits, scratch, binary
        name = scratch.mirror.repository.name
        self.mined = Mined(name, sum(bool(commit.edits) for commit in self.commits))
        self.hindsight = labels.Hindsight(history, scratch.mirror)
        self.chance = random.Random(name)
        self.resting: dict[str, Row] = {}
        # The ordinary commits that have a finding on ids in the tree of another commit.
        self.in_doubt: set[int] = set()
        self.referring: set[str] = set()
        self.lasting: set[tuple[str, str]] = set()

    def look_at_end(self) -> None:
        """Notes the references of the pinned commit, and the findings on ids that it still has."""
        self.scratch.commit(self.hindsight.history.tree)
        self.scratch.check_out(self.hindsight.history.tree)
        self.referring = self.scratch.referring_keys(self.binary)
        for file, findings in self.findings().items():
            own = list(filter(is_of_ids, findings))
            self.lasting.update((file, spot.value) for _, spot in self.spots(file, own))

    def label(self, finding: Finding, spot: Spot, position: int) -> tuple[Label, Edit | None]:
        """A finding on ids can be mended at its other end, which leaves its own value as it is."""
        label, edit = self.hindsight.label(spot, position)
        is_gone = is_of_ids(finding) and (spot.file, spot.value) not in self.lasting
        return ("unlabelled" if label == "meant" and is_gone else label), edit

    def run(self, batch: Batch, plants: int) -> None:
        head, work = self.trees(batch)
        if not work:
            return
        self.scratch.commit(head)
        self.scratch.check_out(work)
        planted = [] if batch.at_rest else list(self.plant(batch, plants))
        found = self.findings()
        for position in batch.repairs:
            self.label_repair(position, found)
        for position in batch.ordinary:
            self.mined.ordinary_commits += 1
            own = [f for file in self.commits[position].files for f in unsettled(found[file])]
            self.label_ordinary(position, [f for f in own if not is_of_ids(f)])
            if any(map(is_of_ids, own)):
                self.in_doubt.add(position)
        for plant in planted:
            self.label_plant(plant, found)
        if batch.at_rest:
            self.label_rest(batch.base, found)

    def run_alone(self, position: int) -> None:
        """Judges a commit's ids in its own tree. In another, what it names may not be there."""
        head, work = self.trees(Batch(position, [position]))
        self.scratch.commit(head)
        self.scratch.check_out(work)
        found = self.findings()
        own = (f for file in self.commits[position].files for f in unsettled(found[file]))
        self.label_ordinary(position, list(filter(is_of_ids, own)))

    def findings(self) -> dict[str, list[Finding]]:
        return by_file(self.scratch.check(self.binary))

    def trees(self, batch: Batch) -> tuple[Tree, Tree]:
        """What HEAD and the work tree hold."""
        base = self.scratch.mirror.tree(self.commits[batch.base].id)
        head: dict[str, str | None] = dict(base)
        work = dict(head)
        for position in batch.ordinary:
            for file, (old, new) in self.commits[position].files.items():
                head[file], work[file] = old, new
        for position in batch.repairs:
            for file, (old, new) in self.commits[position].files.items():
                head[file], work[file] = new, old
        return {f: b for f, b in head.items() if b}, {f: b for f, b in work.items() if b}

    def plant(self, batch: Batch, count: int) -> Iterator[planting.Plant]:
        sizes = self.scratch.sizes
        free = sorted(file for file in sizes.keys() - batch.files if sizes[file])
        if not free or count <= 0:
            return
        others, budget = [], PLANT_CONTEXT_BYTES
        for file in self.chance.sample(free, min(len(free), PLANT_CONTEXT_FILES)):
            if sizes[file] <= budget and (other := documents.parse(self.scratch.read(file), file)):
                others.append(other.root)
                budget -= sizes[file]
        # A file's size stands for its number of objects, so that each is about as likely.
        weights = [min(sizes[file], PLANT_FILE_BYTES) for file in free]
        for file in sorted(set(self.chance.choices(free, weights, k=count))):
            document = documents.parse(self.scratch.read(file), file)
            if document and document.strict:
                if plant := planting.plant(
                    file, document.root, others, self.referring, self.chance
                ):
                    self.scratch.write(file, plant.content)
                    yield plant

    def spots(self, file: str, findings: list[Finding]) -> Iterator[tuple[Finding, Spot]]:
        content = self.scratch.read(file) if findings else None
        if content and (document := documents.parse(content, file)):
            for finding in findings:
                yield finding, labels.locate(finding, content, document)

    def label_repair(self, position: int, found: dict[str, list[Finding]]) -> None:
        commit = self.commits[position]
        self.mined.repairs_checked += 1
        for file in commit.files:
            for finding, spot in self.spots(file, found[file]):
                if edit := labels.mending_edit(spot, finding["explanation"]["settled"], commit):
                    row = self.row("repair", "mistake", commit.id, commit.subject, finding, edit)
                    self.mined.rows.append(row)

    def label_ordinary(self, position: int, findings: list[Finding]) -> None:
        commit = self.commits[position]
        for file, own in by_file(findings).items():
            for finding, spot in self.spots(file, own):
                label, edit = self.label(finding, spot, position)
                row = self.row("ordinary", label, commit.id, commit.subject, finding, edit)
                self.mined.rows.append(row)

    def label_plant(self, plant: planting.Plant, found: dict[str, list[Finding]]) -> None:
        number, file = str(len(self.mined.plants)), plant.edits[0].file
        self.mined.plants.append(plant.operation)
        for finding, spot in self.spots(file, unsettled(found[file])):
            # Most strings name nothing, and a slip in one says nothing of the other kinds.
            if plant.group == "ids" and not is_of_ids(finding):
                continue
            if edit := next((edit for edit in plant.edits if labels.touches(spot, edit)), None):
                row = self.row("plant", "planted", number, plant.operation, finding, edit)
                self.mined.rows.append(row)

    def label_rest(self, position: int, found: dict[str, list[Finding]]) -> None:
        commit = self.commits[position]
        for file in sorted(found):
            for finding, spot in self.spots(file, found[file]):
                label, edit = self.label(finding, spot, position)
                anomaly = finding["explanation"]["anomaly"]
                known = self.resting.get(anomaly)
                if not known or (known.label == "unlabelled" and label != "unlabelled"):
                    row = self.row("rest", label, commit.id, commit.subject, finding, edit)
                    self.resting[anomaly] = row

    def sample_rest(self) -> None:
        others = [row for row in self.resting.values() if row.label != "mistake"]
        sample = self.chance.sample(others, min(len(others), REST_ROWS))
        for row in sample:
            row.stands_for = len(others) / len(sample)
        self.mined.rows += sample + [r for r in self.resting.values() if r.label == "mistake"]

    def row(
        self,
        origin: Origin,
        label: Label,
        commit: str,
        subject: str,
        finding: Finding,
        edit: Edit | None,
    ) -> Row:
        key = f"{edit.steps[-1]}: " if edit and edit.steps else ""
        change = f"{key}{edit.before[:120]} -> {edit.after[:120]}" if edit else ""
        place = finding["file"], finding.get("pointer") or "", finding["message"]
        explained = ("kind", "features", "settled", "ceiling", "anomaly")
        explanation = {name: finding["explanation"][name] for name in explained}
        return Row(self.mined.name, origin, label, commit, subject, *place, change, **explanation)


def unsettled(findings: list[Finding]) -> list[Finding]:
    return [finding for finding in findings if not finding["explanation"]["settled"]]


def is_of_ids(finding: Finding) -> bool:
    return finding.get("code") in labels.ID_CODES


def by_file(findings: list[Finding]) -> dict[str, list[Finding]]:
    found = defaultdict(list)
    for finding in findings:
        found[finding["file"]].append(finding)
    return found
