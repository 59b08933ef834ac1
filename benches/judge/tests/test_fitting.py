import random
from dataclasses import replace
from pathlib import Path

import pytest

from judge import fitting, model
from judge.candidates import Mined, Row
from judge.fitting import Promise

ROW = Row("a", "repair", "mistake", "0", "Fix", "a.json", "", "", "", "k", {}, False, "safe", "0")


def repository(name):
    """`evidence` marks the mistakes, and `contrary` has the wrong sign."""
    chance, rows = random.Random(name), []
    classes = [("repair", "mistake"), ("ordinary", "meant"), ("rest", "meant"), ("rest", "mistake")]
    for number in range(120):
        origin, label = classes[number % 4]
        mean = 2 * (label == "mistake")
        features = {"evidence": chance.gauss(mean, 1), "contrary": chance.gauss(-mean, 1)}
        own = {"commit": str(number), "anomaly": str(number), "settled": origin == "rest"}
        rows.append(replace(ROW, repository=name, origin=origin, label=label, **own))
        rows[-1].features = features
    return Mined(name, 30, 30, 100, rows=rows)


MINED = [repository(name) for name in "abcdef"]


def test_weights_follow_the_evidence_and_are_never_negative():
    fitted = fitting.fit(MINED, [])
    assert fitted.features["evidence"] > 1 and fitted.features["contrary"] == 0
    assert fitted.thresholds["new"] <= fitted.thresholds["committed"] <= fitted.thresholds["safe"]


def test_the_threshold_for_new_work_is_the_lowest_that_is_quiet_enough():
    fitted = fitting.fit(MINED, [])
    shares = fitting.warned_share(MINED, fitting.judge(fitted, MINED))
    at = fitting.GRID.index(fitted.thresholds["new"])
    assert shares[at] <= fitting.WARNED_COMMITS < shares[at - 1]


def test_a_repository_does_not_teach_its_own_judge():
    def probabilities(mined):
        return [v.probability for v in fitting.cross_validate(mined, []) if v.row.repository == "a"]

    relabelled = replace(MINED[0], rows=[replace(row, label="meant") for row in MINED[0].rows])
    assert probabilities([relabelled, *MINED[1:]]) == probabilities(MINED)


def test_promises_are_kept():
    promises = [
        Promise("is safe", "k", {"evidence": 1, "unseen": 1}, at_least="safe"),
        Promise("is quiet", "other", {"evidence": 5}, below="new"),
    ]
    assert not any(promise.is_kept(fitting.fit(MINED, [])) for promise in promises)
    assert all(promise.is_kept(fitting.fit(MINED, promises)) for promise in promises)


def test_a_promise_names_one_level():
    fitting.read_promises(Path(fitting.__file__).with_name("promises.toml"))
    with pytest.raises(ValueError):
        Promise("has none", "k")


def test_copies_share_a_unit_and_a_repository_is_capped():
    assert model.training_weights([ROW] * 4) == [0.25] * 4
    many = [replace(ROW, commit=str(number)) for number in range(500)]
    assert sum(model.training_weights(many)) == pytest.approx(model.REPOSITORY_CAPS["mistake"])
