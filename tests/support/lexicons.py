"""A toy parser whose lexicon lacks the verb "duck". Run as a program, it is that parser's adapter."""

import json
import sys
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

NOUNS = ["duck", *(f"{a}{b}n" for a, b in product("bcfhm", "aeiou"))]
VERBS = [f"{a}{b}p" for a, b in product("dlrst", "aeiou")]
LEXICON = {
    "the": ["det"],
    "we": ["pron"],
    "oh": ["intj"],
    **{w: ["n"] for w in NOUNS},
    **{w: ["v"] for w in VERBS},
}
GRAMMAR = ["pron", "v", "det", "n"]


def parses(tokens, lexicon):
    return all(kind in lexicon.get(word, ()) for word, kind in zip(tokens, GRAMMAR, strict=True))


def results(more=()):
    pairs = [*product(VERBS, NOUNS[:6]), *product(VERBS[:4], NOUNS[6:])]
    pairs += [*product(["duck"], NOUNS[1:]), *product(["dapp"], NOUNS[:8])]
    sentences = [*(["we", verb, "the", noun] for verb, noun in pairs), *map(str.split, more)]
    return "".join(
        json.dumps({"tokens": each, "status": "parsed" if parses(each, LEXICON) else "failed"})
        + "\n"
        for each in sentences
    )


def learn(team, *more, adapter=f"{sys.executable} {__file__}", code=0, sentences=(), lexicon=None):
    """`sentences` are added to the corpus, and `lexicon` is a file to send in place of the table."""
    with TemporaryDirectory() as folder:
        Path(folder, "results.jsonl").write_text(results(sentences))
        Path(folder, "lexicon.tsv").write_text(
            "".join(f"{w}\t{kind}\n" for w, (kind,) in LEXICON.items())
        )
        arguments = [
            "results.jsonl",
            "--parser",
            "toy",
            "--lexicon",
            lexicon or "lexicon.tsv",
            "--adapter",
            adapter,
        ]
        done = team.cli("lexicon", "learn", *arguments, "-o", "json", *more, cwd=folder, code=code)
    return done.stderr if code else json.loads(done.stdout)


def adapt():
    header, *requests = map(json.loads, sys.stdin)
    for request in requests:
        lexicon, word, tokens = dict(LEXICON), request["word"], request["tokens"]
        lexicon |= {
            each: ["n", "v"] for each in sys.argv[1:]
        }  # to be another parser than the run's
        for entry in header["entries"] if request["with_entries"] else ():
            lexicon[entry["word"]] = [*lexicon[entry["word"]], entry["type"]]
        if word:
            lexicon[word] = header["open_types"]
        parsed = parses(tokens, lexicon)
        types = [
            kind for each, kind in zip(tokens, GRAMMAR, strict=True) if parsed and each == word
        ]
        print(json.dumps({"id": request["id"], "parsed": parsed, "types": types}))


if __name__ == "__main__":
    adapt()
