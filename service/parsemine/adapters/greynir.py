"""The adapter for Greynir, Miðeind's parser of Icelandic.

A type is a word class of its lexicon, BÍN, with an inflection. A table of entries stands for the team's
own lexicon: a form that it lists has those entries in place of BÍN's.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from parsemine.adapters import greynir_results
from parsemine.choices import Verdict
from parsemine.errors import Unavailable
from parsemine.formats.lexicons.lexicon_table import Entry
from parsemine.formats.record import Record
from parsemine.schemas.repairs import MORPHOLOGY, Answer, Category, ParseRequest, Round

OPEN_TYPES: dict[str, Category] = {
    **dict.fromkeys(("kk", "kvk", "hk"), "noun"),  # masculine, feminine and neuter
    "so": "verb",
    "lo": "adjective",
}
Reading = tuple[str, str, str]  # lemma, word class and inflection


def _reading(kind: str, lemma: str) -> Reading:
    word_class, _, inflection = kind.partition(MORPHOLOGY)
    return lemma, word_class, inflection or "-"


class Greynir:
    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        try:
            import reynir
            from reynir.bindb import GreynirBin
        except ImportError:
            raise Unavailable(
                "Greynir is not installed; it comes with the extra parsemine[icelandic], or with"
                " `pip install reynir`"
            ) from None
        self._parser, self._bin = reynir.Greynir(), GreynirBin.get_db()
        self._own: defaultdict[str, list[Reading]] = defaultdict(list)
        for each in entries:
            self._own[each.form].append(
                (each.lemma or each.form, each.type, each.morphology or "-")
            )

    def entries(self, sentences: Iterable[str]) -> list[Entry]:
        """The table's entries, and BÍN's for the other forms of every lemma that these sentences use."""
        tokens = (token for text in sentences for token in self._parser.tokenize(text))
        spellings = {
            each for token in tokens if token.txt for each in (token.txt, token.txt.lower())
        }
        meanings = [meaning for word in spellings for meaning in self._bin.meanings(word)]
        numbers = {each.utg for each in meanings if each.utg}
        forms = {each.bmynd for number in numbers for each in self._bin.lookup_id(number)}
        meanings += [
            each for form in forms for each in self._bin.meanings(form) if each.utg in numbers
        ]
        found = {
            (m.ordmynd, (m.stofn, m.ordfl, m.beyging))
            for m in meanings
            if m.ordmynd not in self._own
        }
        found |= {(form, each) for form, readings in self._own.items() for each in readings}
        return [
            Entry(form, kind, lemma, inflection)
            for form, (lemma, kind, inflection) in sorted(found)
        ]

    def _tokens(
        self, text: str, added: dict[str, list[Reading]], probe: str | None
    ) -> Iterator[Any]:
        """The `probe` has the added readings alone."""
        from tokenizer import TOK, BIN_Tuple

        for token in self._parser.tokenize(text):
            forms = [token.txt, token.txt.lower()] if token.kind == TOK.WORD else []
            meanings = list(token.meanings) if forms else []
            for form in dict.fromkeys(forms):
                if form in self._own or probe == token.txt:
                    own = self._own.get(form, ()) if probe != token.txt else ()
                    known = {(m.stofn, m.ordfl, m.beyging) for m in self._bin.meanings(form)}
                    # Greynir's tokenizer drops readings by their context, and those stay dropped.
                    meanings = [
                        m
                        for m in meanings
                        if m.ordmynd != form or (m.stofn, m.ordfl, m.beyging) in own
                    ]
                    new = [each for each in own if each not in known]
                else:
                    new = []
                meanings += [
                    BIN_Tuple(lemma, 0, word_class, "alm", form, inflection)
                    for lemma, word_class, inflection in (*new, *added.get(form, ()))
                ]
            yield TOK.Word(token, meanings) if forms else token

    def _sentences(
        self, text: str, added: dict[str, list[Reading]], probe: str | None = None
    ) -> list[Any]:
        """Greynir parses one sentence at a time, and a text may hold several."""
        from tokenizer import TOK

        pieces: list[list[Any]] = [[]]
        for token in self._tokens(text, added, probe):
            pieces[-1].append(token)
            if token.kind == TOK.S_END:
                pieces.append([])
        limit = greynir_results.MAX_TOKENS
        parsed = (self._parser.parse_tokens(piece, max_sent_tokens=limit) for piece in pieces)
        return [sentence for sentence in parsed if sentence is not None]

    def judged(self, records: Iterable[Record]) -> Iterator[Record]:
        for record in records:
            text = record.text or " ".join(record.tokens or ())
            greynir_results.take(record, self._sentences(text, {}))
            yield record

    def parse(self, round: Round, requests: Sequence[ParseRequest]) -> Iterator[Answer]:
        entries = defaultdict(list)
        for each in round.entries:
            entries[each.word].append(_reading(each.type, each.lemma or each.word))
        for request in requests:
            added, word = dict(entries) if request.with_entries else {}, request.word
            if word:
                added[word] = [_reading(k, request.lemmas.get(k, word)) for k in round.open_types]
            sentences = self._sentences(request.text, added, word)
            is_parsed = greynir_results.verdict(sentences) is Verdict.PARSED
            trees = [sentence.tree for sentence in sentences if is_parsed and word]
            leaves = (leaf for tree in trees for leaf in tree.leaves)
            used = {
                f"{leaf.cat}{MORPHOLOGY}{leaf._head.get('b')}"
                for leaf in leaves
                if leaf.text == word
            }
            types = sorted(used.intersection(round.open_types))
            yield Answer(id=request.id, parsed=is_parsed, types=types)
