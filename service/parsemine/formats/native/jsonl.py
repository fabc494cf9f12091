"""JSON Lines, the native format: one object a sentence."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import msgspec

from parsemine.choices import Verdict
from parsemine.errors import quoted
from parsemine.formats import locations, verdicts
from parsemine.formats.decoding.text import Text
from parsemine.formats.native import jsonl_parses, jsonl_words
from parsemine.formats.record import Record
from parsemine.formats.verdicts import NEEDS_EARLIER


class _Line(msgspec.Struct, gc=False):
    tokens: list[str] | None = None
    text: str | None = None
    id: str | int | float | None = None
    source: str | int | None = None
    status: str | None = None
    verdict: str | None = None
    parsed: bool | int | str | None = None
    grammatical: bool | None = None
    forms: list[Any] | None = None
    lemmas: list[Any] | None = None
    tags: list[Any] | None = None
    words: list[jsonl_words.Edge] | None = None
    rules: Any = None
    types: Any = None
    message: Any = None
    tree: Any = None
    error_at: Any = None
    against_gold: Any = None
    path: Any = None
    line: Any = None
    column: Any = None


KEYS = frozenset(_Line.__struct_fields__)
_decode = msgspec.json.Decoder(_Line).decode
_EXACT = {verdict.value: verdict for verdict in Verdict}
_OBJECT = re.compile(r'\s*\{\s*["}]')


def recognizes(text: Text) -> bool:
    pretty = re.match(r"\s*(\[\s*(\{|$)|\{\s*$)", text.head[0])  # to be refused with a remedy
    return bool(pretty) or any(_OBJECT.match(line) for line in text.head[:4])


def read(text: Text) -> Iterator[Record]:
    return records(text, text.lines(any_end=True))


def records(
    text: Text, lines: Iterable[tuple[int, str]], started: bool = False
) -> Iterator[Record]:
    """`started`: these are not the first lines of the file."""
    for number, line in lines:
        try:
            record = _record(number, _decode(line), text)
        except (ValueError, msgspec.DecodeError, RecursionError) as error:
            if not line.strip() or line.lstrip().startswith(("#", "//", "```")):
                continue
            if not started and _is_title(line, text):
                text.warn("title-skipped", f"line {number} was taken for a title: {quoted(line)}")
            else:
                text.invalid(number, _cause(line, error))
        else:
            yield record
        started = True


def answer(line: bytes, sentence: Record, text: Text) -> Record:
    """What a parser said of a sentence, in a line that may leave out the sentence's id and text.

    Raises ValueError, with the cause.
    """
    try:
        fields = _decode(line)
        if fields.id is not None and str(fields.id) != sentence.id:
            raise ValueError(f"it has the id {quoted(fields.id)}, of another input")
        fields.id, fields.text = sentence.id, sentence.plain_text
        return _record(sentence.line, fields, text)
    except (ValueError, msgspec.DecodeError, RecursionError) as error:
        raise ValueError(_cause(line[:200].decode(errors="replace"), error)) from None


def _is_title(line: str, text: Text) -> bool:
    followed = len(text.head) > 1 and _OBJECT.match(text.head[1])
    return bool(followed) and not set(line) & set('{}[]"')


def _cause(line: str, error: Exception) -> str:
    if line.lstrip().startswith("[") or line.strip() == "{":
        return "expected one JSON object on each line; convert the file with `jq -c '.[]'`"
    if isinstance(error, RecursionError):
        return "the JSON is nested too deeply"
    message = str(error).replace("`$.", "`")
    if isinstance(error, msgspec.ValidationError):
        return message[0].lower() + message[1:]
    if isinstance(error, msgspec.DecodeError):
        return f"not valid JSON ({message.removeprefix('JSON is malformed: ')}): {quoted(line)}"
    return message


def _record(number: int, line: _Line, text: Text) -> Record:
    status = line.status or line.verdict
    verdict = _EXACT.get(status or "") if line.parsed is None else None
    if text.is_corpus and status is None and line.parsed is None:
        verdict = Verdict.FAILED
    if isinstance(line.tree, str) and line.tree.strip() and _has_no_sentence(line, text):
        line.tokens = jsonl_parses.tokens_of(line.tree)
    record = Record(
        number,
        verdict or _verdict(status, line.parsed),
        line.tokens,
        line.text,
        None if line.id is None else str(line.id),
        None if line.source is None else str(line.source),
    )
    if line.tokens is None and line.text is None:
        if text.known is None:
            hint = f"; {NEEDS_EARLIER}" * (line.id is not None)
            raise ValueError(f'there is neither "tokens" nor "text"{hint}')
        if line.words or line.forms or line.lemmas or line.tags:
            raise ValueError('forms, lemmas and tags need the sentence\'s "tokens" or "text"')
        text.known.complete(record)
    elif line.words or line.forms or line.lemmas or line.tags:
        record.tokens = tokens = line.tokens or (line.text or "").split()
        if line.words:
            record.words = jsonl_words.from_edges(line.words, len(tokens))
        else:
            record.words = jsonl_words.from_columns(tokens, line.forms, line.lemmas, line.tags)
    has_more = line.rules or line.types or line.message or line.tree or line.error_at is not None
    if has_more and not text.is_corpus:
        jsonl_parses.take(record, {key: getattr(line, key) for key in jsonl_parses.KINDS}, text)
    if line.path is not None:
        record.location = locations.joined(line.path, line.line, line.column)
        if record.location is None:
            text.warn("key-ignored", f'"path" was ignored except where {locations.RULE}')
    if line.against_gold is not None:
        jsonl_parses.take_arcs(record, line.against_gold, text)
    if line.grammatical is False:
        record.mark_ungrammatical()
    return record


def _has_no_sentence(line: _Line, text: Text) -> bool:
    is_named = text.known is not None and line.id is not None
    return line.tokens is None and line.text is None and not is_named


def _verdict(status: str | None, parsed: bool | int | str | None) -> Verdict:
    flagged = None if parsed is None else verdicts.read_verdict(str(parsed), "parsed", None)
    if status is None:
        if flagged is None:
            raise ValueError('there is no verdict: give "status" or "parsed"')
        return flagged
    verdict = verdicts.word_verdict(status)
    if verdict is None:
        raise ValueError(f"status {quoted(status)} is not one of {', '.join(Verdict)}")
    if flagged and (flagged is Verdict.PARSED) != (verdict is Verdict.PARSED):
        raise ValueError(f'"parsed" contradicts the status {quoted(status)}')
    return verdict


def write(record: Record) -> bytes:
    """A line that `read` turns back into the same record."""
    line: dict[str, Any] = {
        "id": record.id,
        "text": record.text,
        "tokens": record.tokens,
        "status": record.verdict,
        "source": record.source,
        **locations.fields(record.location),
    }
    if record.overgenerated is not None:
        line["status"] = Verdict.PARSED if record.overgenerated else Verdict.FAILED
    if record.is_ungrammatical:
        line["grammatical"] = False
    if record.words:
        line |= jsonl_words.to_json(record.words, record.tokens or [])
    line |= jsonl_parses.to_json(record)
    return msgspec.json.encode({key: v for key, v in line.items() if v is not None}) + b"\n"
