"""Measures tagwise and its peers in one run. benches/run installs the peers and calls this."""

import argparse
import json
import os
import random
import shutil
import statistics
import subprocess
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import generators as make
import stalls
import yaml_peer
from generators import MB
from lsp import Client

REPEATS = 5
PAUSES = random.Random(1)


def report(what: str, figure: str) -> None:
    print(f"| {what} | {figure} |", flush=True)


def cached(path: Path, write: Callable[[Path], object]) -> Path:
    if not path.exists():
        draft = path.with_name("draft")
        shutil.rmtree(draft, ignore_errors=True)
        write(draft)
        draft.rename(path)
    # Read once, so that the program is timed and not the disk.
    for file in path.rglob("*.json") if path.is_dir() else [path]:
        with file.open("rb") as stream:
            while stream.read(MB):
                pass
    return path


def run(*command: str | Path, repeats: int = REPEATS) -> tuple[float, float]:
    """The median wall time in seconds, and the peak memory in MB, by GNU time."""
    times, peak = [], 0.0
    for _ in range(repeats):
        start = time.perf_counter()
        done = subprocess.run(
            ["time", "-f", "%M", *command], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
        )
        times.append(time.perf_counter() - start)
        assert done.returncode <= 1, done.stderr
        peak = max(peak, int(done.stderr.split()[-1]) * 1024 / MB)
    return statistics.median(times), peak


def p95(samples: list[float]) -> float:
    return 1000 * statistics.quantiles(samples, n=20)[-1]


def growth(seconds: list[float]) -> str:
    return f"{seconds[0]:.3f} s to {seconds[1]:.2f} s; {seconds[1] / seconds[0]:.1f}×"


def inference(binary: str, data: Path) -> None:
    events = cached(data / "events.jsonl", lambda p: make.write_lines(p, make.event, 100 * MB))
    geometries = cached(data / "features.geojson", lambda p: make.write_geojson(p, 50 * MB))
    for name, path, flags in [
        ("100 MB of JSON Lines", events, ["--delimiter", "newline"]),
        ("50 MB of GeoJSON", geometries, []),
    ]:
        ours, memory = run(binary, "infer", path)
        theirs, their_memory = run("genson-rs", *flags, path)
        bare, _ = run(os.environ["BARE_SCAN"], path)
        report(f"`infer`, {name}", f"{ours:.2f} s, {memory:.0f} MB")
        report(
            "genson-rs on it",
            f"{theirs:.2f} s, {their_memory:.0f} MB; we take {ours / theirs:.2f}×",
        )
        report("bare scan of it, one thread", f"{bare:.2f} s; we take {ours / bare:.2f}×")

    large = cached(data / "large.jsonl", lambda p: make.write_lines(p, make.event, 1000 * MB))
    for name, script in [("file", '"$0" infer "$1"'), ("pipe", 'cat "$1" | "$0" infer -')]:
        # The two sizes take turns, so that both meet the same load on the machine.
        rounds = [
            [run("sh", "-c", script, binary, path, repeats=1) for path in (events, large)]
            for _ in range(REPEATS)
        ]
        small, seconds = (statistics.median(pair[n][0] for pair in rounds) for n in (0, 1))
        memory = max(pair[1][1] for pair in rounds)
        figure = f"{seconds:.2f} s, {memory:.0f} MB; {seconds / small:.1f}× the time of 100 MB"
        report(f"`infer`, 1 GB of JSON Lines from a {name}", figure)


def scaling(binary: str, data: Path) -> None:
    for name, shape, size, count, grows in [
        ("keys in each object", make.wide, 100, 10_000, False),
        ("variants, 500 records of each", make.varied, 100, 50_000, True),
        ("levels of nesting", make.deep, 40, 2_000, False),
    ]:
        seconds = []
        for factor in (1, 10):
            records = count * factor if grows else count
            write = partial(make.write_records, make=shape(size * factor), count=records)
            path = cached(data / f"{shape.__name__}-{factor}.jsonl", write)
            seconds.append(run(binary, "infer", path)[0])
        report(f"`infer`, {size} to {size * 10} {name}", growth(seconds))


