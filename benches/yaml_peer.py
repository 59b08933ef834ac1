"""Holds `check` on YAML against the time that PyYAML's C loader needs to load the same files."""

import json
import resource
import subprocess
import sys
from pathlib import Path

import generators as make
import yaml

LOAD = """
import pathlib, sys, yaml
for path in pathlib.Path(sys.argv[1]).rglob("*.y*ml"):
    list(yaml.load_all(path.read_bytes(), yaml.CSafeLoader))
"""


def write_workspace(folder: Path, files: int, size: int) -> None:
    folder.mkdir()
    for number in range(files):
        text = yaml.dump(json.loads(make.visit(size, number)), Dumper=yaml.CSafeDumper)
        (folder / f"{number}.yaml").write_text(text)


def cpu_seconds(*command: str | Path) -> float:
    """The least of three runs."""
    samples = []
    for _ in range(3):
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        assert subprocess.run(command, capture_output=True).returncode <= 1
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        samples.append(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)
    return min(samples)


def compare(binary: str, folder: Path) -> str:
    ours = cpu_seconds(binary, "check", "--yaml", folder)
    theirs = cpu_seconds(sys.executable, "-c", LOAD, folder)
    return f"{ours:.2f} s of CPU; {ours / theirs:.2f}× the {theirs:.2f} s of PyYAML's C loader"
