"""Write the example: generated English sentences, judged by Link Grammar in three builds.

Build 1 is Debian's dictionary as released. Builds 2 and 3 are those that break_dictionary.py makes.
Needs Debian's link-grammar package. Usage: .venv/bin/python examples/make_example.py
"""

import gzip
import json
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from break_dictionary import DICTIONARY, damaged_dictionary

SENTENCES = 4000

CHOICES = {
    "person": "baker|captain|clerk|doctor|farmer|gardener|judge|mayor|neighbor|nurse|painter|pilot"
    "|sailor|student|tailor|teacher|tourist|waiter|weaver|writer",
    "people": "we|they|you|the children|the workers|our guests|my parents|the villagers|her friends",
    "thing": "basket|bicycle|boat|bottle|box|cart|chair|clock|coat|door|drum|fence|kettle|ladder|lamp"
    "|letter|map|mirror|parcel|piano|rope|table|ticket|trunk|violin|wagon|wheel|window",
    "place": "bakery|barn|bridge|castle|cellar|church|factory|garden|harbor|kitchen|library|market"
    "|meadow|museum|orchard|school|station|tower|village|workshop",
    "quality": "big|bright|cheap|clean|dark|dirty|empty|heavy|large|narrow|new|quiet|small|strange"
    "|useful|warm|wet|wooden|yellow",
    "do": "borrow|bring|buy|carry|clean|examine|find|fix|hide|inspect|keep|lift|move|paint|polish"
    "|repair|replace|return|sell|wash",
    "did": "borrowed|bought|carried|described|dropped|examined|found|hid|inspected|lifted|lost|moved"
    "|noticed|opened|repaired|replaced|sold|washed|wrapped",
    "went": "arrived|laughed|rested|sang|slept|smiled|stayed|waited|walked|worked",
    "near": "at|behind|beside|in|inside|near|outside",
    "when": "after lunch|at dawn|before dinner|last week|on Monday|this morning|yesterday",
    "can": "can|could|might|must|should|will|would",
    "said": "believes|knows|noticed|said|says|thinks|wrote",
    # Habits of informal writing, some of which the released dictionary does not cover.
    "informal": "{people} {did} teh {thing} {when}|i {did} the {thing} {when}"
    "|the {person} could of {did} the {thing}|{people} {did} alot of things {near} the {place}"
    "|the {person} {did} it's {thing} {when}|{people} wanna {do} the {thing}"
    "|the {thing} needs {did} {near} the {place}|{people} might could {do} the {thing}"
    "|the {place} is way too {quality}|{people} did not {do} no {thing}",
}
PATTERNS = {
    "letters": [
        "the {person} {did} the {thing} {near} the {place} .",
        "{people} {did} the {quality} {thing} {when} .",
        "the {person} {said} that the {place} is {quality} .",
        "when the {person} {went} , {people} {did} a {thing} .",
        "the {person} who {did} the {thing} {went} {near} the {place} .",
        "the {thing} was very {quality} , but the {person} {did} it anyway .",
        "{people} {went} {near} the {place} because the {place} was too {quality} .",
    ],
    "instructions": [
        "please {do} the {thing} before you leave the {place} .",
        "{people} {can} {do} the {thing} {near} the {place} .",
        "the {person} asked the {person} to {do} the {quality} {thing} .",
        "if the {thing} is {quality} , you {can} {do} it .",
    ],
    "chat": [
        "{can} {people} {do} the {thing} ?",
        "where did the {person} {do} the {thing} ?",
        "{informal} .",
    ],
}


def fill(pattern: str, rng: random.Random) -> str:
    return re.sub(r"{(\w+)}", lambda m: fill(rng.choice(CHOICES[m[1]].split("|")), rng), pattern)


def sentences() -> list[dict]:
    rng = random.Random(2006)
    patterns = [(source, pattern) for source, listed in PATTERNS.items() for pattern in listed]
    found = {}
    while len(found) < SENTENCES:
        source, pattern = rng.choice(patterns)
        tokens = fill(pattern, rng).split()
        if tokens[0] != "i":
            tokens[0] = tokens[0].capitalize()
        found[re.sub(r" ([.,?])", r"\1", " ".join(tokens))] = (tokens, source)
    return [
        {"id": f"s{number}", "text": text, "tokens": tokens, "source": source}
        for number, (text, (tokens, source)) in enumerate(found.items(), 1)
    ]


def main() -> None:
    corpus = "".join(
        json.dumps({**sentence, "status": "skipped"}) + "\n" for sentence in sentences()
    )
    with tempfile.TemporaryDirectory() as folder:
        damaged = [damaged_dictionary(Path(folder, str(build)), build) for build in (2, 3)]
        for build, dictionary in enumerate([DICTIONARY, *damaged], 1):
            command = [
                sys.executable,
                "-m",
                "parsemine",
                "link-grammar",
                "-",
                "--dictionary",
                dictionary,
            ]
            results = subprocess.run(
                command, input=corpus.encode(), stdout=subprocess.PIPE, check=True
            )
            target = Path(__file__).with_name(f"build-{build}.jsonl.gz")
            target.write_bytes(gzip.compress(results.stdout, mtime=0))


if __name__ == "__main__":
    main()