def irregular(binary: str, data: Path) -> None:
    for name, write, size in [
        ("files with paths of their own", make.write_many_paths, 20),
        ("files of maps in maps", make.write_nested_maps, 50),
        ("small collections", make.write_small_collections, 300),
        ("files with a `$schema` each", make.write_own_schemas, 300),
        ("`[[collections]]`", make.write_configured_collections, 200),
    ]:
        folders = [
            cached(data / f"{write.__name__}-{count}", partial(write, size=count))
            for count in (size, size * 10)
        ]
        seconds = [run(binary, "check", folder)[0] for folder in folders]
        report(f"`check`, {size} to {size * 10:,} {name}", growth(seconds))

    elapsed, memory = run(binary, "check", data / "write_many_paths-200")
    report("`check`, 4 MB of objects with keys of their own", f"{elapsed:.2f} s, {memory:.0f} MB")

    root = cached(data / "write_nested_maps-500", partial(make.write_nested_maps, size=500))
    report(
        "An edit that adds a key among the maps in maps", new_keys(binary, root, root / "0.json")
    )


def new_keys(binary: str, root: Path, path: Path) -> str:
    """What it costs to add keys to the object that the second line of a file opens."""
    client = Client([binary, "lsp"], root, {"statusNotifications": True})
    client.wait(lambda message: message.get("method") == "tagwise/status")
    start, text = client.cpu_seconds(), path.read_text()
    client.open(path, text)
    client.request("tagwise/unions", None)
    end, before, edits = len(text.split("\n")[1]), client.cpu_seconds(), 20
    for n in range(edits):
        client.edit(path, end, end, f'"added{n}": {{}},')
        client.request("tagwise/unions", None)
    waited = (client.cpu_seconds() - before) / edits / start
    before = client.cpu_seconds()
    for n in range(edits):
        client.edit(path, end, end, f'"later{n}": {{}},')
        time.sleep(1)
    client.request("tagwise/unions", None)
    share = (client.cpu_seconds() - before) / edits / start

    samples = []
    for n in range(200):
        typed = time.perf_counter()
        client.edit(path, end, end + n % 2, "" if n % 2 else "x")
        client.wait(lambda message: message.get("params", {}).get("uri") == path.as_uri())
        samples.append(time.perf_counter() - typed)
        time.sleep(PAUSES.uniform(0.02, 0.15))
    client.close()
    return (
        f"{share:.0%} of the start's {start:.2f} s of CPU at one a second, {waited:.0%} with a "
        f"request for all results after each; keystrokes p95 {p95(samples):.1f} ms"
    )


def enforcement(binary: str, data: Path) -> None:
    """A schema of many conditions, and a long array that breaks one of them throughout."""
    for name, sizes in [
        ("500 to 5,000 conditions", [(500, 10), (5_000, 10)]),
        ("20,000 to 200,000 wrong elements", [(1, 20_000), (1, 200_000)]),
    ]:
        seconds = []
        for conditions, elements in sizes:
            write = partial(make.write_enforced, conditions=conditions, elements=elements)
            folder = cached(data / f"enforced-{conditions}-{elements}", write)
            seconds.append(run(binary, "check", folder, "--schema", folder / "s.schema.json")[0])
        report(f"`check --schema`, {name}", growth(seconds))
    folders = [
        cached(data / f"recursive-{n}", partial(make.write_recursive, depth=n)) for n in (30, 300)
    ]
    seconds = [
        run(binary, "check", folder, "--schema", folder / "s.schema.json")[0] for folder in folders
    ]
    report("`check --schema`, a recursive `oneOf` 30 to 300 deep", growth(seconds))


def updating(binary: str, data: Path) -> None:
    """A schema of ten variants, and data that has many more."""

    def records(variants: int) -> Path:
        write = partial(make.write_records, make=make.varied(variants), count=8 * variants)
        return cached(data / f"variants-{variants}.jsonl", write)

    for style in ("one-of", "if-then"):
        schema = data / f"variants-{style}.schema.json"
        run(binary, "infer", records(10), "--style", style, "-o", schema, repeats=1)
        seconds = [run(binary, "update", "--diff", schema, records(n))[0] for n in (100, 1000)]
        report(f"`update`, 90 to 990 new variants, as `{style}`", growth(seconds))


def reporting(binary: str, data: Path) -> None:
    path = cached(data / "many-findings.jsonl", make.write_many_findings)
    text, plain = (run(binary, "check", path, "--format", form)[0] for form in ("text", "json"))
    report("`check`, 1,000 findings in 5 MB", f"{text:.2f} s as text, {plain:.2f} s as JSON")


