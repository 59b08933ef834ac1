"""Workloads that could stall the server: a busy log, a dump, new files, and cancelled work."""

import itertools
import json
import random
import shutil
import statistics
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import generators as make
from generators import MB
from lsp import Client, Message

Rows = Iterator[tuple[str, str]]
SOUND = make.visit(9_700, 0)
MISTAKEN = SOUND.replace('"click"', '"clikc"', 1)


def start(binary: str, root: Path) -> Client:
    client = Client([binary, "lsp"], root, {"statusNotifications": True})
    client.wait(lambda message: message.get("method") == "tagwise/status")
    return client


@contextmanager
def repeating(action: Callable[[int], object], per_second: int) -> Iterator[None]:
    stop = threading.Event()

    def repeat() -> None:
        for n in itertools.takewhile(lambda _: not stop.wait(1 / per_second), itertools.count()):
            action(n)

    thread = threading.Thread(target=repeat)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def core_share(client: Client) -> str:
    """The server's use of one core, once the load has lasted a while."""
    time.sleep(3)
    before = client.cpu_seconds()
    time.sleep(10)
    return f"{(client.cpu_seconds() - before) / 10:.0%} of a core"


def milliseconds(work: Callable[[int], object], repeats: int = 10) -> str:
    samples = []
    for n in range(repeats):
        begun = time.perf_counter()
        work(n)
        samples.append(1000 * (time.perf_counter() - begun))
        time.sleep(0.3)
    return f"median {statistics.median(samples):.0f} ms, at most {max(samples):.0f} ms"


def save(client: Client, path: Path, is_mistaken: bool) -> None:
    path.write_text(MISTAKEN if is_mistaken else SOUND)
    client.wait_for_diagnostics(path, flagged=is_mistaken)


def on_tag(path: Path) -> Message:
    return {"textDocument": {"uri": path.as_uri()}, "position": {"line": 1, "character": 11}}


def log_line(rng: random.Random) -> make.Json:
    level = rng.choice(["info", "warn", "error"])
    return {"level": level, f"{level}Code": rng.randrange(99), "text": f"took {rng.random()} s"}


def busy_log(binary: str, root: Path) -> Rows:
    make.write_workspace(root, 40)
    log, path = root / "server.jsonl", root / "visits" / "0" / "0.json"
    make.write_lines(log, log_line, 20 * MB)
    client = start(binary, root)
    with log.open("a", buffering=1) as stream:
        with repeating(lambda n: stream.write(json.dumps(log_line(random.Random(n))) + "\n"), 20):
            yield "A 20 MB log gains 20 lines a second", core_share(client)
            saves = milliseconds(lambda n: save(client, path, n % 2 == 0))
            yield "Save to diagnostics, in a file beside it", saves
            params = {**on_tag(path), "newName": "renamed"}
            renames = milliseconds(lambda _: client.request("textDocument/rename", params))
            yield "Rename beside it", renames
            begun = time.perf_counter()
            stream.write('{"level": oops}\n')
            client.wait_for_diagnostics(log, flagged=True)
            yield "A broken line in that log is flagged", f"{time.perf_counter() - begun:.1f} s"
    client.close()


def dump(binary: str, root: Path) -> Rows:
    make.write_workspace(root, 100)
    make.write_lines(root / "dump.jsonl", log_line, MB)
    (root / "dump.jsonl").write_bytes((root / "dump.jsonl").read_bytes() * 200)
    client = Client([binary, "lsp"], root, {"statusNotifications": True})
    client.wait_for_diagnostics(root / "visits" / "0" / "50.json", flagged=True)
    first = time.perf_counter() - client.started
    client.wait(lambda message: message.get("method") == "tagwise/status")
    whole = time.perf_counter() - client.started
    client.close()
    yield "Start beside a 200 MB dump", f"small files in {first:.2f} s, all in {whole:.2f} s"


def many_files(binary: str, root: Path) -> Rows:
    texts = [make.visit(1_500, n) for n in range(100)]
    for n in range(20_000):
        path = root / "visits" / str(n // 100) / f"{n}.json"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(texts[n % 100])
    client = start(binary, root)
    with repeating(lambda n: path.with_name(f"new{n}.json").write_text(texts[n % 100]), 10):
        yield "Ten new files a second among 20,000", core_share(client)
        saves = milliseconds(lambda n: save(client, path.with_name(f"odd{n}.json"), True))
        yield "A new file to its diagnostics meanwhile", saves

    client.open(path, path.read_text())
    client.request("tagwise/unions", None)
    samples, before = [], client.cpu_seconds()
    for n in range(1, 11):
        client.notify("textDocument/rename", {**on_tag(path), "newName": "renamed"}, id=-n)
        time.sleep(0.03)
        client.notify("$/cancelRequest", {"id": -n})
        begun = time.perf_counter()
        assert client.request("textDocument/hover", on_tag(path))
        samples.append(1000 * (time.perf_counter() - begun))
        time.sleep(1)
    cost = 100 * (client.cpu_seconds() - before)
    client.close()
    figure = f"median {statistics.median(samples):.1f} ms; the rename takes {cost:.0f} ms of CPU"
    yield "Hover there, behind a rename that is cancelled after 30 ms", figure


def measure(binary: str, root: Path) -> Rows:
    """Each workload changes its files, and so writes them afresh in `root`."""
    for workload in (busy_log, dump, many_files):
        shutil.rmtree(root, ignore_errors=True)
        yield from workload(binary, root)
    shutil.rmtree(root)
