"""A parser that accepts the words in words.txt, as a command of either way.

A word that starts with ! makes it misbehave, unless words.txt has that word. It appends each input to the
file TOY_CALLS, if that is set.
"""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path


def misbehave(word):
    if word == "!hang":
        time.sleep(600)
    elif word == "!once" and Path(os.environ["TOY_CALLS"]).read_text().count(word) == 2:
        time.sleep(600)  # the first call is the one in which the grammar has the word
    elif word == "!crash":
        print("it went wrong", file=sys.stderr)
        os.kill(os.getpid(), signal.SIGSEGV)
    elif word == "!eat":
        held = [b"x" * 50_000_000 for _ in range(20) if not time.sleep(0.02)]
        time.sleep(len(held) * 30)
    elif word == "!rubbish":
        print("Segment 12 of 40")
    elif word == "!flood":
        while True:
            sys.stdout.write("x" * 100_000)
    elif word == "!chatter":
        sys.stderr.write("x" * 1_000_000)
    elif word == "!daemon":
        subprocess.Popen(["sleep", "600"], start_new_session=True)


def first_unknown(text):
    if calls := os.environ.get("TOY_CALLS"):
        with Path(calls).open("a") as file:
            print(text.strip(), file=file)
    for place, word in enumerate(text.split()):
        if word not in WORDS:
            misbehave(word)
            is_unlucky = word == "!flaky" and Path(calls).read_text().count(word) % 2
            if is_unlucky or not word.startswith("!"):
                return place, word
    return None


if __name__ == "__main__":
    WORDS = Path("words.txt").read_text().split()
    if "broken" in WORDS:
        sys.exit("words.txt:3: this is no word")
    if sys.argv[1:]:
        text = Path(sys.argv[1]).read_text()
        if unknown := first_unknown(text):
            sys.exit(f"{sys.argv[1]}:1:{text.index(unknown[1]) + 1}: unknown word")
        sys.exit(0)
    for request in map(json.loads, sys.stdin):
        if unknown := first_unknown(request["text"]):
            print(json.dumps({"status": "failed", "error_at": unknown[0], "message": "unknown"}))
        else:
            print(json.dumps({"parsed": True, "types": ["word"] * len(request["text"].split())}))
