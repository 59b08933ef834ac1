import json
import random
import subprocess
import sys
from pathlib import Path

import pytest

from judge import candidates, documents, history, labels, planting

# Stands in for the binary: any kind but "door" is a candidate.
CHECKER = """
import glob, json, subprocess
found = []
for file in glob.glob("data/*.json"):
    text = open(file).read()
    if '"kind": "door"' not in text:
        kind = text.partition('"kind": ')[2].split(",")[0]
        head = subprocess.run(["git", "show", "HEAD:" + file], capture_output=True, text=True)
        explanation = dict(kind="value", features={"short": float(len(kind) == 5)}, anomaly=kind,
                           settled=bool(kind) and kind in head.stdout, ceiling="safe")
        found.append(dict(file=file, line=1, column=1, pointer="/kind", message=kind,
                          explanation=explanation))
print(json.dumps({"diagnostics": found}))
"""


@pytest.fixture
def binary(tmp_path):
    file = tmp_path / "checker"
    file.write_text(f"#!{sys.executable} -S{CHECKER}")
    file.chmod(0o755)
    return file


def write_history(project):
    project.commit("Start", **{f"door{n}": {"kind": "door", "size": n} for n in range(12)})
    project.commit("Add a typo", a={"kind": "dor", "size": 1})
    project.commit("Add a gate", b={"kind": "gate", "size": 1})
    project.commit("Fix a typo", a={"kind": "door", "size": 1})
    project.commit("Fix the gate's size", b={"kind": "gate", "size": 2})
    project.commit("Add a hatch", c={"kind": "hatch", "size": 1})
    return project


def test_candidates_are_labelled_by_what_became_of_them(make_project, binary):
    with write_history(make_project()).mirror() as mirror:
        mined = candidates.mine(history.mine(mirror), mirror, binary)
    assert (mined.repairs_checked, mined.ordinary_commits) == (2, 6)
    assert {(r.origin, r.anomaly, r.label) for r in mined.rows if r.origin != "plant"} == {
        ("repair", '"dor"', "mistake"),
        ("ordinary", '"dor"', "mistake"),
        ("ordinary", '"gate"', "meant"),
        ("ordinary", '"hatch"', "unlabelled"),
        ("rest", '"dor"', "mistake"),
        ("rest", '"gate"', "meant"),
        ("rest", '"hatch"', "unlabelled"),
    }
    planted = [row for row in mined.rows if row.origin == "plant"]
    assert planted and all(row.label == "planted" for row in planted)


@pytest.mark.parametrize(
    "key, message, mended",
    [
        ("a", '"a" is an array (9 of 10 objects), but this is a string', True),
        ("a", '"a" is in lower case (9 of 10 strings)', False),
        ("b", '"b" is in lower case (9 of 10 strings)', False),
        ("b", '"b": "Y" implies "a" is an array (9 of 10 objects)', True),
    ],
)
def test_a_repair_mends_only_the_findings_that_concern_its_edit(key, message, mended):
    repair = history.Commit("0", 0, "Fix", edits=[history.Edit("f", ("a",), '"X"', "[str]")])
    spot = labels.Spot("f", {"a": "X", "b": "Y"}, (key,), message, "lower case" in message)
    assert bool(labels.mending_edit(spot, False, repair)) == mended


def test_every_operation_changes_the_document_where_it_says():
    record = {"tags": ["a"], "max_size": 1, "at": {"x": 1}, "text": "Open {name}"}
    kinds = ["door", "gate"] * 4
    original = [{"id": n, "kind": kind, "to": "cellar", **record} for n, kind in enumerate(kinds)]
    original.append({"other": 1})
    seen = set()
    for seed in range(600):
        plant = planting.plant(
            "a.json", json.loads(json.dumps(original)), [], {"to"}, random.Random(seed)
        )
        seen.add(plant.operation)
        document = documents.parse(plant.content)
        assert document.strict == (plant.operation != "trailing comma")
        for steps, _, _ in documents.differences(document.root, original):
            assert any(steps[: len(edit.steps)] == edit.steps for edit in plant.edits)
    assert seen == {name for names in planting.OPERATIONS.values() for name in names}


def test_the_command_writes_weights_and_resumes_from_its_cache(make_project, binary, tmp_path):
    projects = [write_history(make_project(f"owner/{name}")) for name in "ab"]
    listed = [project.repository() for project in projects]
    (tmp_path / "list.toml").write_text(
        "".join(f'["{r.name}"]\ncommit = "{r.commit}"\nfolders = ["data"]\n' for r in listed)
    )
    (tmp_path / "promises.toml").touch()
    command = [sys.executable, "-m", "judge", tmp_path / "mirrors", "--binary", binary]
    command += ["--repositories", tmp_path / "list.toml", "--promises", tmp_path / "promises.toml"]
    command += ["--cache", tmp_path / "cache", "--output", tmp_path / "weights.json"]

    def run():
        return subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True)

    first = run()
    weights = json.loads((tmp_path / "weights.json").read_text())
    assert list(weights) == ["thresholds", "kinds", "features"]
    assert weights["features"]["short"] > 0
    for project in projects:
        (project.root / "repo/objects").rename(project.root / "gone")
    assert run() == first
