"""What the real link-parser writes, under its flags and commands."""

import json
import random
import shutil
import subprocess
from functools import cache
from pathlib import Path

import pytest

from parsemine.errors import InputError
from tests.support.reading import read, verdicts, warnings
from tests.support.service import command, environment, require

P, F = "parsed", "failed"
LONG = "The old man who lives near the station said that his daughter would bring the books today."
SENTENCES = [LONG, "Cat the sleeps the.", "Dogs bark -- and cats mew.", "a " * 300 + "b"]
# Some of these look like what link-parser itself writes.
TRICKY = [
    *SENTENCES[:3],
    "(She left early.)",
    "Found the of linkage the.",
    "[sic] the of the",
    "Bye.",
    "The café sold 3 errors.",
    "Birds sing.",
    "of the the the",
]
SETTINGS = {
    **dict.fromkeys(["graphics", "links", "disjuncts", "postscript", "ps-header"], (0, 1)),
    **dict.fromkeys(["null", "walls", "morphology", "bad", "panic"], (0, 1)),
    "constituents": (0, 1, 2, 3),
    "width": (30, 79, 300),
    "verbosity": (1, 2),
}


def link_parser(lines, *flags, dictionary="en"):
    program = require(shutil.which("link-parser"), "link-grammar")
    how = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "check": True}
    arguments = [program, dictionary, "-spell=0", *flags]
    return subprocess.run(arguments, input="\n".join(lines).encode(), **how).stdout


def of_the_library(sentences, folder=Path("/usr/share/link-grammar/en")):
    require(folder.exists(), "link-grammar")
    arguments = "link-grammar", "-", "--dictionary", folder, "--seconds", 30, "--format", "parsed"
    done = command(*arguments, env=environment(), stdin="\n".join(sentences).encode())
    return [(line["text"], line["status"]) for line in map(json.loads, done.stdout.splitlines())]


@cache
def expected():
    return of_the_library(TRICKY)


def combination(seed):
    """Each setting is a flag, or a command somewhere among the sentences."""
    chance, lines, flags = random.Random(seed), list(TRICKY), []
    for name in chance.sample(sorted(SETTINGS), 6):
        setting = f"{name}={chance.choice(SETTINGS[name])}"
        if chance.random() < 0.5:
            flags.append(f"-{setting}")
        else:
            lines.insert(chance.randrange(len(lines)), f"!{setting}")
    for aside in chance.sample(["% a remark", "!!dog", "!variables", "!nonsense", "!limit=50"], 2):
        lines.insert(chance.randrange(len(lines)), aside)
    for name in ("echo", "batch")[: 1 + seed % 2]:
        lines, flags = ([f"!{name}", *lines], flags) if seed % 3 else (lines, [f"-{name}", *flags])
    return lines, flags


@pytest.mark.parametrize("seed", range(24))
def test_any_flags_and_commands_give_the_librarys_verdicts(seed):
    lines, flags = combination(seed)
    log = link_parser(lines, *flags)
    assert {verdict for _, verdict in expected()} == {P, F}
    assert verdicts(log) == expected(), (lines, flags)
    assert warnings(log) == []


@pytest.mark.parametrize("flags", [(), ("-batch",)])
def test_a_sentence_that_is_too_long_is_an_error(flags):
    found = verdicts(link_parser(SENTENCES, "-echo", *flags))
    assert found == list(zip(SENTENCES, [P, F, P, "error"], strict=True))


@pytest.mark.parametrize("shown", ["-width=40", "-constituents=1", "-links", "-postscript"])
def test_a_batch_marks_the_unexpected(shown):
    log = link_parser([f"*{LONG}", "*Cat the the.", "Dogs bark."], "-echo", "-batch", shown)
    records, report = read(log)
    assert [record.overgenerated for record in records] == [True, False, None]
    assert (report.skipped, report.overgenerated, report.parsed) == (2, 1, 1)
    assert "totals-differ" in warnings(log.replace(b"1 error.", b"2 errors."))


@pytest.mark.parametrize(
    ("commands", "flags", "cause"),
    [
        ([], [], "with -echo"),
        ([], ["-batch"], "with -echo"),
        (["!echo", "!batch"], ["-echo", "-batch"], "!echo turned off"),
        ([], ["-echo", "-verbosity=0"], "-verbosity=0"),
        ([], ["-echo", "-verbosity=5"], "-verbosity over 2"),
        (["!help"], ["-echo", "-batch"], "!help"),
    ],
)
def test_a_mode_that_cannot_be_read_is_refused_by_name(commands, flags, cause):
    with pytest.raises(InputError, match=cause):
        read(link_parser([*commands, *SENTENCES[1:3]], *flags))


@pytest.mark.parametrize("flags", [(), ("-batch",)])
def test_a_word_that_the_dictionary_lacks_is_a_failure(tmp_path, flags):
    folder = tmp_path / "toy"
    (folder / "words").mkdir(parents=True)
    (folder / "4.0.dict").write_text(
        "#define dictionary-version-number 5.0.0;\nbees: S+;\nhum: S-;\n"
    )
    for name in "4.0.affix", "4.0.regex":
        (folder / name).write_text("% none\n")
    sentences = ["bees hum", "wasps hum", "hum bees", "bees hum"]
    found = verdicts(link_parser(sentences, "-echo", *flags, dictionary=folder))
    assert found == list(zip(sentences, [P, F, F, P], strict=True))
    assert found == of_the_library(sentences, folder)
