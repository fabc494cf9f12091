"""What the pool costs and gains: `python -m benchmarks.parsing [speed|cost|memory]...`.

Needs grammar-faults/planted under PARSEMINE_TEST_DATA, and Debian's link-grammar. Each figure is the median
of three runs, and the things that are compared run by turns.
"""

import gzip
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from examples.break_dictionary import DICTIONARY
from parsemine.adapters.kinds.link_grammar import LinkGrammar
from parsemine.adapters.protocol import Input, Setup
from tests.support.projects import Clone, lines, settings
from tests.support.service import DATA, PARSEMINE

RUNS = 3
IDLE = 'import sys\nfor _ in sys.stdin:\n    sys.stdout.write(\'{"status": "parsed"}\\n\')\n'


def sentences():
    with gzip.open(DATA / "grammar-faults" / "planted" / "before.jsonl.gz", "rt") as file:
        return list(map(json.loads, file))


def parse(clone, *arguments):
    """With no kept results: its seconds, and its verdicts."""
    shutil.rmtree(clone.home, ignore_errors=True)
    began = time.perf_counter()
    output = clone.cli("parse", *arguments, seconds=3600).stdout
    return time.perf_counter() - began, [json.loads(line)["status"] for line in output.splitlines()]


def plain_loop(clone, records, null_links):
    """The same calls of the library in this process."""
    began = time.perf_counter()
    parser = LinkGrammar(Setup([clone.path / "en"], 5, {"null_links": null_links}, clone.scratch))
    results = [parser.parse(Input(record["text"], record["tokens"])) for record in records]
    return time.perf_counter() - began, [result["status"] for result in results]


def speed(clone, records):
    shutil.copytree(DICTIONARY, clone.path / "en")
    distinct = len({record["text"] for record in records})
    print(f"{len(records):,} sentences, of which {distinct:,} are distinct")
    # The pool parses a repeated sentence once, so the loop is not given the repeats either.
    first = list({record["text"]: record for record in records}.values())
    for null_links in True, False:
        toml = settings(
            {"files": ["c.jsonl"]}, kind="link-grammar", grammar=["en"], null_links=null_links
        )
        clone.write({"parsemine.toml": toml, "c.jsonl": lines(map(json.dumps, records))})
        times = []
        for _ in range(RUNS):
            alone, verdicts = plain_loop(clone, first, null_links)
            pooled, pooled_verdicts = parse(clone, "--jobs", 2)
            expected = dict(zip((record["text"] for record in first), verdicts, strict=True))
            assert pooled_verdicts == [expected[record["text"]] for record in records]
            times.append((alone / pooled, alone, pooled))
        ratio, alone, pooled = sorted(times)[RUNS // 2]
        each = ", ".join(f"{run[0]:.2f}" for run in times)
        print(
            f"null_links={null_links}: {alone:.1f} s in a loop, {pooled:.1f} s in two processes;"
            f" {ratio:.2f} times as fast ({each}), with equal verdicts",
            flush=True,
        )


def with_idle_parser(clone, records, copies):
    """Every input is distinct, so that each one goes to the parser."""
    texts = (record["text"] for _ in range(copies) for record in records)
    toml = settings(kind="command", grammar=["idle.py"], command=f"{sys.executable} idle.py")
    corpus = lines(f"{text} {number}" for number, text in enumerate(texts))
    return clone.write({"parsemine.toml": toml, "idle.py": IDLE, "corpus.txt": corpus})


def cost(clone, records):
    for jobs in 1, 2:
        times = [
            [
                parse(with_idle_parser(clone, some, 1), "--jobs", jobs)[0]
                for some in (records, records[:1])
            ]
            for _ in range(RUNS)
        ]
        whole, fixed = map(statistics.median, zip(*times, strict=True))
        print(
            f"--jobs {jobs}: {whole:.2f} s, and {fixed:.2f} s for one input; so"
            f" {1000 * (whole - fixed) / (len(records) - 1):.3f} ms for an input, or"
            f" {1000 * whole / len(records):.3f} ms with the start",
            flush=True,
        )


def peak_megabytes(clone):
    """The highest resident size of each of its processes, summed."""
    shutil.rmtree(clone.home, ignore_errors=True)
    quiet, peaks = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}, {}
    with psutil.Popen([PARSEMINE, "parse"], env=clone.env, cwd=clone.path, **quiet) as process:
        while process.poll() is None:
            with suppress(OSError, psutil.Error, IndexError):
                for member in process, *process.children(recursive=True):
                    status = Path(f"/proc/{member.pid}/status").read_text()
                    if "python" in member.exe():
                        peaks[member.pid] = int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
            time.sleep(0.02)
    assert process.returncode == 0
    return peaks[process.pid], sum(peaks.values())


def memory(clone, records):
    peaks = {}
    for copies in 1, 10:
        runs = [peak_megabytes(with_idle_parser(clone, records, copies)) for _ in range(RUNS)]
        peaks[copies] = list(map(statistics.median, zip(*runs, strict=True)))
    for name, small, large in zip(("the command", "all processes"), *peaks.values(), strict=True):
        print(f"{name}: {small:.1f} MB; at ten times {large:.1f} MB, {large / small - 1:.1%} more")


if __name__ == "__main__":
    for part in sys.argv[1:] or ("speed", "cost", "memory"):
        with tempfile.TemporaryDirectory(prefix="parsemine-bench-") as folder:
            {"speed": speed, "cost": cost, "memory": memory}[part](Clone(Path(folder)), sentences())
