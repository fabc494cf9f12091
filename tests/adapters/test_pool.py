"""Parsers that misbehave, through `parsemine parse`."""

import shlex
import signal
import subprocess
import sys

import pytest

from tests.support.projects import ONCE_A_FILE, SENTENCES, STAYS_ALIVE, lines, toy
from tests.support.service import PARSEMINE, eventually, processes_of

COSTS = {
    "!hang": ("timeout", "no answer within 2 s"),
    "!crash": ("error", "SIGSEGV"),
    "!eat": ("timeout", "300 MB of memory"),
    "!chatter": ("parsed", ""),
    "!daemon": ("parsed", ""),
}
PARSED = '{"parsed": true}'
ON_STDOUT = {"!rubbish": ("error", "Segment 12 of 40"), "!flood": ("error", "is no answer")}


@pytest.mark.parametrize(
    ("program", "costs", "jobs"),
    [
        (STAYS_ALIVE, COSTS | ON_STDOUT, 1),
        (STAYS_ALIVE, COSTS | ON_STDOUT, 3),
        (ONCE_A_FILE, COSTS, 2),
    ],
    ids=["alive", "alive, three", "a file"],
)
def test_a_misbehaving_parser_costs_one_input(tmp_path, program, costs, jobs):
    sentences = [text for pair in zip(SENTENCES, costs, strict=False) for text in pair]
    sentences.append("the gnu runs")
    clone = toy(tmp_path, None, sentences, command=program, seconds=2, memory="300MB")
    results = clone.parse("--jobs", jobs)
    assert [result["text"] for result in results] == sentences
    for result in results[:-1]:
        status, said = costs.get(result["text"], ("parsed", ""))
        assert result["status"] == status and said in result.get("message", ""), result
    assert (results[-1]["status"], results[-1]["error_at"]) == ("failed", 1)
    assert processes_of(clone.home) == [] == list(clone.scratch.iterdir())


@pytest.mark.parametrize("first", ["!crash", "!rubbish", "!hang"])
def test_a_bad_first_input_is_no_fault_of_the_grammar(tmp_path, first):
    clone = toy(tmp_path, None, [first, *SENTENCES[:2]], seconds=1, load_seconds=2)
    assert [result["status"] == "parsed" for result in clone.parse("--jobs", 1)] == [
        False,
        True,
        True,
    ]


def test_a_new_input_that_crashes_alone_is_no_fault_of_the_grammar(tmp_path):
    clone = toy(tmp_path, None, SENTENCES[:2])
    clone.parse()
    clone.write({"corpus.txt": lines([*SENTENCES[:2], "!crash"])})
    assert "it went wrong" in clone.parse()[-1]["message"]


def python(code):
    return shlex.join([sys.executable, "-c", f"import sys, time\nPARSED = {PARSED!r}\n{code}"])


def test_loading_does_not_count_against_the_first_input(tmp_path):
    slow = python("time.sleep(1.5)\nfor _ in sys.stdin: print(PARSED)")
    clone = toy(tmp_path, None, SENTENCES[:4], command=slow, seconds=0.5)
    assert {result["status"] for result in clone.parse()} == {"parsed"}


def test_a_crash_that_earlier_inputs_caused_costs_nothing(tmp_path):
    worn_out = python("for n, _ in enumerate(sys.stdin): n == 3 and sys.exit(9); print(PARSED)")
    clone = toy(tmp_path, None, SENTENCES[:9], command=worn_out)
    assert {result["status"] for result in clone.parse("--jobs", 1)} == {"parsed"}


@pytest.mark.parametrize(
    ("program", "said"),
    [
        (python("sys.exit('rule 7 is cyclic')"), "  rule 7 is cyclic"),
        ("no-such-parser", "no-such-parser cannot be run"),
        ("no-such-parser {file}", "no-such-parser is not in the checkout or on the PATH"),
        ("cat {file} | no-such-parser", "no-such-parser: not found"),
        ("true", "answered none of its first 10 inputs: it ended with exit code 0"),
        ("yes Loading", '"Loading"'),
        ('sed -u \'s/.*/{"id": "x", "parsed": 1}/\'', "of another input"),
        ("sed 's/.*/{\"parsed\": true}/'", "flush its output"),
        ("sleep 600", "did not load within 1 s"),
    ],
)
def test_a_command_that_cannot_work_is_refused_with_the_cause(tmp_path, program, said):
    clone = toy(tmp_path, command=program, seconds=0.5, load_seconds=1)
    refusal = clone.cli("parse", "--jobs", 1, code=1)
    assert said in refusal.stderr and refusal.stdout == ""


def test_a_long_input_and_a_long_answer_pass_the_pipes(tmp_path):
    long = " ".join(["x" * 100] * 9000)
    clone = toy(tmp_path, None, [long], command="sed -u 's/^{/{\"parsed\": true, /'")
    assert [(result["status"], result["text"]) for result in clone.parse()] == [("parsed", long)]


@pytest.mark.parametrize("program", [f"{ONCE_A_FILE} && true", f"exec {ONCE_A_FILE}"])
def test_a_signal_is_an_error_behind_a_shell_too(tmp_path, program):
    clone = toy(tmp_path, None, ["!crash", "the gnu"], command=program)
    crashed, failed = clone.parse()
    assert (crashed["status"], failed["message"]) == ("error", "input.txt:1:5: unknown word")


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("build", ["", "touch made; echo '!hang' >> $TOY_CALLS; sleep 600"])
def test_however_the_command_ends_it_leaves_nothing_behind(tmp_path, how, build):
    clone = toy(tmp_path, None, ["!daemon", "!hang"], seconds=600, build=build)
    before = clone.state()
    arguments = [PARSEMINE, "parse", "--jobs", "1"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(arguments, env=clone.env, cwd=clone.path, **quiet) as process:
        calls = tmp_path / "calls"
        eventually(lambda: calls.exists() and "!hang" in calls.read_text())
        assert len(processes_of(clone.home)) >= 3
        process.send_signal(how)
    assert process.returncode == (-9 if how == signal.SIGKILL else 130)
    eventually(lambda: not processes_of(clone.home) and not list(clone.scratch.iterdir()), 10)
    assert clone.state() == before


@pytest.mark.parametrize("jobs", [1, 3])
def test_jobs_bounds_the_processes(tmp_path, jobs):
    program = f"echo $$ >> $TOY_CALLS.started; exec {STAYS_ALIVE}"
    toy(tmp_path, command=program).parse("--jobs", jobs)
    assert len((tmp_path / "calls.started").read_text().split()) == jobs


def test_a_parser_does_not_get_the_token(tmp_path):
    clone = toy(tmp_path, None, ["a"], command='echo "<$PARSEMINE_TOKEN>" {file} >&2; false')
    assert "<> input.txt" in clone.cli("parse", variables={"PARSEMINE_TOKEN": "secret"}).stdout
