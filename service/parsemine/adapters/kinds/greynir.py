"""Greynir, Miðeind's parser of Icelandic, with its own grammar or any other file.

A table of entries may stand for the team's own lexicon: a form that it lists has those entries in place
of the entries in BÍN, Greynir's lexicon.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from parsemine.adapters.protocol import Input, Option, Parser, Result, Setup
from parsemine.formats.files import File
from parsemine.formats.record import Parse, RuleSpan
from parsemine.formats.trees import alignment

# Greynir makes up a rule for each optional or repeated item. The grammar's author wrote none of them.
_MADE_UP = re.compile(r".*[?*+]")
_MAX_TOKENS = 90  # Greynir's own default. It does not attempt a longer sentence
Reading = tuple[str, str, str]  # lemma, word class and inflection


def readings_in(table: str) -> dict[str, list[Reading]]:
    """Those of each form in a table of entries. With no table there are none."""
    readings = defaultdict(list)
    if table:
        from parsemine.formats.lexicons import lexicon

        for entry in lexicon.local_entries([File(Path(table), table)]):
            readings[entry.form].append(
                (entry.lemma or entry.form, entry.type, entry.morphology or "-")
            )
    return dict(readings)


def _use_grammar(path: Path, scratch: Path) -> None:
    """Greynir has one grammar in a process, and would write its compiled form beside the source."""
    from reynir import fastparser, grammar

    fastparser.Fast_Parser._GRAMMAR_FILE = str(path)
    fastparser.Fast_Parser._GRAMMAR_BINARY_FILE = str(scratch / "grammar.bin")
    # Its reader refuses a production that spells out one of the installed release's fixed phrases. A
    # grammar of another release may well have one, which then merely never applies.
    vars(grammar)["StaticPhrases"] = SimpleNamespace(MAP={})


class Greynir(Parser):
    packages = ("reynir", "tokenizer", "islenska")
    options = {"lexicon": Option("")}

    def __init__(self, setup: Setup) -> None:
        import reynir
        from reynir.bindb import GreynirBin

        self._greynir, self._bin = reynir.Greynir(), GreynirBin.get_db()
        self._table = readings_in(setup.options["lexicon"])
        if setup.grammar:
            _use_grammar(setup.grammar[0], setup.scratch)
        self.sentences("Hann er hér.", {})  # it loads most of its data on first use

    def _tokens(
        self, text: str, added: dict[str, list[Reading]], probe: str | None
    ) -> Iterator[Any]:
        """The `probe` has the added readings alone."""
        from tokenizer import TOK, BIN_Tuple

        for token in self._greynir.tokenize(text):
            forms = [token.txt, token.txt.lower()] if token.kind == TOK.WORD else []
            meanings = list(token.meanings) if forms else []
            for form in dict.fromkeys(forms):
                if form in self._table or probe == token.txt:
                    listed = self._table.get(form, ()) if probe != token.txt else ()
                    known = {(m.stofn, m.ordfl, m.beyging) for m in self._bin.meanings(form)}
                    # Greynir's tokenizer drops readings by their context, and those stay dropped.
                    meanings = [
                        m
                        for m in meanings
                        if m.ordmynd != form or (m.stofn, m.ordfl, m.beyging) in listed
                    ]
                    new = [reading for reading in listed if reading not in known]
                else:
                    new = []
                meanings += [
                    BIN_Tuple(lemma, 0, word_class, "alm", form, inflection)
                    for lemma, word_class, inflection in (*new, *added.get(form, ()))
                ]
            yield TOK.Word(token, meanings) if forms else token

    def sentences(
        self, text: str, added: dict[str, list[Reading]], probe: str | None = None
    ) -> list[Any]:
        """Greynir parses one sentence at a time, and a text may hold several."""
        from tokenizer import TOK

        pieces: list[list[Any]] = [[]]
        for token in self._tokens(text, added, probe):
            pieces[-1].append(token)
            if token.kind == TOK.S_END:
                pieces.append([])
        parsed = (self._greynir.parse_tokens(p, max_sent_tokens=_MAX_TOKENS) for p in pieces)
        return [sentence for sentence in parsed if sentence is not None]

    def parse(self, given: Input) -> Result:
        sentences = self.sentences(given.text, {})
        result: Result = {"status": status_of(sentences), "tokens": given.tokens}
        leaves = [token.txt for sentence in sentences for token in sentence.tokens]
        placed = list(zip(sentences, [0, *accumulate(map(len, sentences))], strict=False))
        if result["status"] == "parsed":
            parse = Parse([], [None] * len(leaves), leaves)
            for sentence, start in placed:
                _add_tree(parse, sentence.deep_tree, start)
            parse = alignment.on_tokens(parse, given.tokens)
            return result | {"rules": parse.rules, "types": parse.types}
        if unparsed := [(sentence, start) for sentence, start in placed if sentence.tree is None]:
            sentence, start = min(unparsed, key=lambda pair: len(pair[0]) > _MAX_TOKENS)
            result["message"] = str(sentence.error or "")
            if result["status"] == "failed" and sentence.err_index is not None:
                place = start + sentence.err_index
                result["error_at"] = alignment.token_of(place, leaves, given.tokens)
        return result

    @classmethod
    def recognize(cls, files: Sequence[Path]) -> Iterator[dict[str, Any]]:
        for path in files:
            if path.suffix == ".grammar" and "→".encode() in path.read_bytes():
                yield {"grammar": [path]}


def status_of(sentences: list[Any]) -> str:
    """A text parses if all of its sentences do. One that was not attempted is no failure."""
    unparsed = [sentence for sentence in sentences if sentence.tree is None]
    if not sentences or any(len(sentence) <= _MAX_TOKENS for sentence in unparsed):
        return "failed"
    return "timeout" if unparsed else "parsed"


def _add_tree(parse: Parse, root: Any, offset: int) -> None:
    """Parents before their children."""
    assert parse.types is not None
    waiting = [root]
    while waiting:
        node = waiting.pop()
        if node is None or node.start == node.end:
            continue
        if node.is_token:
            parse.types[offset + node.start] = str(node.terminal)
            continue
        if node.is_completed and not _MADE_UP.fullmatch(name := str(node.nonterminal)):
            parse.rules.append(RuleSpan(name, offset + node.start, offset + node.end))
        waiting += reversed(list(node.enum_child_nodes()))
