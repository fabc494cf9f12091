"""Turns a parser's answer into the record of its sentence."""

from pathlib import Path

import msgspec

from parsemine.adapters import files
from parsemine.adapters.inputs import CorpusSentence
from parsemine.choices import Verdict
from parsemine.errors import InputError, TooLarge
from parsemine.formats.decoding.sources import Source
from parsemine.formats.decoding.text import Text
from parsemine.formats.intake import gold
from parsemine.formats.intake.cleaning import Cleaner
from parsemine.formats.native import jsonl
from parsemine.formats.record import Record
from parsemine.formats.trees import alignment
from parsemine.schemas.formats import NO_SUBTYPES, Notice, ReadOptions

_MESSAGE_CHARACTERS = 8000


class _Dependencies(msgspec.Struct):
    """The keys of an answer that count against gold trees. A head is a token from 1, or 0 for a root."""

    heads: list[int] = []
    relations: list[str | None] = []


class AnswerReader:
    def __init__(self, *, ignore_subtypes: bool = False) -> None:
        self._subtypes = gold.Subtypes(ignore_subtypes)
        self._text = Text(Source("the parser's answers", Path()), ReadOptions())
        self._cleaner = Cleaner(self._text.options)

    @property
    def warnings(self) -> list[Notice]:
        said = (self._subtypes.warning or "").replace(
            "pass --ignore-subtypes", "set `ignore_subtypes = true` for the corpus"
        )
        return self._text.warnings + [Notice(code=NO_SUBTYPES, message=said)] * bool(said)

    def answer(self, sentence: CorpusSentence, line: bytes) -> files.ParserAnswer:
        return files.read(sentence, line, self._text)

    def records(self, sentence: CorpusSentence, line: bytes) -> list[Record]:
        """One, or one for each piece. Raises ValueError, with the cause, for a line that is no answer."""
        if not sentence.pieces:
            return [self.record(sentence, line)]
        records = list(files.records(sentence, self.answer(sentence, line)))
        try:
            for record in records:
                record.message = record.message and record.message[:_MESSAGE_CHARACTERS]
                self._clean(record, Record(1, record.verdict, record.tokens))
        except (InputError, TooLarge) as error:
            raise ValueError(error.detail.partition(": ")[2]) from None
        return records

    def record(self, sentence: Record, line: bytes) -> Record:
        record = jsonl.answer(line, sentence, self._text)
        record.source, record.location = sentence.source, record.location or sentence.location
        record.message = record.message and record.message[:_MESSAGE_CHARACTERS]
        try:
            if sentence.parse and sentence.parse.arcs:
                record = self._against_gold(sentence, record, line)
            else:
                _give_tokens(record, sentence)
            self._clean(record, sentence)
        except (InputError, TooLarge) as error:
            raise ValueError(error.detail.partition(": ")[2]) from None
        if sentence.is_ungrammatical:
            record.mark_ungrammatical()
        record.text = sentence.plain_text
        return record

    def _clean(self, record: Record, sentence: Record) -> None:
        try:
            self._cleaner.clean(self._text, record)
        except TooLarge:  # the verdict stands
            self._text.warn_once("parse-too-large", "a parse past the limits was left out")
            record.parse = record.error_at = None
            record.tokens, record.words = sentence.tokens, sentence.words
            self._cleaner.clean(self._text, record)

    def _against_gold(self, sentence: Record, answer: Record, line: bytes) -> Record:
        assert sentence.parse and sentence.parse.arcs
        given = msgspec.json.decode(line, type=_Dependencies)
        tokens = (answer.tokens or []) if answer.verdict is Verdict.PARSED else []
        if answer.verdict is Verdict.PARSED and not (
            0 < len(tokens) == len(given.heads) == len(given.relations)
            and all(0 <= head <= len(tokens) for head in given.heads)
        ):
            raise ValueError('it needs "tokens", with one of "heads" and of "relations" for each')
        replace = msgspec.structs.replace
        parse = replace(sentence.parse, arcs=replace(sentence.parse.arcs))
        record = replace(sentence, parse=parse, message=answer.message)
        relations: list[str | None] = [relation or "_" for relation in given.relations]
        gold.judge_one(record, tokens, given.heads, relations, self._text, self._subtypes)
        if not tokens:
            record.verdict = answer.verdict
        return record


def _give_tokens(record: Record, sentence: Record) -> None:
    """An answer with no tokens counts in the text's pieces between spaces, and gets the corpus's tokens."""
    tokens = sentence.tokens or []
    if not record.tokens:
        if record.error_at is not None:
            pieces = sentence.plain_text.split()
            record.error_at = alignment.token_of(record.error_at, pieces, tokens)
        record.tokens = tokens
    if record.tokens == tokens and not record.words:
        record.words = sentence.words
