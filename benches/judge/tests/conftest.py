import json
import subprocess

import pytest

from judge.git import ENVIRONMENT, Mirror, Repository

DAY = 24 * 3600


class Project:
    """A repository whose history a test writes, with one commit a day."""

    def __init__(self, mirrors, name):
        self.mirrors, self.name, self.time = mirrors, name, 1_600_000_000
        self.root = mirrors / name.replace("/", "+")
        (self.root / "data").mkdir(parents=True)
        self.git("init", "-q")

    def git(self, *arguments, author="Ada"):
        person = {"NAME": author, "EMAIL": "ada@example.invalid", "DATE": f"{self.time} +0000"}
        people = {f"GIT_{r}_{k}": v for r in ("AUTHOR", "COMMITTER") for k, v in person.items()}
        return subprocess.check_output(
            ["git", "--git-dir=repo", "--work-tree=.", *arguments],
            cwd=self.root,
            env=ENVIRONMENT | people,
            text=True,
        )

    def commit(self, subject, author="Ada", **files):
        for name, content in files.items():
            text = content if isinstance(content, str) else json.dumps(content)
            (self.root / f"data/{name}.json").write_text(text)
        self.time += DAY
        self.git("add", "data")
        self.git("commit", "-qm", subject, author=author)

    def repository(self):
        return Repository(self.name, self.git("rev-parse", "HEAD").strip(), ["data"])

    def mirror(self):
        return Mirror(self.mirrors, self.repository())


@pytest.fixture
def make_project(tmp_path):
    return lambda name="owner/name": Project(tmp_path / "mirrors", name)
