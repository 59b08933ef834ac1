"""Keeps what each stage found in each repository, so that a run resumes and a refit is cheap."""

import hashlib
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

T = TypeVar("T")

# Raise a stage's number after changing what it finds.
VERSIONS = {"history": 1, "candidates": 2}


def cached(cache: Path, stage: str, name: str, inputs: object, compute: Callable[[], T]) -> T:
    key = hashlib.sha256(repr((VERSIONS[stage], inputs)).encode()).hexdigest()[:16]
    file = cache / stage / f"{name}-{key}.pickle"
    if file.exists():
        return cast(T, pickle.loads(file.read_bytes()))
    result = compute()
    file.parent.mkdir(parents=True, exist_ok=True)
    # An interrupted run must not leave half a file.
    partial = file.with_suffix(".partial")
    partial.write_bytes(pickle.dumps(result))
    partial.replace(file)
    return result
