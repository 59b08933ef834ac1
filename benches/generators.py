"""Seeded data for the benchmarks."""

import json
import random
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path

Json = dict[str, object]
MB = 1_000_000
WORDS = [start + end for start in ("ba", "ke", "mi", "so", "tu") for end in "dglnprst"]


def event(rng: random.Random) -> Json:
    """One of six kinds of event, with a unique id and a timestamp."""
    kind = rng.choice(["view", "view", "click", "search", "purchase", "signup", "error"])
    day, hour, minute = rng.randint(1, 28), rng.randrange(24), rng.randrange(60)
    record: Json = {
        "id": str(uuid.UUID(int=rng.getrandbits(128))),
        "at": f"2026-03-{day:02}T{hour:02}:{minute:02}:{rng.randrange(60):02}Z",
        "type": kind,
        "user": {"id": rng.randrange(10**7), "plan": rng.choice(["free", "team", "pro"])},
    }
    payloads: dict[str, Callable[[], Json]] = {
        "view": lambda: {"path": f"/docs/{rng.randrange(5000)}", "seconds": rng.random() * 90},
        "click": lambda: {"target": f"button-{rng.randrange(40)}", "at": [hour, minute]},
        "search": lambda: {"query": f"how to do thing {minute} well", "hits": rng.randrange(900)},
        "purchase": lambda: {
            "currency": rng.choice(["EUR", "USD"]),
            "items": [{"sku": f"S{rng.randrange(10**6):06}", "cents": 99 * day} for _ in "ab"],
        },
        "signup": lambda: {"email": f"u{rng.randrange(10**8)}@example.org", "invited": day > 9},
        "error": lambda: {"code": rng.choice([404, 500]), "trace": ["main", "handle", "parse"]},
    }
    record["payload"] = payloads[kind]()
    if rng.random() < 0.3:
        record["referrer"] = "https://example.org/start"
    return record


def feature(rng: random.Random) -> Json:
    def points(count: int) -> list[list[float]]:
        return [[round(rng.uniform(-90, 90), 6) for _ in "xy"] for _ in range(count)]

    shapes: dict[str, Callable[[], object]] = {
        "Point": lambda: points(1)[0],
        "LineString": lambda: points(rng.randint(2, 30)),
        "Polygon": lambda: [points(rng.randint(4, 60))],
        "MultiPolygon": lambda: [[points(12)], [points(20)]],
    }
    kind = rng.choice(list(shapes))
    properties = {"name": f"place {rng.randrange(10**6)}", "rank": rng.randrange(10)}
    geometry = {"type": kind, "coordinates": shapes[kind]()}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def texts(make: Callable[[random.Random], Json], size: int, rng: random.Random) -> Iterator[str]:
    """Records as compact JSON, until they add up to `size` bytes."""
    while size > 0:
        text = json.dumps(make(rng), separators=(",", ":"))
        size -= len(text) + 1
        yield text


def write_lines(path: Path, make: Callable[[random.Random], Json], size: int) -> None:
    with path.open("w") as file:
        file.writelines(text + "\n" for text in texts(make, size, random.Random(1)))


def write_geojson(path: Path, size: int) -> None:
    features = ",".join(texts(feature, size, random.Random(1)))
    path.write_text(f'{{"type":"FeatureCollection","features":[{features}]}}')


def visit(size: int, seed: int) -> str:
    """A document with one event on each line; the first, on line 2, is a click."""
    first = '{"type":"click","id":"0","at":"0","user":{"id":0,"plan":"pro"},'
    first += '"payload":{"target":"a","at":[0,0]}}'
    events = ",\n".join([first, *texts(event, size, random.Random(seed))])
    return f'{{"app":"shop","version":3,"events":[\n{events}\n]}}\n'


