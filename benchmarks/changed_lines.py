"""Whether real commits get their lines: `python -m benchmarks.changed_lines [guess|proof] [COMMIT...]`.

Needs commits/ under PARSEMINE_TEST_DATA, Debian's link-grammar, and the extra `icelandic`. Each commit is
laid out as a repository, with its parent. For the guess, both builds' results are uploaded with `--grammar`.
For the proof, `parsemine test` runs on the sentences that the commit broke and on every twentieth other one.

A commit counts if most of its sentences are in a finding whose first line lies in one of their guilty hunks.
"""

import csv
import gzip
import json
import re
import statistics
import sys
import tarfile
import tempfile
from collections import Counter
from pathlib import Path

from tests.support.projects import Clone, lines, settings
from tests.support.service import DATA, Service

_HUNK = re.compile(r"@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@")
_EVERY = 20


def results_in(path):
    with gzip.open(path, "rt", encoding="utf-8") as file:
        return {record["id"]: record for record in map(json.loads, file)}


class Commit:
    def __init__(self, case, folder, team):
        self.case, self.clone, self.builds = case, Clone(folder, team), []
        with tarfile.open(case.parent / "grammar.tar.gz") as archive:
            archive.extractall(self.clone.path / "grammar", filter="data")
        results = results_in(case.parent / "before.jsonl.gz")
        for build, diff in ("before", case / "base.diff"), ("after", case / "edit.diff"):
            if diff.exists():
                self.clone.git("apply", "--whitespace=nowarn", "--directory", "grammar", diff)
                results = results | results_in(case / f"{build}.changed.jsonl.gz")
            self.builds.append((self.clone.save(), results))
        with (case / "broken.tsv").open(encoding="utf-8") as file:
            rows = csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
            self.guilty = {row["id"]: set(row["guilty_hunks"].split()) for row in rows}
        self.hunks = list(self._hunks())

    def _hunks(self):
        """Each with its name in broken.tsv, its file, and its old and new lines."""
        for line in self.clone.git("diff", "-U0", "HEAD~1", "HEAD").split("\n"):
            if line.startswith("diff --git"):
                path = line.rpartition(" b/")[2]
            elif found := _HUNK.match(line):
                old, old_count, new, new_count = (int(number or 1) for number in found.groups())
                name = f"{path.removeprefix('grammar/')}:{old + (old_count == 0)}"
                yield name, path, range(old, old + old_count), range(new, new + new_count)

    def hunk_of(self, edit):
        return next(
            name
            for name, path, old, new in self.hunks
            if path == edit["path"] and edit["line"] in (old if edit["after"] is None else new)
        )

    def guessed(self):
        for number, (commit, results) in enumerate(self.builds):
            names = "--parser", "p", "--corpus", "c", "--version", number, "--commit", commit
            body = lines(map(json.dumps, results.values())).encode()
            self.clone.cli(
                "upload", "-", *names, "--grammar", "grammar", "--iterations", 1, stdin=body
            )
        return json.loads(self.clone.cli("compare", "latest", "-o", "json").stdout)

    def proven(self):
        records = self.builds[0][1].values()
        corpus = [r for at, r in enumerate(records) if r["id"] in self.guilty or at % _EVERY == 0]
        kind = self.case.parent.name
        grammar = ["grammar/Greynir.grammar" if kind == "greynir" else "grammar"]
        toml = settings({"files": ["corpus.jsonl"]}, kind=kind, grammar=grammar, seconds=30)
        self.clone.write({"parsemine.toml": toml, "corpus.jsonl": lines(map(json.dumps, corpus))})
        return self.clone.test("--no-shrink", code=3)

    def score(self, findings, must_be_proven):
        counts = Counter(sentences=len(self.guilty))
        for finding in findings:
            broken = self.guilty.keys() & finding["sentence_ids"]
            edits = [edit for edit in finding["edits"] if edit["proven"] == must_be_proven]
            counts["in a finding"] += len(broken)
            counts["right"] += sum(
                self.hunk_of(e) in self.guilty[name] for e in edits[:1] for name in broken
            )
            guilty = {hunk for name in broken for hunk in self.guilty[name]}
            if wrong := {self.hunk_of(e) for e in edits if e["proven"] and broken} - guilty:
                counts["hunks proven wrongly"] += len(wrong)
                print(f"  proven, and not guilty: {wrong}, for {sorted(broken)[:3]}")
        counts["commits"] = 1
        counts["commits that count"] = int(2 * counts["right"] > len(self.guilty))
        return counts


def measure(service, part, cases):
    totals, efforts = Counter({"hunks proven wrongly": 0} if part == "proof" else {}), []
    for case in cases:
        with tempfile.TemporaryDirectory(prefix="parsemine-bench-") as folder:
            commit = Commit(case, Path(folder), service.team())
            result = commit.proven() if part == "proof" else commit.guessed()
        totals.update(counts := commit.score(result["findings"], part == "proof"))
        efforts += [(len(commit.hunks), result["proof"])] if part == "proof" else []
        print(
            f"{case.name}, {len(commit.hunks)} hunks: {counts['right']} of {counts['sentences']} right, in"
            f" {len(result['findings'])} findings {result.get('proof', '')}",
            flush=True,
        )
    print(f"{part}: {dict(totals)}")
    for figure in ("loads", "parser_calls", "seconds") if efforts else ():
        several = [effort[figure] for hunks, effort in efforts if hunks > 1] or [0]
        worst = max(effort[figure] for _, effort in efforts)
        median = statistics.median(several)
        of_all = statistics.median(effort[figure] for _, effort in efforts)
        print(
            f"  {figure}: median {of_all}; of the {len(several)} with several hunks {median}; worst {worst}"
        )


def main():
    parts = [part for part in ("guess", "proof") if part in sys.argv] or ["guess", "proof"]
    wanted = set(sys.argv[1:]) - set(parts)
    cases = [diff.parent for diff in sorted((DATA / "commits").glob("*/*/edit.diff"))]
    with (
        tempfile.TemporaryDirectory(prefix="parsemine-bench-") as home,
        Service(Path(home, "home"), requests_per_minute=10**6) as service,
    ):
        for part in parts:
            measure(service, part, [case for case in cases if case.name in wanted or not wanted])


if __name__ == "__main__":
    main()
