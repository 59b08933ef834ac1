import json

import pytest
import ruamel.yaml
import yaml
from lsp import Client
from peers import BINARY, run

STRINGS = [
    *"no No on OFF y N ~ null true 1.10 010 0x1F 0o17 0b1 1_000 1e3 .5 -.inf .NaN +1".split(),
    *"12:30 1:2:3.5 2001-12-14 = << - --- ... ? a: a:b a,b [a] {a} a] a? #a &a *a !a |a >a".split(),
    *"%a @a `a it's 'a' a\\b -a é 😀 1.2.3 _1 ._".split(),
    *["2001-12-14 21:59:43", "a: b", "a #b", "- a", "? a", " a", "a ", "a\tb", "a\nb"],
    *["a\x85b", "a\u2028b", "\ufeffa", "a\x7fb", "\ue0b0\U000f0001"],
]
STYLES = [
    "- type: {tag} # note\n  {key}: 1\n",
    "- type: '{tag}'\n  '{key}': 1\n",
    '- type: "{tag}"\n  "{key}": 1\n',
    "- {{type: {tag}, {key}: 1}}\n",
]


def readings(text):
    """As PyYAML reads it, and ruamel.yaml in both versions."""
    readers = [ruamel.yaml.YAML(typ="safe", pure=True) for _ in range(2)]
    readers[0].version = (1, 1)
    return [
        yaml.safe_load(text),
        yaml.load(text, yaml.CSafeLoader),
        *(r.load(text) for r in readers),
    ]


def edited(text, edits):
    lines = text.split("\n")
    for edit in reversed(edits):
        start, end = edit["range"]["start"], edit["range"]["end"]
        line = lines[start["line"]]
        lines[start["line"]] = (
            line[: start["character"]] + edit["newText"] + line[end["character"] :]
        )
    return "\n".join(lines)


@pytest.mark.parametrize("name", ["tag", "key"])
def test_a_rename_keeps_a_string_a_string_for_every_reader(tmp_path, name):
    kinds = [{"tag": "circle", "key": "radius"}, {"tag": "square", "key": "side"}]
    text = "".join(style.format(**kind) for kind in kinds for style in STYLES) * 5
    path = tmp_path / "shapes.yaml"
    path.write_text(text)
    client = Client([BINARY, "lsp"], tmp_path)
    client.request("tagwise/unions", None)
    position = {"line": 0, "character": 9} if name == "tag" else {"line": 1, "character": 3}
    for new in STRINGS:
        params = {"textDocument": {"uri": path.as_uri()}, "position": position}
        edit = client.request("textDocument/rename", {**params, "newName": json.dumps(new)})
        renamed = [{**kinds[0], name: new}, kinds[1]]
        expected = [{"type": it["tag"], it["key"]: 1} for it in renamed for _ in STYLES] * 5
        assert readings(edited(text, edit["changes"][path.as_uri()])) == [expected] * 4, new
    client.close()


def test_fixes_give_the_data_that_was_meant_to_every_reader(tmp_path):
    def job(n):
        return {
            "name": f"job {n}",
            "mode": ["off", "eco", "max"][n % 3],
            "run": [f"say {n}: ok"],
            "version": f"1.{n}",
        }

    jobs = [job(n) for n in range(63)]
    head, tail = yaml.dump(jobs[:60]), yaml.dump(jobs[60:])
    for right, wrong in [("'off'", "off"), ("'say 61: ok'", "say 61: ok"), ("'1.60'", "1.60")]:
        tail = tail.replace(right, wrong)
    path = tmp_path / "jobs.yaml"
    path.write_text(head + tail)
    run(BINARY, "check", "--fix", "--unsafe-fixes", path)
    assert readings(path.read_text()) == [jobs] * 4
