"""A parser's CoNLL-U, judged against gold trees.

Each record is a gold sentence, with what the parser gave for its words. It has parsed if all are right.
"""

import re
from collections.abc import Callable, Iterator

from parsemine.choices import Format, Verdict
from parsemine.errors import counted, quoted
from parsemine.formats.decoding.text import Text
from parsemine.formats.native import jsonl
from parsemine.formats.record import NO_HEAD, Arcs, Parse, Record
from parsemine.formats.trees import conllu
from parsemine.formats.trees.conllu import DEPREL, HEAD, Block
from parsemine.formats.trees.word_alignment import ConlluSentence, PlacedWord, aligned
from parsemine.schemas.formats import NO_SUBTYPES

_IS_NUMBER = re.compile("[0-9]{1,9}").fullmatch
_UNKNOWN = ("_", "")


class Subtypes:
    """Counts the relations with a subtype, such as `nmod:poss`, to tell when only one side has any."""

    def __init__(self, are_ignored: bool) -> None:
        self._are_ignored = are_ignored
        self._in_parses = self._in_gold = self._missed = 0

    def judged_as(self, relation: str | None, gold_relation: str) -> str | None:
        """Where subtypes are ignored, a relation that is right up to its colon gets the gold's subtype."""
        kind, has_subtype, _ = (relation or "").partition(":")
        is_of_right_kind = kind == gold_relation.partition(":")[0]
        self._in_parses += bool(has_subtype)
        self._in_gold += ":" in gold_relation
        self._missed += is_of_right_kind and relation != gold_relation
        return gold_relation if is_of_right_kind and self._are_ignored else relation

    @property
    def warning(self) -> str | None:
        if self._are_ignored or (self._in_parses and self._in_gold) or not self._missed:
            return None
        return (
            f"no {'gold ' * (not self._in_gold)}relation has a subtype, such as the `poss` of `nmod:poss`,"
            f" and the lack of one makes {counted(self._missed, 'words')} wrong. LAS ignores that; to have"
            " findings and the gate ignore it too, pass --ignore-subtypes"
        )


def judged(parsed: list[Text], gold: list[Text]) -> Iterator[tuple[Text, Record]]:
    """Each with its gold file. Several files count as one, end to end."""
    sentence: ConlluSentence | None = None
    partners: dict[int, PlacedWord] = {}
    parser_words, subtypes = 0, Subtypes(parsed[0].options.ignore_subtypes)
    for right, given in aligned(_sentences(gold, _gold), _sentences(parsed, _parsed)):
        if right and right.sentence is not sentence:
            if sentence:
                yield sentence.file, _judged(sentence.record, partners, parser_words, subtypes)
                partners, parser_words = {}, 0
            sentence = right.sentence
        parser_words += given is not None
        if right and given:
            partners[right.number] = given
    if sentence:
        yield sentence.file, _judged(sentence.record, partners, parser_words, subtypes)
    if subtypes.warning:
        parsed[0].warn(NO_SUBTYPES, subtypes.warning)


def judge_one(
    gold: Record,
    tokens: list[str],
    heads: list[int],
    relations: list[str | None],
    text: Text,
    subtypes: Subtypes,
) -> None:
    """Give a gold sentence its verdict, and the parser's arcs. With no tokens, all its words are wrong.

    Raises InputError if the tokens do not have the sentence's text.
    """
    parse = Parse([], arcs=Arcs([], [], heads, relations, len(tokens)))
    given = Record(gold.line, Verdict.FAILED, tokens, parse=parse)
    pairs = aligned([ConlluSentence(text, gold)], [ConlluSentence(text, given)]) if tokens else ()
    _judged(
        gold, {right.number: word for right, word in pairs if right and word}, len(tokens), subtypes
    )


def _judged(
    record: Record, partners: dict[int, PlacedWord], parser_words: int, subtypes: Subtypes
) -> Record:
    """`partners` has the parser's word for each gold ID that has one."""
    arcs = _arcs(record)
    count, gold_ids = len(arcs.gold_heads), {word[:2]: number for number, word in partners.items()}
    arcs.heads, arcs.relations, arcs.parser_words = [NO_HEAD] * count, [None] * count, parser_words
    for number, word in partners.items():
        given = _arcs(word.sentence.record)
        head = given.heads[word.number - 1]
        arcs.heads[number - 1] = head and gold_ids.get((word.sentence, head), NO_HEAD)
        arcs.relations[number - 1] = subtypes.judged_as(
            given.relations[word.number - 1], arcs.gold_relations[number - 1]
        )
    record.verdict = Verdict.PARSED if arcs.are_all_right else Verdict.FAILED
    return record


def _arcs(record: Record) -> Arcs:
    assert record.parse and record.parse.arcs
    return record.parse.arcs


def _sentences(
    texts: list[Text], read: Callable[[Text], Iterator[ConlluSentence]]
) -> Iterator[ConlluSentence]:
    for text in texts:
        is_empty = True
        for sentence in read(text):
            is_empty = False
            yield sentence
        if is_empty:
            raise text.source.error(None, "holds no sentences")


def trees(text: Text) -> Iterator[Record]:
    """The gold sentences, with nothing of a parser's in their arcs yet."""
    return (sentence.record for sentence in _gold(text))


def _gold(text: Text) -> Iterator[ConlluSentence]:
    if text.source.format is Format.JSONL:  # an earlier run's
        yield from (ConlluSentence(text, record) for record in jsonl.read(text))
        return
    for block in conllu.blocks(text):
        heads, relations = _heads(text, block), [row[DEPREL].strip() for row in block.words]
        for number, (head, relation) in enumerate(zip(heads, relations, strict=True), 1):
            if head == NO_HEAD or relation in _UNKNOWN:
                cause = f"word {number} has no head or no relation, so this is no gold tree"
                raise text.source.error(block.line_of(number), cause)
        (tokens, words), said = conllu.tokens_and_words(block), block.metadata.get
        record = Record(
            block.line, Verdict.FAILED, tokens, said("text"), said("sent_id"), said("source"), words
        )
        record.parse = Parse([], arcs=Arcs(heads, relations, [], [], 0))
        yield ConlluSentence(text, record, block.ranges)


def _parsed(text: Text) -> Iterator[ConlluSentence]:
    """They need not be trees: a cycle or a second root is only more wrong words."""
    for block in conllu.blocks(text):
        tokens, words = conllu.tokens_and_words(block)
        relations: list[str | None] = [row[DEPREL].strip() or "_" for row in block.words]
        parse = Parse([], arcs=Arcs([], [], _heads(text, block), relations, len(words)))
        yield ConlluSentence(
            text, Record(block.line, Verdict.FAILED, tokens, words=words, parse=parse), block.ranges
        )


def _heads(text: Text, block: Block) -> list[int]:
    heads = []
    for number, row in enumerate(block.words, 1):
        cell = row[HEAD].strip()
        if _IS_NUMBER(cell) and int(cell) <= len(block.words):
            heads.append(int(cell))
        elif cell in _UNKNOWN:
            heads.append(NO_HEAD)
        else:
            cause = f"word {number} has the head {quoted(cell)}, which is no word of its sentence"
            raise text.source.error(block.line_of(number), cause)
    return heads
