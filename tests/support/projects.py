"""A team's repository with a parser, a corpus and a parsemine.toml."""

import json
import sys
from hashlib import sha256
from pathlib import Path

from tests.support.repositories import Repository
from tests.support.service import command, environment

NOUNS = ["cat", "dog", "owl", "fox", "hen", "yak"]
VERBS = ["runs", "sleeps", "eats", "hides", "waits", "sings"]
WORDS = ["the", *NOUNS, *VERBS]
SENTENCES = [f"the {noun} {verb}" for noun in NOUNS for verb in VERBS]
STAYS_ALIVE, ONCE_A_FILE = f"{sys.executable} parser.py", f"{sys.executable} -S parser.py {{file}}"


def lines(items):
    return "".join(f"{item}\n" for item in items)


def settings(corpus=None, gate=None, **parser):
    tables = {
        "parser": {"name": "toy", **parser},
        "corpus.main": {"files": ["corpus.txt"], **(corpus or {})},
        "gate": gate or {},
    }
    return "".join(
        f"[{name}]\n" + lines(f"{key} = {json.dumps(value)}" for key, value in table.items())
        for name, table in tables.items()
    )


class Clone(Repository):
    """Its commands keep their results, scratch folders and list of calls beside it."""

    def __init__(self, folder, team=None):
        super().__init__(folder / "clone")
        self.home, self.scratch, self._calls = (folder / name for name in ("home", "tmp", "calls"))
        self.scratch.mkdir()
        self.env = (team.env if team else environment()) | {
            "PARSEMINE_HOME": str(self.home),
            "TMPDIR": str(self.scratch),
            "TOY_CALLS": str(self._calls),
        }

    def write(self, files):
        for name, content in files.items():
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            (self.path / name).write_text(content, encoding="utf-8")
        return self

    def save(self, files=None):
        """Commits these files and all others."""
        self.write(files or {})
        self.git("add", "--all")
        self.git("commit", "-qm", "change", "--allow-empty")
        return self.git("rev-parse", "HEAD")

    def cli(self, *arguments, variables=None, cwd=None, **how):
        return command(*arguments, env=self.env | (variables or {}), cwd=cwd or self.path, **how)

    def parse(self, *arguments):
        return [json.loads(line) for line in self.cli("parse", *arguments).stdout.splitlines()]

    def test(self, *arguments, **how):
        return json.loads(self.cli("test", "-o", "json", *arguments, **how).stdout)

    def verify(self, *arguments):
        return json.loads(self.cli("verify", "-o", "json", *arguments).stdout)

    def calls(self):
        """The inputs that the toy parser got since this was last asked."""
        found = self._calls.read_text().splitlines() if self._calls.exists() else []
        self._calls.unlink(missing_ok=True)
        return found

    def state(self):
        """Every file's content and time, git's own files included."""
        return {
            path: (path.is_file() and sha256(path.read_bytes()).digest(), path.lstat().st_mtime_ns)
            for path in self.path.rglob("*")
        }


def without(*lost):
    return {"words.txt": lines(word for word in WORDS if word not in lost)}


def toy(folder, team=None, sentences=SENTENCES, **parser):
    """One commit, in which every usual sentence parses."""
    clone = Clone(folder, team)
    parser = {"kind": "command", "grammar": ["words.txt"], "command": STAYS_ALIVE, **parser}
    program = Path(__file__).with_name("toy_parser.py").read_text()
    files = {"parser.py": program, "corpus.txt": lines(sentences), **without()}
    clone.save(files | {"parsemine.toml": settings(**parser)})
    return clone
