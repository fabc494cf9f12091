"""Parses with Link Grammar's own library (Debian's liblink-grammar5), a process for each core.

A word gets every open type by giving way to a stand-in that has them all, so one dictionary serves
a whole round.
"""

import ctypes
import ctypes.util
import multiprocessing
import os
import re
import shutil
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread

from parsemine.adapters.link_grammar_dictionary import Dictionary, begins_with_vowel
from parsemine.errors import Invalid, Unavailable
from parsemine.schemas.repairs import Answer, NewEntry, ParseRequest, Round

_STAND_INS = {False: "zorbleq", True: "azorbleq"}  # by whether the word begins with a vowel
_OPTIONS = {
    "verbosity": 0,
    "max_null_count": 0,
    "spell_guess": 0,
    "linkage_limit": 1000,
    "max_parse_time": 5,
}
_BEST_LINKAGES = 200
_Pointer = ctypes.c_void_p


class LinkGrammar:
    def __init__(self, folder: Path) -> None:
        self.dictionary = Dictionary(folder)
        if ctypes.util.find_library("link-grammar") is None:
            raise Unavailable("Link Grammar's library is missing; install the package link-grammar")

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
                spawn = multiprocessing.get_context("spawn")
                pool = ProcessPoolExecutor(os.cpu_count(), spawn, _end_with_parent)
                try:
                    results = pool.map(partial(_parse, str(folder)), map(_text, own), chunksize=16)
                    for request, used in zip(own, results, strict=True):
                        types = [kinds[each] for each in used or () if each in kinds]
                        yield Answer(id=request.id, parsed=used is not None, types=types)
                except BrokenProcessPool:
                    raise Unavailable("Link Grammar crashed") from None
                finally:
                    pool.shutdown(cancel_futures=True)


def _end_with_parent() -> None:
    """A pool's processes would wait for ever for a command that was killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    Thread(target=watch, daemon=True).start()


def _text(request: ParseRequest) -> str:
    if request.word is None:
        return request.text
    stand_in = _STAND_INS[begins_with_vowel(request.word)]
    return re.sub(rf"(?<![\w-]){re.escape(request.word)}(?![\w-])", stand_in, request.text)


@cache
def _library(folder: str) -> tuple[ctypes.CDLL, _Pointer, _Pointer]:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # the library chatters on both
    os.dup2(1, 2)
    library = ctypes.CDLL(ctypes.util.find_library("link-grammar"))
    for name in (
        "dictionary_create_lang",
        "parse_options_create",
        "sentence_create",
        "linkage_create",
    ):
        getattr(library, name).restype = _Pointer
    library.linkage_get_word.restype = ctypes.c_char_p
    library.sentence_disjunct_cost.restype = ctypes.c_float
    dictionary = library.dictionary_create_lang(os.fsencode(folder))
    if not dictionary:
        raise Invalid("Link Grammar cannot load the dictionary; try `link-parser DIR` to see why")
    options = _Pointer(library.parse_options_create())
    for name, value in _OPTIONS.items():
        getattr(library, f"parse_options_set_{name}")(options, value)
    return library, _Pointer(dictionary), options


def _parse(folder: str, text: str) -> set[str] | None:
    """None if there is no complete linkage; else the stand-in's subscripts in the cheapest ones."""
    library, dictionary, options = _library(folder)
    if not text.strip():
        return None
    sentence = _Pointer(library.sentence_create(text.encode(), dictionary))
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
            linkage = _Pointer(library.linkage_create(number, sentence, options))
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
