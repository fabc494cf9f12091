"""Link Grammar in a lexicon repair.

A word gets every open type by giving way to a stand-in that has them all, so one dictionary serves
a whole round.
"""

import re
import shutil
from pathlib import Path

from parsemine.adapters.kinds import link_grammar_library
from parsemine.adapters.kinds.link_grammar import LinkGrammar
from parsemine.adapters.kinds.link_grammar_library import Index, Library, Pointer
from parsemine.adapters.pool.pool import Limits
from parsemine.adapters.protocol import Input, Parser, Result, Setup
from parsemine.adapters.repairs.link_grammar_dictionary import Dictionary, begins_with_vowel
from parsemine.adapters.repairs.probing import Probing
from parsemine.schemas.repairs import NewEntry, Round

_STAND_INS = {False: "zorbleq", True: "azorbleq"}  # by whether the word begins with a vowel
_BEST_LINKAGES = 200
_SECONDS = 5


def adapter(folder: Path, seconds: float | None = None, jobs: int | None = None) -> Probing:
    link_grammar_library.version()
    limits = Limits(seconds or _SECONDS, jobs, grace_seconds=LinkGrammar.grace_seconds)
    return Probing(LinkGrammarProbes, [folder], {}, limits)


class LinkGrammarProbes(Parser):
    def __init__(self, setup: Setup) -> None:
        dictionary, round = Dictionary(setup.grammar[0]), Round(**setup.options["round"])
        universal = [
            NewEntry(word=word, type=kind)
            for word in _STAND_INS.values()
            for kind in round.open_types
        ]
        added = "".join(dictionary.definitions([*universal, *round.entries]))
        copy = shutil.copytree(
            dictionary.folder, setup.scratch / "en", copy_function=shutil.copyfile
        )
        (copy / "4.0.dict").write_text(f"{dictionary.text}\n{added}", encoding="utf-8")
        self._library, self._seconds = Library(copy, setup.scratch), setup.seconds
        self._types = {dictionary.subscript(kind): kind for kind in dictionary.open_types}

    def parse(self, given: Input) -> Result:
        text, word = given.text, given.probe and given.probe["word"]
        if not text.strip():
            return {"status": "failed"}
        if word:
            stand_in = _STAND_INS[begins_with_vowel(word)]
            text = re.sub(rf"(?<![\w-]){re.escape(word)}(?![\w-])", stand_in, text)
        with self._library.sentence(text) as sentence:
            if (linkages := self._library.parse(sentence, self._seconds)) <= 0:
                return {"status": "failed"}
            used = self._subscripts(sentence, min(linkages, _BEST_LINKAGES)) if word else set()
        return {"status": "parsed", "used": [self._types[s] for s in sorted(used & {*self._types})]}

    def _subscripts(self, sentence: Pointer, linkages: int) -> set[str]:
        """Those that the stand-in has in the cheapest linkages."""
        cost, used = self._library.call.sentence_disjunct_cost, set()
        for number in range(linkages):
            if cost(sentence, Index(number)) > cost(sentence, Index(0)) + 0.01:
                break
            with self._library.linkage(sentence, number) as linkage:
                entries = (entry.partition(".") for entry in self._library.entries(linkage))
                used |= {subscript for word, _, subscript in entries if word in _STAND_INS.values()}
        return used
