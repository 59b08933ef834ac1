"""Reads the data files of a git repository."""

import os
import subprocess
import tomllib
from dataclasses import dataclass
from pathlib import Path

# Maps paths to the ids of their blobs.
Tree = dict[str, str]

ENVIRONMENT = {
    **{name: value for name, value in os.environ.items() if not name.startswith("GIT_")},
    "GIT_NO_LAZY_FETCH": "1",
    "GIT_CONFIG_GLOBAL": os.devnull,
}
YAML_ENDINGS = (".yaml", ".yml")
NOT_DATA = ("package-lock.json", "package.json", "tsconfig.json")


@dataclass(frozen=True)
class Repository:
    name: str
    commit: str
    folders: list[str]
    # Whether its data is its YAML, and not its JSON.
    yaml: bool = False

    @property
    def slug(self) -> str:
        return self.name.replace("/", "+")

    def is_data(self, path: str) -> bool:
        hidden = path.startswith(".") or "/." in path
        endings = YAML_ENDINGS if self.yaml else (".json", ".geojson")
        return path.endswith(endings) and not hidden and not path.endswith(NOT_DATA)


def read_repositories(file: Path) -> list[Repository]:
    listed = tomllib.loads(file.read_text())
    return [Repository(name, **entry) for name, entry in listed.items()]


def git(directory: Path, *arguments: str, stdin: str = "") -> str:
    return subprocess.run(
        ["git", "--git-dir", directory, *arguments],
        input=os.fsencode(stdin),
        stdout=subprocess.PIPE,
        env=ENVIRONMENT,
        check=True,
    ).stdout.decode(errors="surrogateescape")


def is_file(mode: str) -> bool:
    return mode.startswith("100")


class Mirror:
    """A local copy of a repository, cloned if it is missing. Use it in a `with` statement."""

    def __init__(self, mirrors: Path, repository: Repository) -> None:
        self.repository = repository
        self.directory = mirrors.resolve() / repository.slug / "repo"
        if not self.directory.exists():
            address = f"https://github.com/{repository.name}.git"
            subprocess.run(["git", "clone", "-q", "--bare", address, self.directory], check=True)
        self.reader = subprocess.Popen(
            ["git", "--git-dir", self.directory, "cat-file", "--batch"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=ENVIRONMENT,
        )

    def __enter__(self) -> "Mirror":
        return self

    def __exit__(self, *_: object) -> None:
        self.reader.communicate()

    def read(self, blob: str) -> bytes | None:
        """The blob's content, or None if the mirror lacks it."""
        assert self.reader.stdin and self.reader.stdout
        self.reader.stdin.write(f"{blob}\n".encode())
        self.reader.stdin.flush()
        size = self.reader.stdout.readline().split()[-1]
        return self.reader.stdout.read(int(size) + 1)[:-1] if size.isdigit() else None

    def tree(self, commit: str) -> Tree:
        listing = git(self.directory, "ls-tree", "-rz", commit, "--", *self.repository.folders)
        entries = (entry.split("\t", 1) for entry in listing.split("\0") if entry)
        is_data = self.repository.is_data
        return {path: head.split()[2] for head, path in entries if is_file(head) and is_data(path)}
