"""A sentence as the forms that an analysis sees in it.

The worker does the same in NumPy, for a whole corpus. Doing it again here, for the few
sentences on a page, is what spares storing a rate for every occurrence.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from sqlalchemy.orm import Session

from parsemine.choices import Unit
from parsemine.corpus import lexicons
from parsemine.corpus.outcomes import CODES, TARGETS
from parsemine.formats.record import Record, Word, couple
from parsemine.schemas.analyses import AnalysisSettings

Lemmas = Mapping[str, Sequence[str]]


class Span(NamedTuple):
    """A unit or an n-gram: its tokens, and the nodes that it joins in the sentence's lattice."""

    form: str
    start: int
    end: int
    origin: int
    target: int
    weight: float = 1.0
    length: int = 1
    tag: str | None = None


def counts_as_failed(record: Record, settings: AnalysisSettings) -> bool | None:
    """None for a sentence that the analysis leaves out."""
    failures, successes = TARGETS[settings.target]
    code = CODES[record.verdict, record.overgenerated]
    untagged = settings.unit is Unit.TAG and not any(word.tag for word in record.words or ())
    if settings.skip_text_errors and record.text_error:
        return None
    if code not in failures + successes or settings.source not in (None, record.source) or untagged:
        return None
    return code in failures


def lexicon_lemmas(session: Session, lexicon_id: int | None, records: Iterable[Record]) -> Lemmas:
    """The lemmas of each form, or else of its lower case."""
    if lexicon_id is None:
        return {}
    forms = {word.form for record in records for word in _words(record)}
    found = lexicons.lookup(session, lexicon_id, forms | set(map(str.casefold, forms)))
    entries = ((form, found.get(form) or found.get(form.casefold(), [])) for form in forms)
    return {
        form: [entry.lemma or entry.form for entry in form_entries]
        for form, form_entries in entries
    }


def _words(record: Record) -> list[Word]:
    return record.words or [Word(token, i, i + 1) for i, token in enumerate(record.tokens or ())]


def units(record: Record, settings: AnalysisSettings, lemmas: Lemmas) -> list[Span]:
    tokens = record.tokens or []
    fold = str.casefold if settings.fold_case else str
    if record.words is None and not lemmas:
        return [Span(fold(token), i, i + 1, i, i + 1) for i, token in enumerate(tokens)]
    words = _words(record)
    plain = [(word.form, word.start, word.weight) for word in words] == [
        (t, i, 1) for i, t in enumerate(tokens)
    ]
    if settings.unit is Unit.TOKEN and not plain:
        words = _words(Record(0, record.verdict, tokens))
    is_lattice = any(word.weight < 1 for word in words)
    merged: dict[tuple[int, int, str], Span] = {}
    for index, word in enumerate(words):
        nodes = (word.origin, word.target) if is_lattice else (index, index + 1)
        names = set(map(fold, _names(word, tokens, settings.unit, lemmas)))
        for name in sorted(names):
            earlier = merged.get((*nodes, name))
            weight = word.weight / len(names) + (earlier.weight if earlier else 0)
            tag = None if is_lattice else word.tag
            merged[*nodes, name] = Span(name, word.start, word.end, *nodes, weight, 1, tag)
    return sorted(merged.values(), key=lambda span: span.origin)


def _names(word: Word, tokens: list[str], unit: Unit, lemmas: Lemmas) -> Sequence[str]:
    if unit is Unit.LEXICON_LEMMA:
        return lemmas.get(word.form) or [word.form]
    if unit is Unit.COUPLE:
        return [couple(word, tokens)]
    given = {Unit.LEMMA: word.lemma, Unit.TAG: word.tag}.get(unit)
    return [word.form if given is None else given]


def following(spans: Sequence[Span]) -> dict[int, list[Span]]:
    leaving = defaultdict(list)
    for span in spans:
        leaving[span.origin].append(span)
    return leaving


def ngrams(spans: Sequence[Span], max_n: int) -> Iterator[Span]:
    """Every path of up to `max_n` units, weighted by the probability of taking it."""
    yield from spans
    if max_n == 1:
        return
    leaving, level = following(spans), list(spans)
    totals = {node: sum(span.weight for span in outgoing) for node, outgoing in leaving.items()}
    for length in range(2, max_n + 1):
        level = [
            gram._replace(
                form=f"{gram.form} {unit.form}",
                end=unit.end,
                target=unit.target,
                weight=gram.weight * unit.weight / totals[unit.origin],
                length=length,
            )
            for gram in level
            for unit in leaving.get(gram.target, ())
        ]
        yield from level


def expanded(spans: Sequence[Span], shapes: Sequence[int]) -> Iterator[Span]:
    """The n-gram that expansion chose at each position. A shape has one bit a word, set for a tag."""
    for index, shape in enumerate(shapes):
        bits = f"{shape:b}"[1:]
        covered = spans[index : index + len(bits)]
        parts = (
            s.tag or "" if bit == "1" else s.form for s, bit in zip(covered, bits, strict=True)
        )
        yield covered[0]._replace(form=" ".join(parts), end=covered[-1].end, length=len(bits))
