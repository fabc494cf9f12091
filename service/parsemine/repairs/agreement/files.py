"""The sentences of a text's files, which are either CoNLL-U or plain."""

import re
from collections import Counter
from collections.abc import Iterator
from unicodedata import normalize

from parsemine.formats.decoding.text import Text
from parsemine.formats.trees import conllu
from parsemine.repairs.agreement import prose
from parsemine.repairs.agreement.language import Language
from parsemine.settings import settings

_ROW = re.compile(r"\s*1(-\d+)?(\t[^\t]*){3}|\s*1(-\d+)? +(\S+ +){5}\d+ +\S+ +\S+ +\S+\s*$")
_PARSED_BY = re.compile(r"#\s*(generator|udpipe_model)\s*=")
_WORD_OR_MARK = re.compile(r"[^\W\d_]+|\d+|\S")
_LETTERS_A_TOKEN = 10


def is_conllu(text: Text) -> bool:
    """Or is meant to be: a broken one must be refused, not read as prose."""
    is_named = text.source.plain_name.suffix.lower().startswith(".conll")
    return is_named or conllu.recognizes(text) or any(map(_ROW.match, text.head[:50]))


def names_a_parser(text: Text) -> bool:
    return any(map(_PARSED_BY.match, text.head[:20]))


def trees(text: Text) -> Iterator[tuple[str, None]]:
    for block in conllu.blocks(text):
        heads = {"0", *map(str, range(1, len(block.words) + 1))}
        for word in block.words:
            if word[conllu.HEAD] not in heads or not word[conllu.FORM].strip():
                cause = (
                    f"word {word[conllu.ID]} lacks a form or a head; this needs dependency trees"
                )
                raise text.source.error(block.line, cause)
        whole = normalize("NFC", "\n".join([*block.comments, *map("\t".join, block.rows)]))
        if "\x00" in whole:
            raise text.source.error(block.line, "holds a NUL character, which cannot be stored")
        yield whole, None


def _is_too_long(sentence: str, most_tokens: int) -> bool:
    """The parser splits punctuation off, so words between spaces are not all that it must hold."""
    return len(sentence) > most_tokens and (
        len(sentence) > _LETTERS_A_TOKEN * most_tokens
        or len(sentence.split()) > most_tokens
        or len(_WORD_OR_MARK.findall(sentence)) > 2 * most_tokens
    )


def plain(text: Text, language: Language, layout: prose.Layout | None) -> Iterator[tuple[str, str]]:
    """Each sentence as the comments of a tree that is yet to be made, and as it was written."""
    lines, most = [], settings().max_tokens
    for number, line in text.lines(any_end=True):
        if "\x00" in line:
            raise text.source.error(number, "holds a NUL character; is it a text file?")
        lines.append(normalize("NFC", line))
    abbreviations = language.plain_text.abbreviations
    layout, line_end = layout or prose.layout_of(lines, abbreviations), _usual_line_end(text)
    for sentence in prose.sentences(lines, layout, abbreviations):
        if _is_too_long(sentence.text, most):
            raise text.too_large(
                sentence.line, f"{most:,} tokens in a sentence (PARSEMINE_MAX_TOKENS)"
            )
        yield (
            f"# sent_id = {sentence.id}\n# text = {sentence.text}",
            sentence.written.replace("\n", line_end),
        )


def _usual_line_end(text: Text) -> str:
    with text.source.path.open(encoding=text.encoding, errors="replace", newline="") as file:
        ends = Counter(re.findall(r"\r\n?|\n", file.read(1 << 20)))
    return max(ends, key=ends.__getitem__, default="\n")
