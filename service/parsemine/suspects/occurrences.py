"""The suspicion of each occurrence in a sentence, derived from the forms' rates.

S_ij = w·S_f / (the sum of w·S_f over the sentence), where the weight w is 1 for a certain word.
"""

from collections.abc import Iterable

from sqlalchemy.orm import Session

from parsemine.analyses.tables import AnalysisRow
from parsemine.choices import Verdict
from parsemine.database import query
from parsemine.formats.record import Record
from parsemine.runs.tables import RunRow
from parsemine.sentences import load
from parsemine.sentences.schemas import Occurrence, Sentence


def explained(
    session: Session, run: RunRow, analysis: AnalysisRow | None, positions: Iterable[int]
) -> list[Sentence]:
    """The sentences at these positions; with no finished analysis, they have no occurrences."""
    records = load.records(session, run, positions)
    sentences = [_sentence(record) for record in records]
    if analysis is None:
        return sentences
    failed = [record for record in records if record.verdict is Verdict.FAILED]
    forms = list({token for record in failed for token in record.tokens or ()})
    rows = query(session, "suspects/rates", {"analysis": analysis.number, "forms": forms})
    rates = {row["form"]: row["suspicion"] for row in rows}
    for sentence in sentences:
        blamed = sentence.verdict is Verdict.FAILED
        total = sum(rates[token] for token in sentence.tokens) if blamed else 0
        sentence.occurrences = [
            Occurrence(
                form=token,
                start=index,
                end=index + 1,
                weight=1,
                suspicion=rates[token] / total if total else 0,
            )
            for index, token in enumerate(sentence.tokens)
        ]
        if total:
            main = min(sentence.occurrences, key=lambda each: (-each.suspicion, each.form))
            sentence.main_suspect, sentence.suspicion = main.form, main.suspicion
    return sentences


def _sentence(record: Record) -> Sentence:
    tokens = record.tokens or []
    return Sentence(
        position=record.line,
        id=record.id,
        text=record.text or " ".join(tokens),
        tokens=tokens,
        source=record.source,
        verdict=record.verdict,
        overgenerated=record.overgenerated,
    )
