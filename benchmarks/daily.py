"""The commands that an engineer waits for: `python -m benchmarks.daily [test|mine]...`.

Needs Debian's link-grammar, and grammar-faults/planted and tsdb/ under PARSEMINE_TEST_DATA. No `serve` is
running. Each figure is the median of three runs, and the things that are compared run by turns.
"""

import json
import re
import shutil
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from benchmarks.parsing import sentences
from examples.break_dictionary import DICTIONARY
from tests.support.projects import Clone, lines, settings
from tests.support.service import DATA, command, environment

RUNS = 3
_SENTENCES, _MOST_TOKENS = 3000, 12
_STAY = {"PARSEMINE_STAY_SECONDS": "600"}
# Prepositions of the dictionary's own file. If one can take no object, a few of the sentences fail.
_DAMAGED = "between", "during", "against"
# With the parser's name. Results are copied only from an earlier run of the same parser.
_TIMES_OF_MINING = {
    "in a new home": "first",
    "a second time": "first",
    "with no results to copy": "second",
    "after `stop`": "third",
}


def seconds(call, *arguments, **how):
    began = time.perf_counter()
    call(*arguments, **how)
    return time.perf_counter() - began


def report(times, unit):
    """Each time is divided by that of `unit` in the same round."""
    for name, values in times.items():
        ratios = [value / base for value, base in zip(values, times[unit], strict=True)]
        print(
            f"  {name}: {statistics.median(values):.3f} s, {statistics.median(ratios):.2f} times"
            f" {unit} ({' '.join(f'{ratio:.2f}' for ratio in ratios)})",
            flush=True,
        )


def short_corpus(folder):
    """A repository with Link Grammar's dictionary and the first distinct short sentences."""
    clone = Clone(folder)
    clone.env |= _STAY
    shutil.copytree(DICTIONARY, clone.path / "en")
    short = {r["text"]: r for r in sentences() if len(r["tokens"]) <= _MOST_TOKENS}
    records = list(short.values())[:_SENTENCES]
    assert len(records) == _SENTENCES
    toml = settings({"files": ["c.jsonl"]}, kind="link-grammar", grammar=["en"])
    clone.save({"parsemine.toml": toml, "c.jsonl": lines(map(json.dumps, records))})
    return clone


def without_object(dictionary, preposition):
    entry = re.search(rf"^{preposition}[ :][^;]*;", dictionary, re.M)[0]
    return dictionary.replace(entry, entry.replace("J+", "JNONE+"))


def test_after_an_edit(folder):
    clone, times = short_corpus(folder), defaultdict(list)
    dictionary = (clone.path / "en" / "4.0.dict").read_text()
    try:
        clone.cli("test")
        for number, word in enumerate(_DAMAGED):
            clone.write({"en/4.0.dict": f"{dictionary}% remark {number}\n"})
            times["test, after an edit that breaks nothing"].append(seconds(clone.cli, "test"))
            clone.write({"en/4.0.dict": without_object(dictionary, word)})
            times["test, after an edit that breaks sentences"].append(
                seconds(clone.cli, "test", code=3)
            )
            times["parse"].append(seconds(clone.cli, "parse", "--no-cache"))
    finally:
        clone.cli("stop")
    print(f"{_SENTENCES:,} sentences of at most {_MOST_TOKENS} tokens")
    report(times, "parse")


def mine_twice(folder):
    for kind in "", "-derivations":
        new, old = (DATA / "tsdb" / f"erg-cb-{year}{kind}" for year in (2025, 2023))
        times = defaultdict(list)
        for number in range(RUNS):
            env = environment(home=folder / f"home{kind}{number}") | _STAY
            try:
                for name, parser in _TIMES_OF_MINING.items():
                    if "stop" in name:
                        command("stop", env=env)
                    mine = "mine", new, "--baseline", old, "--parser", parser
                    times[f"mine, {name}"].append(seconds(command, *mine, env=env))
            finally:
                command("stop", env=env)
            times["check"].append(seconds(command, "check", new, env=env))
        print(new.name)
        report(times, "check")


if __name__ == "__main__":
    for part in sys.argv[1:] or ("test", "mine"):
        with tempfile.TemporaryDirectory(prefix="parsemine-bench-") as scratch:
            {"test": test_after_an_edit, "mine": mine_twice}[part](Path(scratch))
