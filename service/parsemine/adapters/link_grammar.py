"""The adapter for lexicon repairs with Link Grammar.

A word gets every open type by giving way to a stand-in that has them all, so one dictionary serves
a whole round.
"""

import ctypes
import ctypes.util
import re
import shutil
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from parsemine.adapters.link_grammar_dictionary import Dictionary, begins_with_vowel
from parsemine.adapters.link_grammar_library import Pointer, in_processes, load, require
from parsemine.schemas.repairs import Answer, NewEntry, ParseRequest, Round

_STAND_INS = {False: "zorbleq", True: "azorbleq"}  # by whether the word begins with a vowel
_BEST_LINKAGES = 200


class LinkGrammar:
    def __init__(self, folder: Path) -> None:
        self.dictionary = Dictionary(folder)
        require()

    def parse(self, round: Round, requests: Sequence[ParseRequest]) -> Iterator[Answer]:
        universal = [
            NewEntry(word=w, type=kind) for w in _STAND_INS.values() for kind in round.open_types
        ]
        kinds = {self.dictionary.subscript(kind): kind for kind in self.dictionary.open_types}
        for with_entries in {request.with_entries for request in requests}:
            own = [request for request in requests if request.with_entries == with_entries]
            with TemporaryDirectory(prefix="parsemine-") as scratch:
                # The dictionary names its word lists as /en/words/...
                folder = Path(
                    shutil.copytree(
                        self.dictionary.folder, Path(scratch, "en"), copy_function=shutil.copyfile
                    )
                )
                added = self.dictionary.definitions(
                    [*universal, *(round.entries if with_entries else ())]
                )
                (folder / "4.0.dict").write_text(
                    f"{self.dictionary.text}\n{''.join(added)}", encoding="utf-8"
                )
                results = in_processes(partial(_parse, str(folder)), map(_text, own))
                for request, used in zip(own, results, strict=True):
                    types = [kinds[each] for each in used or () if each in kinds]
                    yield Answer(id=request.id, parsed=used is not None, types=types)


def _text(request: ParseRequest) -> str:
    if request.word is None:
        return request.text
    stand_in = _STAND_INS[begins_with_vowel(request.word)]
    return re.sub(rf"(?<![\w-]){re.escape(request.word)}(?![\w-])", stand_in, request.text)


def _parse(folder: str, text: str) -> set[str] | None:
    """None if there is no complete linkage; else the stand-in's subscripts in the cheapest ones."""
    library, dictionary, options = load(folder)
    if not text.strip():
        return None
    sentence = Pointer(library.sentence_create(text.encode(), dictionary))
    try:
        valid = library.sentence_parse(sentence, options)
        if valid <= 0:
            return None
        used: set[str] = set()
        cheapest = library.sentence_disjunct_cost(sentence, ctypes.c_size_t(0))
        for number in map(
            ctypes.c_size_t, range(min(valid, _BEST_LINKAGES) if "zorbleq" in text else 0)
        ):
            if library.sentence_disjunct_cost(sentence, number) > cheapest + 0.01:
                break
            linkage = Pointer(library.linkage_create(number, sentence, options))
            for index in range(library.linkage_get_num_words(linkage)):
                word, _, subscript = (
                    library.linkage_get_word(linkage, ctypes.c_size_t(index))
                    .decode()
                    .partition(".")
                )
                if word in _STAND_INS.values():
                    used.add(subscript)
            library.linkage_delete(linkage)
        return used
    finally:
        library.sentence_delete(sentence)
