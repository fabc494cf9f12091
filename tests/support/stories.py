"""A small grammar in git, and builds in which its edits break and mend sentences."""

from tests.support import findings
from tests.support.findings import failing, uses
from tests.support.repositories import Repository
from tests.support.service import jsonl

AWKWARD = '<img/src/onerror="x">\\n`*'
PASSIVE = f"passive{AWKWARD}"
GRAMMAR = """clause ->
    clause_active
    | passive <script>alert(2)</script>
    | passive_long

tail ->
    object
    | adjunct
"""
RECORDS = findings.renamed(findings.corpus(), "passive_short", PASSIVE)


def is_passive(record):
    return uses(record, PASSIVE)


def has_verb(record):
    return uses(record, "verb3")


class Story:
    """Build 2 breaks the passive, 3 a type of verbs too, and 4 mends the passive."""

    def __init__(self, team, folder):
        self.team, self.repository, self.runs = team, Repository(folder / "grammar"), {}
        self.repository.git(
            "remote", "add", "origin", "https://me:secret@github.example.org/lab/g.git"
        )
        without = GRAMMAR.replace("    | passive <script>alert(2)</script>\n", "")
        self.build("1", "Start", GRAMMAR, lambda _: False, 0)
        self.build(
            "2",
            "Drop <b>the passive</b>",
            without.replace("adjunct", "adjunct # or two"),
            is_passive,
            3,
        )
        self.build("3", "Retype verbs", without, lambda own: is_passive(own) or has_verb(own), 3)
        self.build("4", "Restore the passive", GRAMMAR, has_verb, 0)

    def build(self, version, subject, grammar, is_broken, code):
        (self.repository.path / "my rules.cfg").write_text(grammar)
        self.repository.git("add", ".")
        self.repository.git("commit", "-qm", subject)
        done = self.team.cli(
            *(
                "upload",
                "-",
                "--parser",
                "p",
                "--corpus",
                "c",
                "--version",
                version,
                "--iterations",
                2,
            ),
            *("--grammar", "my rules.cfg", "--max-newly-failing", 0),
            stdin=jsonl(records=failing(RECORDS, is_broken, message="no <parse>")),
            cwd=self.repository.path,
            code=code,
        )
        self.runs[version] = self.team.get(f"/runs/{done.stdout.split()[0]}")

    def position(self, test):
        return next(place for place, record in enumerate(RECORDS, 1) if test(record))
