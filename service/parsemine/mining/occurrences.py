"""The suspicion of each occurrence in a sentence, derived from the forms' rates.

S_ij = w·S_f / (the sum of w·S_f over the sentence), where the weight w is 1 for a certain word.
"""

from collections.abc import Iterable, Sequence
from itertools import compress, islice

from pydantic import TypeAdapter
from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.corpus import load, neighbours
from parsemine.corpus.tables import RunRow
from parsemine.db.memo import Memo
from parsemine.db.statements import query
from parsemine.errors import TooLarge
from parsemine.formats import locations
from parsemine.formats.record import Record
from parsemine.mining import units
from parsemine.mining.tables import AnalysisRow, ExpansionRow
from parsemine.schemas.analyses import AnalysisSettings
from parsemine.schemas.findings import MarkedSentence
from parsemine.schemas.sentences import Occurrence, Sentence

Place = Sequence[int]  # a position, and where its marked tokens start and end
Rates = tuple[tuple[int, float], ...]  # S_f by length: a word may be spelled like an n-gram
_occurrences = TypeAdapter(list[Occurrence]).validate_python  # a third of the time of one by one
_MOST_OCCURRENCES = 600_000  # in one answer
_rates = Memo[str, Rates](100_000)


def explained(
    session: Session, run: RunRow, analysis: AnalysisRow | None, positions: Iterable[int]
) -> list[Sentence]:
    """The sentences at these positions; with no finished analysis, they have no occurrences."""
    records = load.records(session, run, positions)
    sentences = [_sentence(record) for record in records]
    neighbours.add_lines(session, run, sentences)
    if analysis is None:
        return sentences
    settings = AnalysisSettings(**analysis.settings)
    lemmas = units.lexicon_lemmas(session, analysis.lexicon_id, records)
    shapes = _shapes(session, analysis, records) if settings.expand else {}
    spans, blamed, room = [], [], _MOST_OCCURRENCES
    for record in records:
        found = units.units(record, settings, lemmas)
        grams = (
            units.expanded(found, shapes[record.line])
            if record.line in shapes
            else units.ngrams(found, settings.max_n)
        )
        spans.append(list(islice(grams, room + 1)))
        if (room := room - len(spans[-1])) < 0:
            raise TooLarge(
                f"these sentences have more than {_MOST_OCCURRENCES:,} occurrences;"
                " ask for fewer with limit"
            )
        mined = record.line in shapes or not settings.expand
        blamed.append(mined and bool(units.counts_as_failed(record, settings)))

    def read(forms: list[str]) -> dict[str, Rates]:
        values = {"analysis": analysis.number, "forms": forms}
        has_grams = settings.expand or settings.max_n > 1
        found: dict[str, Rates] = dict.fromkeys(forms, ())
        for row in query(session, "mining/suspects/rates", values, has_grams=has_grams):
            found[row["form"]] += ((row["length"], row["suspicion"]),)
        return found

    known = _rates.get(
        analysis.id,
        {s.form for sentence_spans in compress(spans, blamed) for s in sentence_spans},
        read,
    )
    rates = {
        (form, length): rate for form, form_rates in known.items() for length, rate in form_rates
    }
    for sentence, sentence_spans, failed in zip(sentences, spans, blamed, strict=True):
        _blame(sentence, sentence_spans, rates if failed else {})
    return sentences


def marked(session: Session, run: RunRow, places: Sequence[Place]) -> list[MarkedSentence]:
    sentences = explained(session, run, None, [place[0] for place in places])
    return [
        MarkedSentence(**dict(sentence), start=start if end else None, end=end or None)
        for sentence, (_, start, end) in zip(sentences, places, strict=True)
    ]


def _shapes(session: Session, analysis: AnalysisRow, records: list[Record]) -> dict[int, list[int]]:
    positions = ExpansionRow.position.in_([record.line for record in records])
    rows = session.scalars(
        select(ExpansionRow).filter_by(analysis=analysis.number).where(positions)
    )
    return {row.position: row.shapes for row in rows}


def _blame(
    sentence: Sentence, spans: list[units.Span], rates: dict[tuple[str, int], float]
) -> None:
    shares = [span.weight * rates.get((span.form, span.length), 0) for span in spans]
    total = sum(shares) or 1
    sentence.occurrences = _occurrences(
        [
            {
                "form": s.form,
                "start": s.start,
                "end": s.end,
                "weight": s.weight,
                "suspicion": share / total,
            }
            for s, share in zip(spans, shares, strict=True)
        ]
    )
    if most := max(shares, default=0):
        sentence.main_suspect = min(
            s.form for s, share in zip(spans, shares, strict=True) if share == most
        )
        sentence.suspicion = most / total


def _sentence(record: Record) -> Sentence:
    tokens = record.tokens or []
    return Sentence(
        position=record.line,
        id=record.id,
        text=record.text or " ".join(tokens),
        tokens=tokens,
        source=record.source,
        verdict=record.verdict,
        message=record.message,
        error_at=record.error_at,
        text_error=record.text_error,
        overgenerated=record.overgenerated,
        **locations.fields(record.location),
    )
