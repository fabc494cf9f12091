"""Gives the synthetic corpus what real builds carry: lemmas, tags, types and binary trees of rules.

A word's type and a sentence's tree depend on the words alone. So they serve for timing, and no more.
"""

import tarfile
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import msgspec
from xxhash import xxh32_intdigest

_TYPES, _TAGS, _RULES = 400, 17, 200
_BROKEN_RULE = "rule175"  # the second build lacks it; 1.3% of the lines have it
_RELATIONS = """
item:
  i-id :integer :key
  i-input :string

parse:
  parse-id :integer :key
  i-id :integer :key
  readings :integer

result:
  parse-id :integer :key
  result-id :integer
  derivation :string
"""


@cache
def _type(word):
    return int(_TYPES * (xxh32_intdigest(word.encode()) / 2**32) ** 3)


def _rules(types):
    """Each as its name, start and end. Parents come first."""
    rules, waiting = [], [(0, len(types))]
    while waiting:
        start, end = waiting.pop()
        if (width := end - start) > 1:
            cut = start + 1 + (types[start] + types[end - 1]) % (width - 1)
            share = (types[cut - 1] * 4001 + types[cut] * 577 + width * 31) % 10_007 / 10_007
            rules.append((f"rule{int(_RULES * share**4)}", start, end))
            waiting += (cut, end), (start, cut)
    return rules


def _nested(rules, leaves, opening):
    """The leaves within the brackets of the rules."""
    before, after = [""] * len(leaves), [""] * len(leaves)
    for name, start, end in rules:
        before[start] += opening(name, start, end)
        after[end - 1] += ")"
    return " ".join(map("".join, zip(before, leaves, after, strict=True)))


def _line(record):
    return msgspec.json.format(msgspec.json.encode(record), indent=0) + b"\n"


def write(path: Path, bare: Path, as_trees: bool = False) -> None:
    with bare.open("rb") as lines, path.open("wb") as file:
        for record in map(msgspec.json.decode, lines):
            tokens = record["tokens"]
            types = list(map(_type, tokens))
            record["lemmas"] = [token[:4] for token in tokens]
            record["tags"] = [f"P{kind % _TAGS}" for kind in types]
            if record["status"] == "parsed" and as_trees:
                leaves = [f"(c{kind} {token})" for kind, token in zip(types, tokens, strict=True)]
                record["tree"] = _nested(_rules(types), leaves, lambda name, *_: f"({name} ")
            elif record["status"] == "parsed":
                record["rules"] = [{"name": n, "start": s, "end": e} for n, s, e in _rules(types)]
                record["types"] = [f"c{kind}" for kind in types]
            file.write(_line(record))


def write_next(path: Path, first: Path) -> None:
    """The same lines, except that those which used one rule fail."""
    with first.open("rb") as lines, path.open("wb") as file:
        for line in lines:
            if _BROKEN_RULE.encode() not in line:
                file.write(line)
                continue
            record = msgspec.json.decode(line)
            kept = {key: record[key] for key in ("id", "tokens", "lemmas", "tags")}
            file.write(_line({**kept, "status": "failed"}))


def write_profile(path: Path, bare: Path, failing_every: int | None = None) -> None:
    """A DELPH-IN profile with a derivation for each sentence that parses, in a tar file.

    With `failing_every`, one item in so many fails, whatever the corpus says of it.
    """
    tables = {"relations": [_RELATIONS], "item": [], "parse": [], "result": []}
    for number, record in enumerate(map(msgspec.json.decode, bare.read_bytes().splitlines())):
        tokens, is_parsed = record["tokens"], record["status"] == "parsed"
        is_parsed &= not failing_every or number % failing_every > 0
        tables["item"].append(f"{number}@{' '.join(tokens)}")
        tables["parse"].append(f"{number}@{number}@{int(is_parsed)}")
        if is_parsed:
            types = list(map(_type, tokens))
            leaves = [
                f'({place} c{kind} 0.5 {place} {place + 1} ("{token}" {place} "token [ +FROM {place} ]"))'
                for place, (kind, token) in enumerate(zip(types, tokens, strict=True))
            ]
            tree = _nested(_rules(types), leaves, lambda *rule: "(1 {} 0.5 {} {} ".format(*rule))
            tables["result"].append(f"{number}@0@(root {tree})")
    with TemporaryDirectory() as folder, tarfile.open(path, "w") as archive:
        for name, rows in tables.items():
            Path(folder, name).write_text("\n".join(rows) + "\n", encoding="utf-8")
        archive.add(folder, "profile")
