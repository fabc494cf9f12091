"""Finds the trees in a treebank's files, each with its place in the file's own text."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import PurePosixPath

from parsemine.errors import InputError, printable
from parsemine.formats.decoding.text import Text
from parsemine.formats.trees import brackets, conllu, dependencies

_SUFFIXES = (".mrg", ".psd", ".gld", ".ptb", ".penn", ".conllu")
_LINE_END = re.compile(r"\r\n?|\n")
_ROW = re.compile(r"\s*1(-\d+)?\t|#\s*global\.columns")
_COLUMNS = re.compile(r"^\ufeff?#\s*global\.columns\s*=([^\r\n]*)", re.MULTILINE)
_FILES_SAMPLED = 50
_BYTES_SAMPLED = 50_000

Found = tuple[int, int, str]  # a tree's line, its offset and its text


def is_conllu(text: Text) -> bool:
    try:
        line = next(
            (
                head_line
                for head_line in text.head
                if _ROW.match(head_line) or head_line.lstrip()[0] == "("
            ),
            "",
        )
    except InputError:  # a line too long for CoNLL-U, which brackets may have
        return False
    if not line or line.lstrip()[0] == "(":
        return not line and text.source.plain_name.suffix.lower() == ".conllu"
    is_named = not text.source.member or text.source.plain_name.suffix.lower().startswith(".conll")
    return is_named or line.startswith("#") or line.count("\t") >= 9


def holds_trees(text: Text, content: bytes) -> bool:
    """Whether a file in a folder reads as trees, or is meant to and has a fault."""
    if text.source.plain_name.suffix.lower() in _SUFFIXES or is_conllu(text):
        return True
    has_any = False
    try:
        for tree in brackets.trees(content.decode(exact_encoding(text, content), "replace")):
            if tree.children:
                return True
            has_any = True
    except brackets.BracketError:
        return bool(re.match(rb"[^(]{0,5000}\(\0?[\s\0]*[(A-Z][^)]{0,500}\(", content))
    except InputError:
        return False
    return has_any


def wrap_words(files: list[Text]) -> bool:
    """Whether the treebank writes its words in brackets of their own, by the starts of its files."""
    starts = []
    for text in files[:_FILES_SAMPLED]:
        with text.source.path.open("rb") as file, suppress(InputError):
            starts.append(file.read(_BYTES_SAMPLED).decode(text.encoding, "replace"))
    return brackets.wraps_words("\n".join(starts))


def relative_names(files: list[Text]) -> list[str]:
    """Names that are distinct and safe to unpack, without the folders that all share."""
    paths = [
        [printable(p) for p in t.source.plain_name.parts if p not in ("/", "..")] or ["trees"]
        for t in files
    ]
    while paths and all(len(path) > 1 and path[0] == paths[0][0] for path in paths):
        paths = [path[1:] for path in paths]
    names: dict[str, None] = {}
    for number, path in enumerate(paths, 1):
        name = str(PurePosixPath(*path))
        names[f"{name}.{number}" if name in names else name] = None
    return list(names)


def exact_encoding(text: Text, content: bytes) -> str:
    if text.encoding in ("utf-16", "utf-32"):
        return text.encoding + ("-le" if content.startswith(codecs.BOM_UTF16_LE) else "-be")
    return text.encoding.removesuffix("-sig")


def _line_at(before: str) -> int:
    return len(_LINE_END.findall(before)) + 1


def decoded(text: Text, content: bytes, encoding: str) -> str:
    try:
        whole = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = _line_at(content[: error.start].decode(encoding, "replace"))
        raise text.source.error(
            line, f"is not valid {encoding}; name the encoding with --encoding"
        ) from None
    if "\x00" in whole:
        raise text.source.error(_line_at(whole.partition("\x00")[0]), "holds a NUL character")
    return whole


def bracketed(text: Text, whole: str, *, wrapped_words: bool) -> Iterator[Found]:
    line, counted = 1, 0
    try:
        for tree in brackets.trees(whole, wrapped_words=wrapped_words):
            line, counted = line + _line_at(whole[counted : tree.start]) - 1, tree.start
            yield line, tree.start, whole[tree.start : tree.end]
    except brackets.BracketError as error:
        raise text.source.error(_line_at(whole[: error.offset]), str(error)) from None


def sentences(text: Text, whole: str) -> Iterator[Found]:
    """Those of a CoNLL-U file that are trees. The others stay in the file as they are."""
    declared = _COLUMNS.search(whole)
    if declared and tuple(declared[1].upper().split()[:10]) != conllu.STANDARD:
        cause = "global.columns must start with the ten columns of CoNLL-U, in their order"
        raise text.source.error(_line_at(whole[: declared.start()]), cause)
    firsts = {block.line for block in conllu.blocks(text)}
    text.warnings[:] = [notice for notice in text.warnings if notice.code != "columns-dropped"]
    ends = re.finditer(text.line_end or _LINE_END, whole)
    starts = [(1, 0)] if 1 in firsts else []
    starts += [(line, end.end()) for line, end in enumerate(ends, 2) if line in firsts]
    faults = []
    for (line, start), (_, end) in pairwise([*starts, (0, len(whole))]):
        sentence = whole[start:end].rstrip("\r\n")
        try:
            dependencies.read(sentence)
        except dependencies.NoTree as error:
            faults.append((line, f"the sentence is no tree, as {error}"))
        else:
            yield line, start, sentence
    if faults and len(faults) == len(starts):
        raise text.source.error(faults[0][0], f"{faults[0][1]}, and nor is any other in the file")
    if faults:
        others = f", as are {len(faults) - 1:,} more" if len(faults) > 1 else ""
        text.warn("no-tree", f"line {faults[0][0]}: {faults[0][1]}; it is left as it is{others}")