def ids(binary: str, data: Path) -> None:
    root = cached(data / "catalogue", make.write_catalogue)
    bare = cached(data / "catalogue-bare", partial(make.write_catalogue, has_images=False))
    (seconds, memory), (without, _) = (run(binary, "check", folder) for folder in (root, bare))
    figure = f"{seconds:.2f} s, {memory:.0f} MB; {without:.2f} s without the images"
    report("`check`, 100,000 ids that each name one of 100,000 images", figure)

    client = Client([binary, "lsp"], root, {"statusNotifications": True})
    client.wait(lambda message: message.get("method") == "tagwise/status")
    start = client.cpu_seconds()
    figure = f"{time.perf_counter() - client.started:.2f} s, {client.megabytes('VmHWM'):.0f} MB"
    report("Server start there", figure)
    path = root / "orders" / "0.json"
    client.open(path, path.read_text())
    for method, typed in [("completion", "item_"), ("definition", ""), ("references", "")]:
        place = {"line": 1, "character": 10 + len(typed)}
        params = {"textDocument": {"uri": path.as_uri()}, "position": place}
        samples = []
        for _ in range(40):
            asked = time.perf_counter()
            context = {"includeDeclaration": True, "triggerKind": 1}
            assert client.request(f"textDocument/{method}", {**params, "context": context})
            samples.append(time.perf_counter() - asked)
        report(f"{method.capitalize()} of an id there", f"p95 {p95(samples):.1f} ms")
    before, edits = client.cpu_seconds(), 20
    for n in range(edits):
        client.edit(path, 20, 21, str(n % 10))
        client.request("tagwise/unions", None)
    share = (client.cpu_seconds() - before) / edits / start
    report("An edit of a reference there", f"{share:.0%} of the start's CPU")
    client.close()


def yaml(binary: str, data: Path) -> None:
    for what, files, size in [("2,000 YAML files of 5 KB", 2000, 5000), ("10 of 1 MB", 10, MB)]:
        write = partial(yaml_peer.write_workspace, files=files, size=size)
        report(f"`check`, {what}", yaml_peer.compare(binary, cached(data / f"yaml-{files}", write)))


def keystrokes(client: Client, path: Path, count: int) -> list[float]:
    """The time from an edit that makes or mends a mistake until the diagnostics say so."""
    samples = []
    for n in range(count):
        old, new = ("click", "search") if n % 2 == 0 else ("search", "click")
        start = time.perf_counter()
        client.edit(path, 9, 9 + len(old), new)
        client.wait_for_edited_line(path, flagged=n % 2 == 0)
        samples.append(time.perf_counter() - start)
        # A typist's pace, so that learning starts between keystrokes and some land in it.
        time.sleep(PAUSES.uniform(0.02, 0.15))
    return samples


def timed_request(client: Client, path: Path, method: str) -> float:
    place = {"textDocument": {"uri": path.as_uri()}, "position": {"line": 1, "character": 11}}
    start = time.perf_counter()
    assert client.request(f"textDocument/{method}", place)
    return time.perf_counter() - start


def rename(client: Client, path: Path, column: int) -> str:
    place = {"textDocument": {"uri": path.as_uri()}, "position": {"line": 1, "character": column}}
    start, parsed = time.perf_counter(), client.parsing_seconds
    files = client.request("textDocument/rename", {**place, "newName": "renamed"})["changes"]
    seconds, parsing = time.perf_counter() - start, client.parsing_seconds - parsed
    work = f"{sum(map(len, files.values())):,} edits in {len(files):,} files"
    peak = client.megabytes("VmHWM")
    return f"{seconds:.2f} s for {work}, {parsing:.2f} s of it in the client; peak {peak:.0f} MB"


def start_server(binary: str, root: Path, size: int) -> tuple[Client, Path, float]:
    """A server that has published everything, an open document of `size`, and the start-up time."""
    client = Client([binary, "lsp"], root, {"statusNotifications": True})
    client.wait(lambda message: message.get("method") == "tagwise/status")
    seconds = time.perf_counter() - client.started
    path = root / "visits" / "typed.json"
    client.open(path, make.visit(size, 7))
    client.request("tagwise/unions", None)
    return client, path, seconds


