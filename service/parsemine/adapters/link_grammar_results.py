"""Parses a corpus with Link Grammar: a verdict for each sentence, with its links and word classes."""

import ctypes
import re
from collections.abc import Iterable, Iterator
from functools import cache, partial
from pathlib import Path

from parsemine.adapters.link_grammar_dictionary import Dictionary, word_classes
from parsemine.adapters.link_grammar_library import Pointer, in_processes, load, require
from parsemine.choices import Verdict
from parsemine.formats.record import Parse, Record, Rule
from parsemine.formats.trees import alignment

_GUESSED = re.compile(r"\[[!?~&](?:<([^>]*)>)?\]")


def judged(folder: Path, records: Iterable[Record], seconds: int) -> Iterator[Record]:
    """The records with this dictionary's verdicts. Parsed means a linkage with no null link."""
    Dictionary(folder)
    require()
    return in_processes(partial(_judge, str(folder.resolve()), seconds), records)


@cache
def _classes(folder: str) -> dict[str, str]:
    return word_classes(Path(folder))


def _judge(folder: str, seconds: int, record: Record) -> Record:
    tokens, ungrammatical = (
        record.tokens or [],
        record.overgenerated is not None or record.undecided,
    )
    record.parse = record.message = record.error_at = record.overgenerated = None
    record.verdict = Verdict.SKIPPED
    if text := (record.text or " ".join(tokens)).strip():
        record.verdict, parse = _parse(folder, seconds, text)
        record.parse = parse and alignment.on_tokens(parse, tokens)
    if ungrammatical:
        record.mark_ungrammatical()
    return record


def _parse(folder: str, seconds: int, text: str) -> tuple[Verdict, Parse | None]:
    library, dictionary, options = load(folder)
    library.parse_options_set_max_parse_time(options, seconds)
    library.parse_options_reset_resources(options)
    sentence = Pointer(library.sentence_create(text.encode(), dictionary))
    try:
        valid = library.sentence_parse(sentence, options)
        if valid < 0:
            # -1 is a word that the dictionary lacks, and -2 too long a sentence.
            return Verdict.FAILED if valid == -1 else Verdict.ERROR, None
        if valid == 0:
            expired = library.parse_options_timer_expired(options)
            return Verdict.TIMEOUT if expired else Verdict.FAILED, None
        linkage = Pointer(library.linkage_create(ctypes.c_size_t(0), sentence, options))
        try:
            return Verdict.PARSED, _linkage(library, linkage, text.encode(), _classes(folder))
        finally:
            library.linkage_delete(linkage)
    finally:
        library.sentence_delete(sentence)


def _linkage(library: ctypes.CDLL, linkage: Pointer, text: bytes, classes: dict[str, str]) -> Parse:
    """The walls are no words, so a link to one covers only its other word."""
    leaves: list[str] = []
    types: list[str | None] = []
    leaf_of: dict[int, int] = {}
    for index in range(library.linkage_get_num_words(linkage)):
        at = linkage, ctypes.c_size_t(index)
        start, end = (
            library.linkage_get_word_byte_start(*at),
            library.linkage_get_word_byte_end(*at),
        )
        if start < end:
            entry = library.linkage_get_word(*at).decode(errors="replace")
            guessed = _GUESSED.search(entry)
            leaf_of[index] = len(leaves)
            leaves.append(text[start:end].decode(errors="replace"))
            types.append((guessed[1] or "guessed") if guessed else classes.get(entry))
    rules = []
    for index in range(library.linkage_get_num_links(linkage)):
        at = linkage, ctypes.c_size_t(index)
        words = library.linkage_get_link_lword(*at), library.linkage_get_link_rword(*at)
        name = library.linkage_get_link_label(*at).decode(errors="replace")
        # The links inside an idiom are numbered anew whenever the dictionary changes.
        if (ends := [leaf_of[w] for w in words if w in leaf_of]) and not name.startswith("_"):
            rules.append(Rule(name, ends[0], ends[-1] + 1))
    return Parse(rules, types, leaves)
