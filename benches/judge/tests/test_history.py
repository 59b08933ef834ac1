import json

import pytest

from judge import batches, documents, history
from judge.documents import ABSENT


def test_an_insertion_does_not_shift_the_elements_after_it():
    old = [{"id": 1}, {"id": 2}, {"id": 3, "a": "x"}]
    new = [{"id": 0}, {"id": 1}, {"id": 2}, {"id": 3, "a": "y"}]
    assert list(documents.differences(old, new)) == [
        ((0,), ABSENT, {"id": 0}),
        ((2, "a"), "x", "y"),
    ]


def test_comments_and_trailing_commas_are_read_and_strings_left_alone():
    document = documents.parse(b'{"a": "http://x,]", /* b */ "c": [1,], // d\n}')
    assert document == documents.Document({"a": "http://x,]", "c": [1]}, strict=False)
    assert documents.parse(b'{"a" 1}') is None


@pytest.mark.parametrize(
    "old, new, says_fix, places",
    [
        ({"a": "tpyo"}, {"a": "typo"}, False, [("a",)]),
        ({"nmae": [*range(50)]}, {"name": [*range(50)]}, False, [("nmae",), ("name",)]),
        ({"a": 1}, {"a": 1, "b": 2}, True, [("b",)]),
        ({"a": 1}, {"a": 1, "b": 2}, False, []),
        ([{"a": 1}], [{"a": 1}, {"a": 2}], True, []),
        ({"version": "1.0", "url": "a/1.0"}, {"version": "1.1", "url": "a/1.1"}, False, []),
        ({"version": 1, "a": "x"}, {"version": 2, "a": "y"}, True, [("a",)]),
        ({"date": "2021-10-5"}, {"date": "2021-10-05"}, True, [("date",)]),
        ([*range(20)], [*range(20, 40)], True, []),
    ],
)
def test_what_counts_as_a_repair(old, new, says_fix, places):
    versions = {"a.json": (json.dumps(old).encode(), json.dumps(new).encode())}
    assert [edit.steps for edit in history.repair_edits(versions, says_fix)] == places


def test_history_finds_the_repairs_of_people(make_project):
    project = make_project()
    project.commit("Start", a={"kind": "dor"}, b='{"kind": "door",}')
    project.commit("Fix a typo", a={"kind": "door"})
    project.commit("Fix the kind", author="helpful[bot]", a={"kind": "gate"})
    project.commit("Drop a comma", b={"kind": "door"})
    with project.mirror() as mirror:
        commits = history.mine(mirror).commits
        assert mirror.read("0" * 40) is None
    assert [(commit.subject, [edit.steps for edit in commit.edits]) for commit in commits] == [
        ("Start", []),
        ("Fix a typo", [("kind",)]),
        ("Drop a comma", [None]),
    ]


def test_a_batch_has_each_file_once_and_does_not_span_a_migration():
    def repair(position, file):
        edit = history.Edit(file, ("a",), "1", "2")
        return history.Commit(str(position), position, "Fix", {file: ("old", "new")}, [edit])

    commits = [repair(position, f"{position % 7}.json") for position in range(21)]
    commits[10] = history.Commit("10", 10, "Migrate", {f"{n}.json": ("a", "b") for n in range(60)})
    planned = batches.plan(history.History(commits, {}, 0, 21), "seed")
    assert sorted(p for batch in planned for p in batch.repairs) == [*range(10), *range(11, 21)]
    for batch in planned:
        members = batch.ordinary + batch.repairs
        assert len(members) == len(batch.files)
        assert all((position < 10) == (batch.base < 10) for position in members)
