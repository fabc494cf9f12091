"""Alpino's XML: an `alpino_ds` element for each sentence, in a file each or many in one."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.parsers.expat import errors

from parsemine.choices import Verdict
from parsemine.formats.decoding.text import Text
from parsemine.formats.parser_logs import alpino, logs
from parsemine.formats.record import Record, Word

_START, _END = re.compile(r"<alpino_ds[\s>]"), "</alpino_ds>"
_AROUND = re.compile(r"(?:\s*+<[^<>]*+>)*+\s*+")  # declarations, and the tags of a collection
_LONGEST = 20_000_000  # characters in one element


def recognizes(text: Text) -> bool:
    return any(_START.search(line) for line in text.head[:50])


def read(text: Text) -> Iterator[Record]:
    for number, document in _documents(text):
        # Without its prolog, an element can declare no entity and fetch nothing.
        try:
            root = ElementTree.fromstring(document)
        except ElementTree.ParseError as error:
            cause = errors.messages.get(error.code, "an error")
            text.invalid(number + error.position[0] - 1, f"is not well-formed XML ({cause})")
            continue
        if found := _record(text, number, root):
            yield found


def _documents(text: Text) -> Iterator[tuple[int, str]]:
    unread, held, first, size = logs.Unread(text), list[str](), 0, 0
    for number, line in text.lines():
        at = 0
        while at < len(line) or held:
            if not held:
                start = _START.search(line, at)
                outside = line[at : start.start() if start else None]
                if not _AROUND.fullmatch(outside):
                    unread.add(number, outside)
                if not start:
                    break
                at, first, size = start.start(), number, 0
            end = line.find(_END, at)
            held.append(line[at : end + len(_END) if end >= 0 else None])
            if (size := size + len(held[-1]) + 1) > _LONGEST:
                raise text.too_large(first, f"{_LONGEST:,} characters for one sentence")
            if end < 0:
                break
            yield first, "\n".join(held)
            held, at = [], end + len(_END)
    if held:
        text.invalid(first, f"has no {_END}; is the file whole?")
    unread.report()


def _record(text: Text, number: int, root: ElementTree.Element) -> Record | None:
    comments = ((element.text or "").strip() for element in root.iter("comment"))
    status = next((comment for comment in comments if comment.startswith("Q#")), None)
    parser, sentence = root.find("parser"), root.find("sentence")
    if status:
        record = alpino.record(text, number, status)
    elif parser is not None and parser.get("cats") and parser.get("skips"):
        whole = parser.get("cats") in ("0", "1") and parser.get("skips") == "0"
        record = Record(number, Verdict.PARSED if whole else Verdict.FAILED)
    else:
        cause = "has no Q# comment and no <parser cats skips>, so it has no verdict"
        text.invalid(number, f"{cause}; is it from a corrected treebank?")
        return None
    if record is None:
        return None
    if sentence is not None:
        record.text = " ".join((sentence.text or "").split())
        record.id = alpino.id_of(sentence.get("sentid", "")) or record.id
    tokens = (record.text or "").split()
    leaves = {node.get("begin"): node for node in root.iter("node") if node.get("word")}
    if tokens and all(str(place) in leaves for place in range(len(tokens))):
        nodes = (leaves[str(place)].attrib for place in range(len(tokens)))
        record.tokens, record.words = (
            tokens,
            [
                Word(
                    token,
                    at,
                    at + 1,
                    node.get("lemma", node.get("root")),
                    node.get("pt", node.get("pos")),
                )
                for at, (token, node) in enumerate(zip(tokens, nodes, strict=True))
            ],
        )
    return record
