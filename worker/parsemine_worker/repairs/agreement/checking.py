"""The job that checks a text, and marks the failed sentences of a run that are the text's own fault."""

from collections.abc import Iterator

from sqlalchemy import insert, select, update
from sqlalchemy.orm import Session

from parsemine.choices import Verdict
from parsemine.corpus import lexicons, load
from parsemine.corpus.tables import RunRow
from parsemine.db.connections import transaction
from parsemine.db.statements import query
from parsemine.formats.trees import conllu
from parsemine.repairs.agreement import language, models, surface
from parsemine.repairs.agreement.language import Language
from parsemine.repairs.agreement.tables import (
    AgreementErrorRow,
    CheckedSentenceRow,
    TextErrorRow,
    TextRow,
)
from parsemine.teams.tables import ParserRow
from parsemine_worker.jobs.attempt import Attempt
from parsemine_worker.repairs.agreement import candidates
from parsemine_worker.repairs.agreement.morphology import Morphology
from parsemine_worker.repairs.agreement.parsing import SpacyParser

_HELD_AT_ONCE = 64  # sentences, each of which may be long


def _blocks(session: Session, text: TextRow) -> Iterator[tuple[int, conllu.Block]]:
    rows = select(CheckedSentenceRow.position, CheckedSentenceRow.conllu).filter_by(text_id=text.id)
    for position, stored in session.execute(
        rows.order_by(CheckedSentenceRow.position).execution_options(yield_per=_HELD_AT_ONCE)
    ):
        yield position, conllu.stored_block(stored)


def _parse(
    attempt: Attempt, text: TextRow, model: str, rules: Language
) -> dict[int, dict[int, list[str]]]:
    """Give each sentence its tree. The result is the other likely tags, by position and word."""
    attempt.report("parsing")
    parser = SpacyParser(models.required(rules, model), text.language, rules)
    other_tags = {}
    of_text = select(CheckedSentenceRow).filter_by(text_id=text.id)
    for after in range(0, text.sentences, _HELD_AT_ONCE):
        wanted = of_text.where(
            CheckedSentenceRow.position.between(after + 1, after + _HELD_AT_ONCE)
        )
        with transaction() as session:
            blocks = {r.position: conllu.stored_block(r.conllu) for r in session.scalars(wanted)}
        trees = []
        sentences = (block.comments[1].removeprefix("# text = ") for block in blocks.values())
        for (position, block), parsed in zip(blocks.items(), parser.parse(sentences), strict=True):
            tree = "\n".join([*block.comments, *map("\t".join, parsed.rows)])
            trees.append({"text_id": text.id, "position": position, "conllu": tree})
            other_tags[position] = {word: tags for word, tags in parsed.other_tags.items() if tags}
        with attempt.advancing() as session:
            session.execute(update(CheckedSentenceRow), trees)
    return other_tags


def _bare(sentence: str) -> str:
    return "".join(sentence.split())


def run(attempt: Attempt) -> None:
    text = attempt.subject(TextRow)
    rules = language.load(text.language)
    findings: list[dict[str, object]] = []
    flagged: dict[str, int] = {}
    other_tags = _parse(attempt, text, text.model, rules) if text.model else {}
    with transaction() as session:
        attempt.report("reading the lexicon")
        forms = {
            language.plain(word[conllu.FORM])
            for _, block in _blocks(session, text)
            for word in block.words
        }
        forms |= {key.partition("/")[0] for key in rules.spelling.before_vowel}
        lexicon = lexicons.required(session, session.get_one(ParserRow, text.parser_id))
        entries = query(session, "repairs/paradigms", {"lexicon": lexicon.id, "forms": list(forms)})
        morphology = Morphology(rules, (tuple(entry.values()) for entry in entries))
        for position, block in _blocks(session, text):
            attempt.report("checking")
            tags = other_tags.get(position, {}) if text.trees == "predicted" else None
            found = candidates.check(block.words, rules, morphology, tags)
            for finding in found:
                place = {"text_id": text.id, "number": len(findings) + 1, "position": position}
                findings.append({**place, "finding": finding.model_dump(mode="json")})
            if found:
                # The run may hold the sentence as it was written, or as the words of its tree.
                for spelled in (
                    surface.text(block),
                    "".join(word[conllu.FORM] for word in block.words),
                ):
                    flagged[_bare(spelled)] = position
        mined = session.get(RunRow, text.run_id) if text.run_id else None
        marks = [
            {
                "text_id": text.id,
                "run_id": text.run_id,
                "position": record.line,
                "text_position": at,
            }
            for records in (load.batches(session, mined) if mined else ())
            for record in records
            if record.verdict is Verdict.FAILED
            and (at := flagged.get(_bare(record.text or "".join(record.tokens or ()))))
        ]
    with attempt.publishing() as session:
        attempt.hold(session)
        for table, rows in (AgreementErrorRow, findings), (TextErrorRow, marks):
            if rows:
                session.execute(insert(table), rows)
        row = session.get_one(TextRow, text.id)
        row.flagged, row.marked = len({finding["position"] for finding in findings}), len(marks)
