"""Fits the logistic model: a free intercept for each kind, and no negative weight."""

import json
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, sparse, special

from .candidates import Row
from .history import FIX
from .planting import OPERATIONS

Vector = NDArray[np.float64]

FEATURE_PENALTY = 2.0
INTERCEPT_PENALTY = 0.5
# What a planted mistake weighs, where a real one weighs 1.
PLANTED_WEIGHTS = {"structure": 0.3, "values": 0.1, "ids": 0.3}
# A repair that does not call itself a fix is more often a change of mind.
SILENT_REPAIR_WEIGHT = 0.5
# The most that one repository's rows of one origin and label weigh together.
REPOSITORY_CAPS = {"mistake": 40.0, "meant": 150.0, "planted": 40.0}
PROMISE_PENALTY = 2000.0


class Candidate(Protocol):
    @property
    def kind(self) -> str: ...
    @property
    def features(self) -> dict[str, float]: ...


@dataclass
class Model:
    kinds: dict[str, float]
    features: dict[str, float]
    thresholds: dict[str, float] = field(default_factory=dict)

    def probability(self, candidate: Candidate) -> float:
        terms = (self.features.get(name, 0) * value for name, value in candidate.features.items())
        odds = self.kinds.get(candidate.kind, 0) + sum(terms)
        return 1 / (1 + math.exp(min(-odds, 500)))

    def to_json(self) -> str:
        parts = {"thresholds": self.thresholds, "kinds": self.kinds, "features": self.features}
        return json.dumps(parts, indent=2) + "\n"


@dataclass(frozen=True)
class Bound:
    """Asks that a candidate's log-odds be at least (`sign` 1) or at most (`sign` -1) `odds`."""

    sign: int
    odds: float


def training_weights(rows: Sequence[Row]) -> list[float]:
    """Copies of an anomaly share one unit, and no repository outweighs the others."""
    groups = {name: group for group, names in OPERATIONS.items() for name in names}
    copies = Counter((row.repository, row.origin, row.commit, row.anomaly) for row in rows)
    weights = []
    totals: dict[tuple[str, str, str], float] = defaultdict(float)
    for row in rows:
        weight = row.stands_for / copies[row.repository, row.origin, row.commit, row.anomaly]
        if row.origin == "plant":
            weight *= PLANTED_WEIGHTS[groups[row.subject]]
        elif row.origin == "repair" and not FIX.search(row.subject):
            weight *= SILENT_REPAIR_WEIGHT
        weights.append(weight)
        totals[row.repository, row.origin, row.label] += weight
    return [
        weight * min(1, REPOSITORY_CAPS[row.label] / totals[row.repository, row.origin, row.label])
        for row, weight in zip(rows, weights, strict=True)
    ]


class Problem:
    """The rows as a matrix, to be solved under one set of bounds after another."""

    def __init__(self, rows: Sequence[Row], bounded: Sequence[Candidate]) -> None:
        rows = [row for row in rows if row.label != "unlabelled"]
        everything: list[Candidate] = [*rows, *bounded]
        self.kinds = sorted({candidate.kind for candidate in everything})
        self.features = sorted({name for candidate in everything for name in candidate.features})
        self.rows, self.bounded = self.matrix(rows), self.matrix(bounded)
        self.signs = np.array([-1.0 if row.label == "meant" else 1.0 for row in rows])
        self.weights = np.array(training_weights(rows))
        self.solution: Vector = np.zeros(len(self.kinds) + len(self.features))

    def matrix(self, candidates: Sequence[Candidate]) -> "sparse.csr_array[np.float64]":
        kinds = {kind: column for column, kind in enumerate(self.kinds)}
        features = {name: column for column, name in enumerate(self.features, len(kinds))}
        dense = np.zeros((len(candidates), len(kinds) + len(features)))
        for line, candidate in zip(dense, candidates, strict=True):
            line[kinds[candidate.kind]] = 1
            for name, value in candidate.features.items():
                line[features[name]] = value
        return sparse.csr_array(dense)

    def loss(self, solution: Vector, bounds: Sequence[Bound]) -> tuple[float, Vector]:
        margins = self.signs * (self.rows @ solution)
        loss = self.weights @ np.logaddexp(0, -margins)
        gradient = self.rows.T @ (-self.weights * self.signs * special.expit(-margins))

        intercepts, weights = np.split(solution, [len(self.kinds)])
        spread = intercepts - intercepts.mean()
        loss += (INTERCEPT_PENALTY * spread @ spread + FEATURE_PENALTY * weights @ weights) / 2
        gradient += np.concatenate([INTERCEPT_PENALTY * spread, FEATURE_PENALTY * weights])

        if bounds:
            signs, odds = np.array([(bound.sign, bound.odds) for bound in bounds]).T
            shortfalls = np.maximum(0, signs * (odds - self.bounded @ solution))
            loss += PROMISE_PENALTY * shortfalls @ shortfalls / 2
            gradient -= self.bounded.T @ (PROMISE_PENALTY * signs * shortfalls)
        return float(loss), gradient

    def solve(self, bounds: Sequence[Bound] = ()) -> Model:
        """`bounds` is empty, or has one for each of the bounded candidates."""
        limits = [(-math.inf, math.inf)] * len(self.kinds) + [(0, math.inf)] * len(self.features)
        self.solution = optimize.minimize(
            self.loss,
            self.solution,
            args=(bounds,),
            jac=True,
            method="L-BFGS-B",
            bounds=limits,
            options={"maxcor": 40},
        ).x
        # Rounded here, so that the figures are those of the weights as they are written.
        values = [round(float(value), 2) + 0.0 for value in self.solution]
        return Model(
            dict(zip(self.kinds, values, strict=False)),
            dict(zip(self.features, values[len(self.kinds) :], strict=True)),
        )
