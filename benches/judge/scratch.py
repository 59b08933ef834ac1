"""A work tree that borrows a mirror's objects, and moves cheaply from one batch to the next."""

import json
import re
import subprocess
from pathlib import Path
from typing import Any, cast

from .git import ENVIRONMENT, Mirror, Tree, git

# With these weights every candidate is reported.
NO_WEIGHTS = {"thresholds": {"new": 0, "committed": 1, "safe": 1}, "kinds": {}, "features": {}}
AUTHOR = ("-c", "user.name=tagwise", "-c", "user.email=tagwise@example.invalid")


class Scratch:
    def __init__(self, folder: Path, mirror: Mirror) -> None:
        self.mirror = mirror
        self.weights = folder / "weights.json"
        self.weights.write_text(json.dumps(NO_WEIGHTS))
        self.root = folder / "work"
        self.directory = self.root / ".git"
        subprocess.run(["git", "init", "-q", self.root], env=ENVIRONMENT, check=True)
        (self.directory / "objects/info/alternates").write_text(f"{mirror.directory}/objects\n")
        self.head: Tree = {}
        self.written: Tree = {}
        self.sizes: dict[str, int] = {}

    def commit(self, tree: Tree) -> None:
        """Makes `tree` the content of HEAD and of the index."""
        removed = [f"0 {blob}\t{file}\0" for file, blob in self.head.items() if file not in tree]
        changed = [f"100644 {blob}\t{file}\0" for file, blob in tree.items() - self.head.items()]
        git(self.directory, "update-index", "-z", "--index-info", stdin="".join(removed + changed))
        written = git(self.directory, "write-tree", "--missing-ok").strip()
        commit = git(self.directory, *AUTHOR, "commit-tree", "-m", "Batch", written)
        (self.directory / "HEAD").write_text(commit)
        self.head = tree

    def check_out(self, tree: Tree) -> None:
        for file in self.written.keys() - tree.keys():
            self.write(file, None)
        for file, blob in tree.items() - self.written.items():
            self.write(file, self.mirror.read(blob))
        self.written = dict(tree)

    def write(self, file: str, content: bytes | None) -> None:
        path = self.root / file
        # No blob has this id, so the next batch puts the file back.
        self.written[file] = ""
        if content is None:
            path.unlink(missing_ok=True)
            self.sizes.pop(file, None)
            return
        if file not in self.sizes:
            path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        self.sizes[file] = len(content)

    def read(self, file: str) -> bytes | None:
        return (self.root / file).read_bytes() if file in self.sizes else None

    def check(self, binary: Path) -> list[dict[str, Any]]:
        """The learned findings."""
        diagnostics = self.run(binary, "check", "--explain")["diagnostics"]
        return [finding for finding in diagnostics if finding.get("explanation")]

    def referring_keys(self, binary: Path) -> set[str]:
        """The keys under which most values name an id or a file."""
        references = self.run(binary, "rules").get("references", [])
        paths = (each["path"] for each in references if each["resolved"] >= 0.8 * each["count"])
        return {re.sub(r"(\[\*\])+$", "", path).rpartition(".")[2] for path in paths}

    def run(self, binary: Path, *arguments: str) -> dict[str, Any]:
        result = subprocess.run(
            [binary, *arguments, ".", "--yaml", "--format", "json", "--threads", "1"],
            cwd=self.root,
            env={**ENVIRONMENT, "TAGWISE_WEIGHTS": str(self.weights)},
            capture_output=True,
        )
        if result.returncode not in (0, 1):
            raise RuntimeError(f"{binary} failed: {result.stderr.decode(errors='replace')}")
        return cast(dict[str, Any], json.loads(result.stdout))
