"""The third stage: chooses thresholds, keeps promises, and leaves repositories out in turn."""

import random
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy import special

from .candidates import Mined, Row
from .model import Bound, Model, Problem

LEVELS = ("new", "committed", "safe")
FOLDS = 5
SEED = 1
# The share of ordinary commits that may draw a warning, as a mean over repositories.
WARNED_COMMITS = 0.045
# The other two thresholds are not chosen from the labels, which call a slip meant if nobody ever
# mended it. Read `--list committed` and `--list safe` to check them.
RESTING = {"committed": 0.6, "safe": 0.75}
# In log-odds. It also absorbs the rounding of the weights.
PROMISE_MARGIN = 0.08
PROMISE_ROUNDS = 6
GRID = [step / 100 for step in range(1, 100)]


@dataclass(frozen=True)
class Promise:
    says: str
    kind: str
    features: dict[str, float] = field(default_factory=dict)
    at_least: str | None = None
    below: str | None = None

    def __post_init__(self) -> None:
        if [self.at_least, self.below].count(None) != 1 or self.level not in LEVELS:
            raise ValueError(f"{self.says!r} needs either at_least or below, as one of {LEVELS}")

    @property
    def level(self) -> str:
        return self.at_least or self.below or ""

    def bound(self, thresholds: dict[str, float]) -> Bound:
        sign = 1 if self.at_least else -1
        return Bound(sign, special.logit(thresholds[self.level]) + sign * PROMISE_MARGIN)

    def is_kept(self, model: Model) -> bool:
        return (model.probability(self) >= model.thresholds[self.level]) == bool(self.at_least)


@dataclass(frozen=True)
class Verdict:
    row: Row
    probability: float
    thresholds: dict[str, float]

    def reaches(self, level: str) -> bool:
        return may_reach(self.row, level) and self.probability >= self.thresholds[level]


def read_promises(file: Path) -> list[Promise]:
    return [Promise(**entry) for entry in tomllib.loads(file.read_text()).get("promise", [])]


def may_reach(row: Row, level: str) -> bool:
    if level == "new":
        return not row.settled
    return LEVELS.index(row.ceiling) >= LEVELS.index(level)


def warned_share(mined: Sequence[Mined], verdicts: Sequence[Verdict]) -> list[float]:
    """For each threshold of the grid, the mean share of ordinary commits that reach it."""
    highest: dict[tuple[str, str], float] = {}
    for verdict in verdicts:
        if verdict.row.origin == "ordinary":
            commit = verdict.row.repository, verdict.row.commit
            highest[commit] = max(highest.get(commit, 0), verdict.probability)
    counts = {each.name: each.ordinary_commits for each in mined if each.ordinary_commits}
    shares = np.array([1 / counts[name] / len(counts) for name, _ in highest])
    probabilities = np.array(list(highest.values()))
    return [float(shares[probabilities >= threshold].sum()) for threshold in GRID]


def choose_thresholds(model: Model, mined: Sequence[Mined]) -> dict[str, float]:
    verdicts = judge(model, mined)
    shares = zip(GRID, warned_share(mined, verdicts), strict=True)
    new = next((threshold for threshold, share in shares if share <= WARNED_COMMITS), GRID[-1])
    return {"new": new} | {level: max(new, least) for level, least in RESTING.items()}


def judge(model: Model, mined: Sequence[Mined]) -> list[Verdict]:
    rows = (row for each in mined for row in each.rows)
    return [Verdict(row, model.probability(row), model.thresholds) for row in rows]


def fit(mined: Sequence[Mined], promises: Sequence[Promise]) -> Model:
    problem = Problem([row for each in mined for row in each.rows], promises)
    model = problem.solve()
    model.thresholds = choose_thresholds(model, mined)
    # Promises are made against the thresholds, which move with the weights. The weights come last.
    for _ in range(PROMISE_ROUNDS if promises else 0):
        thresholds = choose_thresholds(model, mined)
        model = problem.solve([promise.bound(thresholds) for promise in promises])
        model.thresholds = thresholds
    return model


def cross_validate(mined: Sequence[Mined], promises: Sequence[Promise]) -> list[Verdict]:
    """Judges each repository by weights and thresholds that have not seen it."""
    shuffled = sorted(mined, key=lambda each: each.name)
    random.Random(SEED).shuffle(shuffled)
    verdicts = []
    for fold in range(min(FOLDS, len(shuffled))):
        training = [each for index, each in enumerate(shuffled) if index % FOLDS != fold]
        verdicts += judge(fit(training, promises), shuffled[fold::FOLDS])
    return verdicts
