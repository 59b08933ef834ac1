import json
import os
import random
import re
import shutil
from pathlib import Path

import generators
import jsonschema
import pytest
from lsp import Client
from peers import BINARY, pydantic_models, run, verdicts

EXAMPLE = Path(__file__).parents[2] / "examples" / "dungeon"
FOLDERS = [EXAMPLE, *map(Path, filter(None, os.environ.get("TAGWISE_DATA", "").split(":")))]


def documents_in(path):
    """The documents of a file, or none if it is not strict JSON."""
    text = path.read_text("utf-8-sig")
    try:
        if path.suffix in (".jsonl", ".ndjson"):
            return [json.loads(line) for line in text.split("\n") if line.strip()]
        return [json.loads(text)]
    except ValueError:
        return []


@pytest.fixture
def events(tmp_path):
    rng = random.Random(1)
    records = [generators.event(rng) for _ in range(400)]
    (tmp_path / "events.json").write_text(json.dumps(records))
    return records


# Python's jsonschema takes exponential time on a recursive oneOf, so only the example gets one.
@pytest.mark.parametrize(
    ("folder", "flags"),
    [(EXAMPLE, "--style one-of --draft 2020-12"), (EXAMPLE, "--style if-then-else --closed")]
    + [(EXAMPLE, "--tight")]
    + [(folder, "") for folder in FOLDERS],
    ids=str,
)
def test_half_a_schema_updated_with_the_rest_accepts_all(folder, flags, tmp_path):
    files = [path for path in sorted(folder.rglob("*.*")) if path.is_file() and documents_in(path)]
    schema = tmp_path / "s.json"
    run(BINARY, "infer", *files[: len(files) // 2], "-o", schema, *flags.split())
    run(BINARY, "update", schema, *files, "--admit-outliers")
    run(BINARY, "update", schema, *files, "--admit-outliers", "--check")
    documents = [document for path in files for document in documents_in(path)]
    assert all(verdicts(json.loads(schema.read_text()), documents))


@pytest.mark.parametrize("peer", ["genson events.json", "quicktype --lang schema events.json"])
def test_another_tools_schema_as_a_base_and_updated(peer, events, tmp_path):
    (tmp_path / "base.json").write_text(run(*peer.split(), cwd=tmp_path))
    schema = json.loads(run(BINARY, "infer", "events.json", "--base", "base.json", cwd=tmp_path))
    click = next(event for event in events if event["type"] == "click")
    mistakes = [[{**click, "type": "search"}], [{**click, "user": 7}]]
    assert verdicts(schema, [events, *mistakes]) == [True, False, False]

    events += [{**click, "type": "drag", "payload": {"path": [[0, 1]]}}] * 9
    (tmp_path / "events.json").write_text(json.dumps(events))
    run(BINARY, "update", "base.json", "events.json", cwd=tmp_path)
    updated = json.loads((tmp_path / "base.json").read_text())
    assert jsonschema.Draft7Validator(updated).is_valid(events)


@pytest.fixture
def one_of(tmp_path):
    levels = shutil.copytree(EXAMPLE / "levels", tmp_path / "levels")
    run(BINARY, "check", levels, "--fix")
    run(BINARY, "infer", levels, "--style", "one-of", "-o", tmp_path / "level.json")
    return tmp_path / "level.json"


def test_a_switch_on_the_tag_narrows_in_typescript(one_of, tmp_path):
    run("json2ts", one_of, "-o", "level.ts", "--additionalProperties=false", cwd=tmp_path)
    (tmp_path / "use.ts").write_text("""
        import type { Level } from "./level";
        export function worth(entity: Level["entities"][number]): number {
          switch (entity.type) {
            case "chest": return entity.gold;
            case "monster": return entity.health;
            case "trap": return entity.damage;
            // @ts-expect-error A door has no gold.
            case "door": return entity.gold;
          }
        }""")
    run("tsc", "--strict", "--noEmit", "use.ts", cwd=tmp_path)


def test_two_tags_narrow_in_turn_and_no_type_is_numbered(tmp_path):
    def event(n):
        name, (action, key) = (
            ["ticket", "review"][n % 2],
            [("opened", "by"), ("moved", "to")][n // 2 % 2],
        )
        return {"event": name, "payload": {"action": action, name: {f"{name}_id": n}, key: n}}

    (tmp_path / "all.jsonl").write_text("".join(json.dumps(event(n)) + "\n" for n in range(160)))
    run(BINARY, "infer", "all.jsonl", "--style", "one-of", "-o", "hook.json", cwd=tmp_path)
    run("json2ts", "hook.json", "-o", "hook.ts", "--additionalProperties=false", cwd=tmp_path)
    (tmp_path / "use.ts").write_text("""
        import type { Hook, TicketEvent, TicketPayload } from "./hook";
        export function target(hook: Hook): number {
          // @ts-expect-error A review has no ticket.
          if (hook.event === "review") return hook.payload.ticket.ticket_id;
          const payload: TicketPayload = (hook satisfies TicketEvent).payload;
          if (payload.action === "moved") return payload.to + payload.ticket.ticket_id;
          // @ts-expect-error What is opened goes nowhere.
          return payload.to;
        }""")
    run("tsc", "--strict", "--noEmit", "use.ts", cwd=tmp_path)
    assert "MovedTicketPayload" in pydantic_models(tmp_path / "hook.json")
    code = (tmp_path / "hook.ts").read_text() + (tmp_path / "hook.py").read_text()
    assert re.findall(r"\b[A-Z]\w*\d\b", code) == []


def test_pydantic_models_are_discriminated(one_of):
    models = pydantic_models(one_of)
    level = json.loads((EXAMPLE / "levels" / "cellar.json").read_text())
    assert type(models["Model"](**level).entities[0].root) is models["DoorEntity"]
    with pytest.raises(ValueError, match="2 validation errors.*\n.*door.locked"):
        models["Model"](**json.loads((EXAMPLE / "levels" / "crypt.json").read_text()))


def test_the_stock_json_server_completes_from_a_default_schema(tmp_path):
    run(BINARY, "infer", EXAMPLE, "--drop-outliers", "-o", tmp_path / "s.json")
    options = {"handledSchemaProtocols": ["file"]}
    capabilities = {"textDocument": {"completion": {"completionItem": {"snippetSupport": True}}}}
    client = Client(["vscode-json-language-server", "--stdio"], tmp_path, options, capabilities)

    def opened(name, entity):
        text = f'{{"$schema": "./s.json", "name": "", "depth": 0, "entities": [\n{entity}]}}'
        client.open(tmp_path / name, text.replace("|", ""))
        return {"uri": (tmp_path / name).as_uri()}

    def labels(name, entity):
        position = {"line": 1, "character": entity.index("|")}
        place = {"textDocument": opened(name, entity), "position": position}
        return {item["label"] for item in client.request("textDocument/completion", place)["items"]}

    try:
        opened("valid.json", '{"type": "trap", "at": [], "damage": 1}')
        assert client.wait(lambda message: "method" in message)["params"]["diagnostics"] == []
        assert labels("a.json", '{"type": |}') == {'"door"', '"chest"', '"monster"', '"trap"'}
        assert labels("b.json", '{"type": "chest", |}') == {"at", "gold", "loot"}
    finally:
        client.close()
