"""Greynir in a lexicon repair. A type is a word class of its lexicon, BÍN, with an inflection."""

from collections import defaultdict
from collections.abc import Iterable
from importlib.util import find_spec

from parsemine.adapters.kinds.greynir import Greynir, Reading, readings_in, status_of
from parsemine.adapters.pool.pool import Limits
from parsemine.adapters.protocol import Input, Result, Setup
from parsemine.adapters.repairs.probing import Probing
from parsemine.errors import Unavailable
from parsemine.formats.lexicons.lexicon_table import LexiconEntry
from parsemine.schemas.repairs import MORPHOLOGY, Category, Round

OPEN_TYPES: dict[str, Category] = {
    **dict.fromkeys(("kk", "kvk", "hk"), "noun"),  # masculine, feminine and neuter
    "so": "verb",
    "lo": "adjective",
}
SECONDS = 300


def require() -> None:
    if not find_spec("reynir"):
        raise Unavailable(
            "Greynir is not installed; it comes with the extra parsemine[icelandic], or with"
            " `pip install reynir`"
        )


def adapter(table: str = "", seconds: float | None = None, jobs: int | None = None) -> Probing:
    """`table` is the path of the entries that replace BÍN's."""
    require()
    limits = Limits(seconds or SECONDS, jobs)
    return Probing(GreynirProbes, [], {"lexicon": table}, limits)


def entries(sentences: Iterable[str], table: str = "") -> list[LexiconEntry]:
    """The table's entries, and BÍN's for the other forms of every lemma that these sentences use."""
    import reynir
    from reynir.bindb import GreynirBin

    greynir, lexicon, listed = reynir.Greynir(), GreynirBin.get_db(), readings_in(table)
    tokens = (token.txt for text in sentences for token in greynir.tokenize(text))
    spellings = {spelling for token in tokens if token for spelling in (token, token.lower())}
    meanings = [meaning for word in spellings for meaning in lexicon.meanings(word)]
    numbers = {meaning.utg for meaning in meanings if meaning.utg}
    forms = {entry.bmynd for number in numbers for entry in lexicon.lookup_id(number)}
    meanings += [m for form in forms for m in lexicon.meanings(form) if m.utg in numbers]
    found = {
        (m.ordmynd, (m.stofn, m.ordfl, m.beyging)) for m in meanings if m.ordmynd not in listed
    }
    found |= {(form, reading) for form, readings in listed.items() for reading in readings}
    return [
        LexiconEntry(form, kind, lemma, inflection)
        for form, (lemma, kind, inflection) in sorted(found)
    ]


def _reading(kind: str, lemma: str) -> Reading:
    word_class, _, inflection = kind.partition(MORPHOLOGY)
    return lemma, word_class, inflection or "-"


class GreynirProbes(Greynir):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._round = Round(**setup.options["round"])
        self._added = defaultdict(list)
        for entry in self._round.entries:
            self._added[entry.word].append(_reading(entry.type, entry.lemma or entry.word))

    def parse(self, given: Input) -> Result:
        assert given.probe
        added, word, lemmas = dict(self._added), given.probe["word"], given.probe["lemmas"]
        if word:
            added[word] = [_reading(k, lemmas.get(k, word)) for k in self._round.open_types]
        sentences = self.sentences(given.text, added, word)
        status = status_of(sentences)
        trees = [sentence.tree for sentence in sentences if status == "parsed" and word]
        leaves = (leaf for tree in trees for leaf in tree.leaves if leaf.text == word)
        used = {f"{leaf.cat}{MORPHOLOGY}{leaf._head.get('b')}" for leaf in leaves}
        return {"status": status, "used": sorted(used.intersection(self._round.open_types))}
