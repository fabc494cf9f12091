"""Corrects or asks, and takes the answers. Answers to one text change no other that is stored."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from parsemine.choices import Majority
from parsemine.errors import Conflict, Invalid, NotFound
from parsemine.formats.trees import conllu
from parsemine.jobs import queue
from parsemine.repairs.agreement import language, prose, scoring, surface
from parsemine.repairs.agreement.scoring import CorrectionOption, Disagreement
from parsemine.repairs.agreement.tables import (
    AgreementErrorRow,
    CheckedSentenceRow,
    TextErrorRow,
    TextRow,
)
from parsemine.schemas import Page
from parsemine.schemas.agreement import (
    AgreementError,
    Candidate,
    CheckedSentence,
    CheckedSentenceQuery,
    Choice,
    TextExportQuery,
)


class _Sentence:
    def __init__(
        self, text: TextRow, row: CheckedSentenceRow, findings: Sequence[AgreementErrorRow]
    ) -> None:
        self._text, self.position, self._written = text, row.position, row.written
        self._block, self._spelling = (
            conllu.stored_block(row.conllu),
            language.load(text.language).spelling,
        )
        self._judged = [self._judge(finding) for finding in findings]

    def _judge(self, row: AgreementErrorRow) -> tuple[AgreementError, CorrectionOption | None]:
        finding, learnt = Disagreement(**row.finding), self._text.judged_by
        scores = scoring.confidences(finding, learnt["weights"], Majority(self._text.majority))
        order = sorted(scoring.ranking(finding, scores), key=lambda index: index != row.answer)
        if row.answered:
            status = "dismissed" if row.answer is None else "answered"
        elif not scores:
            status = "uncorrectable"
        else:
            is_predicted = self._text.trees == "predicted"
            is_sure = scoring.is_sure(scores, learnt["threshold"], learnt["answers"], is_predicted)
            status = "corrected" if is_sure else "question"
        options = [finding.options[index] for index in order]
        # The word that the sub-groups share names a candidate, where it tells them apart.
        tells = len({option.shared_form for option in options}) == len(options) > 1
        tells = tells and self._block.words[finding.shared - 1][conllu.UPOS] != "PRON"
        meant = " or ".join(
            f"“{o.shared_form if tells else ' … '.join(f for _, f in sorted(o.forms.items()))}” ({o.label})"
            for o in options
        )
        error = AgreementError.model_validate(
            {
                **finding.model_dump(include={"features", "rules"}),
                "number": row.number,
                "status": status,
                "words": [self._block.words[number - 1][conllu.FORM] for number in finding.words],
                "question": f"Did you mean {meant}?" if status == "question" else None,
                "candidates": [
                    Candidate(
                        number=index,
                        label=o.label,
                        text=self._write([o])[0],
                        confidence=scores[index],
                    )
                    for index, o in zip(order, options, strict=True)
                ],
            }
        )
        return error, options[0] if options and status != "dismissed" else None

    def _write(self, options: list[CorrectionOption]) -> tuple[str, str]:
        forms = {number: form for option in options for number, form in option.forms.items()}
        values = {
            number: features for option in options for number, features in option.values.items()
        }
        return surface.corrected(self._block, forms, values, self._spelling)

    def written(self, *, unsure: bool) -> tuple[str, str]:
        return self._write(
            [best for error, best in self._judged if best and (unsure or not error.question)]
        )

    def line(self, *, unsure: bool) -> str:
        """Plain text keeps its layout, and trees give a sentence a line."""
        text = self.written(unsure=unsure)[0]
        return prose.laid_out(text, self._written) if self._written else f"{text}\n"

    def describe(self) -> CheckedSentence:
        return CheckedSentence(
            position=self.position,
            id=self._block.metadata.get("sent_id", str(self.position)),
            text=surface.text(self._block),
            corrected=self.written(unsure=True)[0],
            exported=self.written(unsure=False)[0],
            errors=[error for error, _ in self._judged],
        )


def _load(
    session: Session, text: TextRow, after: int, limit: int, flagged: bool = False
) -> list[_Sentence]:
    queue.require_done(text.job, f"text {text.id}")
    of_text = select(AgreementErrorRow).filter_by(text_id=text.id)
    wanted = (
        select(CheckedSentenceRow)
        .filter_by(text_id=text.id)
        .where(CheckedSentenceRow.position > after)
    )
    if flagged:
        wanted = wanted.where(
            of_text.where(AgreementErrorRow.position == CheckedSentenceRow.position).exists()
        )
    rows = session.scalars(wanted.order_by(CheckedSentenceRow.position).limit(limit)).all()
    findings = defaultdict(list)
    for finding in session.scalars(
        of_text.where(AgreementErrorRow.position.in_([r.position for r in rows])).order_by(
            AgreementErrorRow.number
        )
    ):
        findings[finding.position].append(finding)
    return [_Sentence(text, row, findings[row.position]) for row in rows]


def listed(session: Session, text: TextRow, query: CheckedSentenceQuery) -> Page[CheckedSentence]:
    found = _load(session, text, query.after() or 0, query.limit + 1, query.flagged)
    return query.page(found, lambda sentence: sentence.position, _Sentence.describe)


def answer(session: Session, text: TextRow, number: int, choice: Choice) -> CheckedSentence:
    """An answer can be changed, but only the first one trains the profile."""
    session.refresh(text.profile, with_for_update=True)
    row = session.get(AgreementErrorRow, (text.id, number))
    if row is None:
        raise NotFound(f"text {text.id} has no error {number}")
    finding, profile = Disagreement(**row.finding), text.profile
    if choice.candidate is not None and choice.candidate >= len(finding.options):
        raise Invalid(f"candidate: error {number} has no candidate {choice.candidate}")
    if row.answered and row.answer is None and choice.candidate is not None and text.run_id:
        raise Conflict(
            "the error was dismissed and its mark taken off the run; check the text again"
        )
    if choice.candidate is not None and not row.answered:
        profile.weights = scoring.learn(finding, choice.candidate, profile.weights)
        profile.threshold = scoring.eased(profile.threshold, profile.floor)
        profile.answers += 1
    elif not row.answered:
        profile.threshold = scoring.tightened(profile.threshold)
    row.answered, row.answer, text.judged_by = True, choice.candidate, profile.learnt
    sentence = _load(session, text, row.position - 1, 1)[0].describe()
    if all(error.status == "dismissed" for error in sentence.errors):
        session.execute(delete(TextErrorRow).filter_by(text_id=text.id, text_position=row.position))
    return sentence


def export(session: Session, text: TextRow, query: TextExportQuery) -> Iterator[bytes]:
    for after in range(0, text.sentences, 1000):
        for sentence in _load(session, text, after, 1000):
            if query.format == "text":
                yield sentence.line(unsure=query.unsure).encode()
            else:
                yield sentence.written(unsure=query.unsure)[1].encode()
