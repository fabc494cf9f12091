"""What we change inside billiard and gunicorn still has its effect."""

import subprocess
import sys

from parsemine.jobs.broker import REPLACED_PAST_MEGABYTES
from tests.support.service import ROOT, environment, jsonl

IN_A_POOL = """
import mmap, os, tempfile
import billiard, billiard.heap
import parsemine_worker.app

def grow(kind):
    global held
    if kind == "own":
        held = b"x" * (300 << 20)
    else:
        file = tempfile.TemporaryFile()
        file.truncate(300 << 20)
        held = mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ)
        sum(held[::4096])
    return os.getpid()

billiard.heap.Arena(4096)
print(os.listdir(tempfile.gettempdir()))
limit = parsemine_worker.app.app.conf.worker_max_memory_per_child
pool = billiard.pool.Pool(1, max_memory_per_child=limit)
first, second, third = (pool.apply(grow, [kind]) for kind in ("mapped", "own", "mapped"))
print(first == second, second == third, flush=True)
pool.terminate()
"""


def test_a_process_is_replaced_for_its_own_memory_alone_and_leaves_no_folder(tmp_path):
    env = environment(database_url="postgresql:///unused", broker_url="redis://localhost")
    done = subprocess.run(
        [sys.executable, "-c", IN_A_POOL], env=env | {"TMPDIR": str(tmp_path)}, capture_output=True
    )
    assert done.stdout == b"[]\nTrue False\n", done.stderr
    assert f"{REPLACED_PAST_MEGABYTES} MB" in (ROOT / "docs" / "operations.md").read_text()


def test_a_request_line_may_be_longer_than_gunicorns_limit(team):
    ancestors = [f"{number:040x}" for number in range(1000)]
    assert team.upload(jsonl(["a"]), commit="c", ancestors=ancestors)["sentences"] == 1