def server(binary: str, data: Path) -> None:
    small = cached(data / "visits-100", lambda p: make.write_workspace(p, 100))
    large = cached(data / "visits-10000", lambda p: make.write_workspace(p, 10_000))
    client, path, seconds = start_server(binary, large, 50_000)
    # Ten have a misspelt tag. By chance, one seeded value breaks a convention and one id repeats.
    assert len(client.flagged) == 12
    figure = f"{seconds:.2f} s, {client.megabytes('VmHWM'):.0f} MB"
    report("Server start on 10,000 files, 100 MB, until all diagnostics", figure)

    # The two servers take turns, so that both meet the same load on the machine.
    other, other_path, _ = start_server(binary, small, 50_000)
    turns = [(keystrokes(client, path, 20), keystrokes(other, other_path, 20)) for _ in range(25)]
    other.close()
    typing, baseline = (p95([sample for turn in turns for sample in turn[n]]) for n in (0, 1))
    figure = f"p95 {typing:.1f} ms; {typing / baseline:.2f}× the {baseline:.1f} ms among 100 files"
    report("Keystroke to diagnostics, a 50 KB file there", figure)
    for method in ("completion", "hover"):
        samples = []
        for n in range(200):
            client.edit(path, 22, 23, str(n % 10))
            samples.append(timed_request(client, path, method))
            time.sleep(0.01 * (n % 7))
        report(f"{method.capitalize()} right after an edit there", f"p95 {p95(samples):.1f} ms")

    before = client.megabytes("VmRSS")
    for n in range(10_000):
        client.edit(path, 16, 16 if n == 0 else 27, f'"k{n:05}":1,')
        timed_request(client, path, "hover")
        if n % 20 == 0:
            client.request("tagwise/unions", None)
    report(
        "10,000 edits, each with a new key",
        f"{before:.0f} MB to {client.megabytes('VmRSS'):.0f} MB",
    )
    branch_switch(client, path, large)
    for name, column in [("a tag value", 11), ("a key that every event has", 3)]:
        report(f"Rename of {name} there", rename(client, path, column))
    client.close()


def branch_switch(client: Client, path: Path, root: Path) -> None:
    """Another process swaps the contents of 5,000 files while hovers keep coming."""
    script = (
        "import sys, pathlib\n"
        "files = sorted(pathlib.Path(sys.argv[1]).rglob('*.json'))[:5000]\n"
        "texts = [file.read_bytes() for file in files]\n"
        "for file, text in zip(files, reversed(texts)): file.write_bytes(text)"
    )
    writer = subprocess.Popen(["python3", "-c", script, root])
    samples, end = [], float("inf")
    while time.perf_counter() < end:
        samples.append(timed_request(client, path, "hover"))
        time.sleep(0.005)
        if writer.poll() is not None:
            end = min(end, time.perf_counter() + 2)
    client.request("tagwise/unions", None)
    figure = f"hover p95 {p95(samples):.1f} ms, at most {1000 * max(samples):.0f} ms"
    report("5,000 files change on disk", f"{figure}; {client.megabytes('VmRSS'):.0f} MB after")


def large_file(binary: str, data: Path) -> None:
    root = cached(data / "visits-100", lambda p: make.write_workspace(p, 100))
    client, path, _ = start_server(binary, root, 5 * MB)
    ours = 1000 * statistics.median(keystrokes(client, path, 20))
    client.close()

    schema = subprocess.check_output([binary, "infer", "--drop-outliers", root])
    peer = Client(["vscode-json-language-server", "--stdio"], root)
    settings = {
        "validate": {"enable": True},
        "schemas": [{"fileMatch": ["*.json"], "schema": json.loads(schema)}],
    }
    peer.notify("workspace/didChangeConfiguration", {"settings": {"json": settings}})
    peer.open(path, make.visit(5 * MB, 7))
    peer.wait_for_diagnostics(path, flagged=False)
    theirs = 1000 * statistics.median(keystrokes(peer, path, 10))
    peer.close()
    figure = f"median {ours:.0f} ms; {ours / theirs:.3f}× the {theirs:.0f} ms of vscode-json-language-server"
    report("Keystroke to diagnostics, a 5 MB file", figure)


def under_load(binary: str, data: Path) -> None:
    for what, figure in stalls.measure(binary, data / "changing"):
        report(what, figure)


def main() -> None:
    commands = (inference, scaling, irregular, enforcement, updating, reporting, yaml)
    parts = {part.__name__: part for part in (*commands, ids, server, large_file, under_load)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("data", type=Path, help="where generated data is kept")
    parser.add_argument("--only", choices=list(parts), action="append")
    parser.add_argument("--check", type=Path, nargs="*", default=[], help="also time these folders")
    args = parser.parse_args()
    args.data.mkdir(parents=True, exist_ok=True)
    print("| Work | Measured |\n| --- | --- |")
    for name in args.only or parts:
        parts[name](args.binary, args.data.resolve())
    for folder in args.check:
        report(f"`check {folder}`", f"{run(args.binary, 'check', folder)[0]:.2f} s")


if __name__ == "__main__":
    main()
