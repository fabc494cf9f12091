"""Plants missing entries in Greynir's lexicon, and counts the broken sentences that `lexicon learn` mends.

python -m benchmarks.greynir [SEED...]. Needs icelandic/ under PARSEMINE_TEST_DATA.

A fault takes from a form all its readings in one open word class, and leaves it at least one other. Of
the faults that break three or more sentences, twenty are drawn. The learner gets the results and the
damaged entries, and the sentences are then parsed with the entries that it proposes.
"""

import json
import random
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from parsemine.adapters.kinds.greynir import Greynir
from parsemine.adapters.protocol import Input, Setup
from parsemine.adapters.repairs import greynir
from parsemine.formats.lexicons.lexicon_table import LexiconEntry
from parsemine.schemas.repairs import MORPHOLOGY
from tests.support.service import DATA, Service

FAULTS, LEAST_BROKEN = 20, 3


def write_table(path, entries):
    rows = ("\t".join(entry) + "\n" for entry in entries)
    path.write_text("form\ttype\tlemma\tmorphology\n" + "".join(rows))


def parsing(entries, sentences):
    """In this process, since it is asked with hundreds of tables."""
    with tempfile.TemporaryDirectory() as folder:
        write_table(table := Path(folder, "entries.tsv"), entries)
        parser = Greynir(Setup([], 0, {"lexicon": str(table) if entries else ""}, Path(folder)))
    results = ((text, parser.parse(Input(text, text.split()))) for text in sentences)
    return {text for text, result in results if result["status"] == "parsed"}


def possible_faults(sentences):
    """(form, word class): the form's remaining entries."""
    by_form, holding = defaultdict(list), defaultdict(list)
    for entry in greynir.entries(sentences):
        by_form[entry.form].append(entry)
    for text in sentences:
        for word in {each.strip(".,!?") for each in text.split()}:
            holding[word].append(text)
    found = {}
    for form in sorted(
        word for word in holding if len(holding[word]) >= LEAST_BROKEN and word.islower()
    ):
        for kind in sorted(greynir.OPEN_TYPES.keys() & {each.type for each in by_form[form]}):
            left = [each for each in by_form[form] if each.type != kind]
            if left and len(holding[form]) - len(parsing(left, holding[form])) >= LEAST_BROKEN:
                found[form, kind] = left
    return found


def measure(team, folder, sound, faults, seed):
    drawn = dict(random.Random(seed).sample(sorted(faults), min(FAULTS, len(faults))))
    entries = [each for fault in drawn.items() for each in faults[fault]]
    write_table(table := folder / "ours.tsv", entries)
    corpus, runs = DATA / "icelandic" / "sentences.txt", []
    for version, more in enumerate(([], ["--lexicon", table])):
        results = team.cli("greynir", corpus, *more).stdout.encode()
        runs.append(
            team.mine(results, baseline=runs[0]["id"] if runs else "none", version=str(version))
        )
    broken = sorted(set(sound) - parsing(entries, sound))
    team.wait(f"/comparisons/{(comparison := runs[1]['baseline']['comparison'])}")
    for name, more in {
        "the run": [],
        "the run, from 3 failures": ["--failed-sentences-above", 2],
        "the comparison": ["--comparison", comparison],
    }.items():
        how = "--run", runs[1]["id"], "--adapter", "greynir", "--lexicon", table, "-o", "json"
        proposed = json.loads(team.cli("lexicon", "learn", *how, *more, seconds=900).stdout)[
            "entries"
        ]
        added = [
            LexiconEntry(each["word"], kind, each["lemma"], inflection)
            for each in proposed
            for kind, _, inflection in [each["type"].partition(MORPHOLOGY)]
        ]
        own = greynir.entries(each.form for each in added if each.form not in drawn)
        own = [each for each in own if each.form in {a.form for a in added} - drawn.keys()]
        mended = parsing([*entries, *own, *added], broken)
        right = [each for each in added if drawn.get(each.form) == each.type]
        print(
            f"seed {seed}, {len(drawn)} faults, {name}: {len(mended)} of {len(broken)} ="
            f" {len(mended) / len(broken):.1%} parse again; {len(right)} of {len(added)} entries are"
            f" of a lost class, for {len({each.form for each in right})} faults"
        )


def main():
    sentences = (DATA / "icelandic" / "sentences.txt").read_text(encoding="utf-8").splitlines()
    sound = sorted(parsing([], sentences))
    faults = possible_faults(sound)
    print(f"{len(sound):,} distinct sentences parse; {len(faults)} possible faults")
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder, "home")) as service:
        for seed in map(int, sys.argv[1:] or (1, 2, 3)):
            measure(service.team(), Path(folder), sound, faults, seed)


if __name__ == "__main__":
    main()
