"""Whether a finding shows the line that broke it first: `python -m benchmarks.planted_lines`.

Needs grammar-faults under PARSEMINE_TEST_DATA, Debian's link-grammar, and the extra `icelandic`. The planted
faults are made again in a clone of each grammar, all in one commit. In a second round, other lines are edited
alike, to stand for the rest of a large commit. The results stay those of the planted faults.
"""

import random
import re
import subprocess
import tempfile
from importlib.util import find_spec
from pathlib import Path

from benchmarks.findings import load, sentences_by_fault, table
from parsemine.project import edits as grammar_edits
from tests.support.service import DATA, Service, eventually, jsonl

DICTIONARY = Path("/usr/share/link-grammar/en/4.0.dict")
_OTHER_LINES = 200
_CONNECTOR = r"(?<![\w<*-])@?[hd]?(?:{})(?![\w*])"


def in_link_grammar(lines, fault):
    """The new text of each changed line, by its index. A connector becomes one that nothing links with."""
    name, direction = fault["connector"][:-1], fault["connector"][-1]
    connector, changed = re.compile(_CONNECTOR.format(name + re.escape(direction))), {}
    is_inside = fault["scope"] == "everywhere"
    for number, line in enumerate(lines):
        code, mark, comment = line.partition("%")
        is_inside |= code.startswith(f"{fault['scope']}:")
        if is_inside and connector.search(code):
            changed[number] = connector.sub(f"DEAD{direction}", code) + mark + comment
        is_inside &= fault["scope"] == "everywhere" or ";" not in code
    return changed


def in_greynir(lines, fault):
    number = int(fault["line"]) - 1
    if "optional" in fault["construction"]:
        return {number: re.sub(r"\S+\? ", "", lines[number], count=1)}
    is_first = not lines[number].lstrip().startswith("|")
    return {number: None} | (
        {number + 1: lines[number + 1].replace("| ", "", 1)} if is_first else {}
    )


def _others(lines, taken, pattern, replacement):
    fitting = [
        n
        for n, line in enumerate(lines)
        if re.match(pattern, line) and not taken & {n - 1, n, n + 1}
    ]
    chosen = random.Random(1).sample(fitting, _OTHER_LINES)
    return {n: replacement and re.sub(pattern, replacement, lines[n], count=1) for n in chosen}


def git(folder, *arguments):
    author = "-c", "user.name=bench", "-c", "user.email=bench@example.org"
    done = subprocess.run(
        ["git", "-C", folder, *author, *arguments], check=True, capture_output=True, text=True
    )
    return done.stdout.strip()


def written(lines, changed):
    texts = (changed.get(number, line) for number, line in enumerate(lines))
    return "\n".join(text for text in texts if text is not None)


def measure(team, name, grammar, plant, other_edit):
    folder, lines = DATA / "grammar-faults" / name, grammar.read_text().split("\n")
    changed, places = {}, {}
    for fault in table(folder / "faults.tsv"):
        own = plant([changed.get(number) or line for number, line in enumerate(lines)], fault)
        changed, places[fault["fault"]] = changed | own, set(own)
    with tempfile.TemporaryDirectory() as clone:
        (path := Path(clone, grammar.name)).write_text(written(lines, {}))
        for arguments in ("init",), ("add", "."), ("commit", "-m", "Start"):
            git(clone, *arguments)
        start = git(clone, "rev-parse", "HEAD")
        team.mine(jsonl(records=load(folder / "before.jsonl.gz")), commit=start, iterations=1)
        run = team.mine(jsonl(records=load(folder / "after.jsonl.gz")), version="2", iterations=1)
        comparison = f"/comparisons/{run['baseline']['comparison']}"
        team.wait(comparison)
        for edits in changed, changed | _others(lines, set(changed), *other_edit):
            path.write_text(written(lines, edits))
            sent = grammar_edits.since(start, [path])
            team.request("PUT", f"/runs/{run['id']}/edits", 204, json=sent.model_dump())
            eventually(lambda: team.get(f"{comparison}/findings")["is_current"], 300)
            print(f"{name}, {len(sent.lines)} changed lines:")
            _score(
                team,
                comparison,
                folder,
                places,
                [n for n in range(len(lines)) if edits.get(n, "") is not None],
            )


def _score(team, comparison, folder, places, old_indexes):
    """Each fault is scored by the finding that has most of its sentences."""
    findings = team.all(f"{comparison}/findings")
    members = [
        {
            own["id"]
            for own in team.all(f"{comparison}/findings/sentences", key=finding["key"], limit=1000)
        }
        for finding in findings
    ]
    first = shown = 0
    for fault, broken in sentences_by_fault(folder).items():
        finding, _ = max(
            zip(findings, members, strict=True), key=lambda pair: len(pair[1] & set(broken))
        )
        right = [
            (edit["line"] - 1 if edit["after"] is None else old_indexes[edit["line"] - 1])
            in places[fault]
            for edit in finding["edits"]
        ]
        first, shown = first + any(right[:1]), shown + any(right)
        if not any(right[:1]):
            print(
                f"  missed {fault}: {finding['label']}; {[edit['names'] for edit in finding['edits']]}"
            )
    print(
        f"  the right line is first for {first} of {len(places)}, and among those shown for {shown}"
    )


def main():
    greynir = Path(find_spec("reynir").origin).with_name("Greynir.grammar")
    with (
        tempfile.TemporaryDirectory(prefix="parsemine-bench-") as home,
        Service(Path(home, "home"), requests_per_minute=10**6) as service,
    ):
        lost_connector = r"([^%]*?[ ({\[])[A-Z]+[a-z*]*([+-])", r"\1DEAD\2"
        measure(service.team(), "planted", DICTIONARY, in_link_grammar, lost_connector)
        measure(service.team(), "greynir", greynir, in_greynir, (r"\s+\| ", None))


if __name__ == "__main__":
    main()