def write_workspace(folder: Path, files: int) -> None:
    """Documents of 10 KB, a hundred to a folder. One in a thousand has a misspelt tag."""
    for n in range(files):
        text = visit(9_700, n)
        path = folder / "visits" / str(n // 100) / f"{n}.json"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text.replace('"click"', '"clikc"', 1) if n % 1000 == 50 else text)


def wide(keys: int) -> Callable[[random.Random], Json]:
    def make(rng: random.Random) -> Json:
        kind = rng.choice("abc")
        return {"type": kind, kind: 1} | {f"key{n}": rng.randrange(9) for n in range(keys)}

    return make


def varied(variants: int) -> Callable[[random.Random], Json]:
    def make(rng: random.Random) -> Json:
        n = rng.randrange(variants)
        return {"type": f"kind{n}", "id": rng.random(), f"own{n}": [1], f"shared{n % 7}": "x"}

    return make


def deep(depth: int) -> Callable[[random.Random], Json]:
    def make(rng: random.Random) -> Json:
        tree: Json = {"type": "leaf", "value": rng.random()}
        for _ in range(depth):
            if rng.random() < 0.5:
                tree = {"type": "not", "of": tree}
            else:
                tree = {"type": "all", "parts": [tree, {"type": "leaf", "value": 0.5}]}
        return tree

    return make


def write_records(path: Path, make: Callable[[random.Random], Json], count: int) -> None:
    rng = random.Random(1)
    path.write_text("".join(json.dumps(make(rng)) + "\n" for _ in range(count)))


def write_many_findings(path: Path) -> None:
    """A thousand variants, each of which has one quoted number."""
    records = (
        {"type": f"kind{n}", f"own{n}": row or "0", "note": "a few words of text " * 6}
        for n in range(1000)
        for row in range(30)
    )
    path.write_text("".join(json.dumps(record) + "\n" for record in records))


def write_enforced(folder: Path, conditions: int, elements: int) -> None:
    """A schema whose conditions are no tests of a tag, and an array that breaks the first."""
    tests = [
        {"if": {"required": ["n", f"key{n}"]}, "then": {"properties": {"n": {"type": "string"}}}}
        for n in range(conditions)
    ]
    folder.mkdir()
    (folder / "s.schema.json").write_text(json.dumps({"items": {"allOf": tests}}))
    (folder / "data.json").write_text(json.dumps([{"n": n, "key0": 0} for n in range(elements)]))


def write_recursive(folder: Path, depth: int) -> None:
    """A recursive oneOf with no tag, and a document whose only fault is its innermost value."""
    children = {"type": "array", "items": {"$ref": "#"}}
    branches = [
        {"properties": {key: {"type": "string"}, "children": children}, "required": [key]}
        for key in ("label", "icon", "url")
    ]
    folder.mkdir()
    (folder / "s.schema.json").write_text(json.dumps({"oneOf": branches}))
    (folder / "data.json").write_text(
        '{"url": "u", "children": [' * depth + '{"url": 7}' + "]}" * depth
    )


def write_many_paths(folder: Path, size: int) -> None:
    """API descriptions, in which each operation has an example with keys of its own."""
    rng = random.Random(1)

    def example(depth: int) -> Json:
        own: Json = {"type": rng.choice(["list", "item", "error"]), "id": rng.randrange(99)}
        for _ in range(3):
            own[f"{rng.choice(WORDS)}_{rng.choice(WORDS)}"] = example(depth - 1) if depth else "x"
        return own

    folder.mkdir()
    for n in range(size):
        operations = [{"name": f"op{k}", "example": example(2)} for k in range(20)]
        (folder / f"{n}.json").write_text(json.dumps({"api": n, "operations": operations}))


def write_nested_maps(folder: Path, size: int) -> None:
    """Support tables: features in features, each with a map of products."""
    rng = random.Random(1)

    def features(depth: int) -> Json:
        support = {word: {"since": str(rng.randrange(40))} for word in rng.sample(WORDS[:14], 12)}
        names = [f"{rng.choice(WORDS)}{rng.choice(WORDS).title()}" for _ in range(4 * depth)]
        return {"support": support} | {name: features(depth - 1) for name in names}

    folder.mkdir()
    for n in range(size):
        (folder / f"{n}.json").write_text(json.dumps({f"area{n}": features(2)}, indent=1))


def write_small_collections(folder: Path, size: int) -> None:
    """Folders of three files, each folder in a format of its own."""
    rng = random.Random(1)
    for n in range(size):
        keys = [f"{word}{n}" for word in rng.sample(WORDS, 5)]
        (folder / str(n)).mkdir(parents=True)
        for name in rng.sample(WORDS, 3):
            values = {key: [{"kind": kind, kind: 1} for kind in "abab"] for key in keys}
            (folder / str(n) / f"{name}.json").write_text(json.dumps(values))


def write_own_schemas(folder: Path, size: int) -> None:
    """Files that each name a schema of their own."""
    folder.mkdir()
    for n in range(size):
        schema = {"type": "object", "properties": {f"key{n}": {"type": "integer"}}}
        (folder / f"{n}.schema.json").write_text(json.dumps(schema))
        (folder / f"{n}.json").write_text(json.dumps({"$schema": f"{n}.schema.json", f"key{n}": 1}))


def write_configured_collections(folder: Path, size: int) -> None:
    """Folders of three files, each folder with an entry in the configuration."""
    for n in range(size):
        (folder / f"c{n}").mkdir(parents=True)
        for name in "abc":
            (folder / f"c{n}" / f"{name}.json").write_text(json.dumps({f"key{n}": name}))
    entries = (f'[[collections]]\nname = "c{n}"\nfiles = ["c{n}/*.json"]\n' for n in range(size))
    (folder / "tagwise.toml").write_text("".join(entries))


def write_catalogue(root: Path, has_images: bool = True) -> None:
    """100,000 items with an image each, and orders that name the items."""
    chance = random.Random(1)
    for folder in ("items", "orders"):
        (root / folder).mkdir(parents=True)
    for part in range(1000):
        names = [f"item_{number:06}" for number in range(100 * part, 100 * part + 100)]
        items = [{"id": name, "image": f"{part // 10}/{name}.png", "grams": 5} for name in names]
        orders = [{"item": f"item_{chance.randrange(100_000):06}", "count": 2} for _ in range(50)]
        for folder, records in [("items", items), ("orders", orders)]:
            lines = ",\n".join(map(json.dumps, records))
            (root / folder / f"{part}.json").write_text(f"[\n{lines}\n]\n")
        for item in items if has_images else []:
            image = root / "images" / str(item["image"])
            image.parent.mkdir(parents=True, exist_ok=True)
            image.touch()
