"""Link Grammar's own library (Debian's liblink-grammar5). Only a pool's host may load a dictionary."""

import ctypes
import ctypes.util
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from math import ceil
from pathlib import Path
from typing import Any

from parsemine.adapters.protocol import Unusable
from parsemine.errors import Unavailable

Pointer = ctypes.c_void_p
Index = ctypes.c_size_t
_OPTIONS = {"verbosity": 0, "spell_guess": 0, "linkage_limit": 1000}
_OLDEST = 5, 11  # before it a cost is a double, and read as a float it would be nonsense
_ERROR = 2  # the severity of a message; lower is worse


class _Message(ctypes.Structure):
    _fields_ = [("severity", ctypes.c_int), ("label", ctypes.c_char_p), ("text", ctypes.c_char_p)]


_Handler = ctypes.CFUNCTYPE(None, ctypes.POINTER(_Message), Pointer)


@cache
def _library() -> ctypes.CDLL:
    if (name := ctypes.util.find_library("link-grammar")) is None:
        raise Unavailable("Link Grammar's library is missing; install the package link-grammar")
    library = ctypes.CDLL(name)
    library.linkgrammar_get_version.restype = ctypes.c_char_p
    return library


def version() -> str:
    """Raises Unavailable if the library is missing or too old."""
    found: str = _library().linkgrammar_get_version().decode(errors="replace")
    if tuple(map(int, re.findall(r"\d+", found)[:2])) < _OLDEST:
        raise Unavailable(f"this takes Link Grammar 5.11 or later, and {found} is installed")
    return found


def _under_its_own_name(folder: Path, scratch: Path) -> Path:
    """A dictionary names its word lists as /en/words/..., and the library looks for `en` beside it.

    From a folder with another name it would silently read the word lists of the installed dictionary.
    """
    text = (folder / "4.0.dict").read_bytes() if (folder / "4.0.dict").is_file() else b""
    named = re.search(rb"^\s*/([\w-]+)/words/", text, re.M)
    if not named or os.fsdecode(named[1]) == folder.name:
        return folder
    (link := scratch / os.fsdecode(named[1])).symlink_to(folder)
    return link


class Library:
    """The library's functions, as `call`, with one dictionary loaded."""

    def __init__(self, folder: Path, scratch: Path) -> None:
        self.call = call = _library()
        for name in "dictionary_create_lang", "parse_options_create":
            getattr(call, name).restype = Pointer
        call.sentence_create.restype = call.linkage_create.restype = Pointer
        call.linkage_get_word.restype = call.linkage_get_link_label.restype = ctypes.c_char_p
        call.parse_options_timer_expired.restype = ctypes.c_bool
        call.sentence_disjunct_cost.restype = ctypes.c_float
        self.errors: list[str] = []  # what it said since the present sentence began
        self._handler = _Handler(self._note)
        call.lg_error_set_handler(self._handler, None)
        path = _under_its_own_name(folder.absolute(), scratch)
        self._dictionary = Pointer(call.dictionary_create_lang(os.fsencode(path)))
        if not self._dictionary:
            said = "\n".join(self.errors).replace(str(path), str(folder))
            raise Unusable(said or f"Link Grammar cannot load {folder}")
        self.options = Pointer(call.parse_options_create())
        for name, value in _OPTIONS.items():
            getattr(call, f"parse_options_set_{name}")(self.options, value)

    def _note(self, message: Any, _: object) -> None:
        if message.contents.severity <= _ERROR:
            self.errors.append(message.contents.text.decode(errors="replace").strip())

    @contextmanager
    def sentence(self, text: str) -> Iterator[Pointer]:
        self.errors.clear()
        sentence = Pointer(self.call.sentence_create(text.encode(), self._dictionary))
        try:
            yield sentence
        finally:
            self.call.sentence_delete(sentence)

    def parse(self, sentence: Pointer, seconds: float, null_links: int = 0) -> int:
        """The number of linkages; -1 for a word that the dictionary lacks, -2 for too long a sentence.

        With `null_links`, those that leave out the fewest words: at least one, and at most so many.
        """
        self.call.parse_options_set_min_null_count(self.options, min(null_links, 1))
        self.call.parse_options_set_max_null_count(self.options, null_links)
        self.call.parse_options_set_max_parse_time(self.options, ceil(seconds))
        self.call.parse_options_reset_resources(self.options)
        return int(self.call.sentence_parse(sentence, self.options))

    @property
    def is_out_of_time(self) -> bool:
        return bool(self.call.parse_options_timer_expired(self.options))

    @contextmanager
    def linkage(self, sentence: Pointer, number: int = 0) -> Iterator[Pointer]:
        linkage = Pointer(self.call.linkage_create(Index(number), sentence, self.options))
        try:
            yield linkage
        finally:
            self.call.linkage_delete(linkage)

    def entries(self, linkage: Pointer) -> list[str]:
        """Its words as the dictionary has them, the walls included."""
        return [
            self.call.linkage_get_word(linkage, Index(index)).decode(errors="replace")
            for index in range(self.call.linkage_get_num_words(linkage))
        ]

    def span(self, linkage: Pointer, word: int) -> tuple[int, int]:
        """In bytes of the sentence. A wall's is empty."""
        at = linkage, Index(word)
        return self.call.linkage_get_word_byte_start(*at), self.call.linkage_get_word_byte_end(*at)

    def links(self, linkage: Pointer) -> Iterator[tuple[str, int, int]]:
        """Each with its name, and its left and right word."""
        for index in range(self.call.linkage_get_num_links(linkage)):
            at = linkage, Index(index)
            name = self.call.linkage_get_link_label(*at).decode(errors="replace")
            yield name, self.call.linkage_get_link_lword(*at), self.call.linkage_get_link_rword(*at)
