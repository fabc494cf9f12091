"""The agreement errors that real writers made, as a UD treebank's annotators marked them.

python -m benchmarks.agreement_real [TREEBANK.conllu.gz], by default the development set of French-GSD.
Grammalecte is measured too, if Debian's python3-grammalecte is installed.
"""

import gzip
import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.agreement import LEXICON
from parsemine.formats.trees.conllu import FORM, MISC, stored_block
from tests.support.service import DATA, Service

# Its checks of noun phrases, participles and conjugation. Debian's Python has it, and ours does not.
GRAMMALECTE = """
import grammalecte, json, sys
checker = grammalecte.GrammarChecker("fr")
for line in sys.stdin:
    errors = checker.getParagraphErrors(line.rstrip("\\n").replace("'", "’"))[0]
    own = [e for e in errors if e["sType"] in ("gn", "ppas", "conj")]
    print("found", json.dumps([w for e in own for w in line[e["nStart"] : e["nEnd"]].split()]))
"""


def checked(team, content):
    """For each sentence: the words of its errors, and whether the export changes it."""
    made = team.post(f"{team.parser()}/texts", 202, content=content.encode())
    team.wait(path := f"/texts/{made['id']}")
    return [
        (
            [word for error in each["errors"] for word in error["words"]],
            each["exported"] != each["text"],
        )
        for each in team.all(f"{path}/sentences")
    ]


def at_the_floor(team, text):
    """The worst case: a profile whose answers have brought its threshold as low as it goes."""
    team.service.sql("UPDATE agreement_profiles SET threshold = floor, answers = 20")
    return checked(team, text)


def grammalecte(text):
    command = ["/usr/bin/python3", "-c", GRAMMALECTE]
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    lines = [line[6:] for line in done.stdout.splitlines() if line.startswith("found ")]
    return None if done.returncode else [(json.loads(line), False) for line in lines]


def share(flags):
    flags = list(map(bool, flags))
    return f"{sum(flags)} of {len(flags):,} = {sum(flags) / len(flags):.1%}"


def main():
    path = Path(sys.argv[1]) if sys.argv[1:] else DATA / "ud" / "fr_gsd-dev.conllu.gz"
    trees = gzip.decompress(path.read_bytes()).decode()
    blocks = [stored_block(each) for each in trees.strip().split("\n\n")]
    wrong = [
        {
            word[FORM]
            for word in each.words
            if re.search("Correct(Number|Gender|Person)", word[MISC])
        }
        for each in blocks
    ]
    text = "".join(f"{each.metadata['text']}\n" for each in blocks)
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder, "home")) as service:
        team = service.team()
        team.put(f"{team.parser()}/lexicon", content=LEXICON.read_bytes())
        gold = None
        for name, check in {
            "gold trees": lambda: checked(team, trees),
            "plain text": lambda: checked(team, text),
            "plain text, at the lowest threshold": lambda: at_the_floor(team, text),
            "Grammalecte": lambda: grammalecte(text),
        }.items():
            began = time.monotonic()
            if not (found := check()):
                print(f"{name}: not installed")
                continue
            gold = gold or found
            rows = [
                (*own, marked, flag)
                for own, marked, (flag, _) in zip(found, wrong, gold, strict=True)
            ]
            print(f"{name}, {time.monotonic() - began:.0f} s")
            print(
                "  marked sentences flagged:",
                share(words for words, _, marked, _ in rows if marked),
            )
            print("    at the marked word:", share(m.intersection(w) for w, _, m, _ in rows if m))
            print(
                "  other sentences flagged:",
                share(words for words, _, marked, _ in rows if not marked),
            )
            print(
                "  flagged, of those that gold trees pass:",
                share(w for w, _, _, flag in rows if not flag),
            )
            print("    and changed unasked:", share(c for _, c, _, flag in rows if not flag))
            print("  changed unasked:", share(is_changed for _, is_changed, _, _ in rows))


if __name__ == "__main__":
    main()
