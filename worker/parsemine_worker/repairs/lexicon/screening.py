"""Sets aside the suspects whose failures no new entry should mend."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session, undefer

from parsemine.choices import Change, FindingKind
from parsemine.corpus.tables import RunRow
from parsemine.db.statements import query
from parsemine.releases.findings.tables import ExplanationRow, FindingRow
from parsemine.schemas.findings import Content
from parsemine.schemas.repairs import RepairSettings, SetAsideWord
from parsemine_worker.repairs.lexicon.knowledge import Knowledge

_SURE_GAP = 0.5


@dataclass
class Explained:
    """The failures of a run, or what its build broke."""

    findings: list[Content]
    owners: dict[int, int]  # for each sentence that a finding explains: which
    newly_failing: set[int] | None  # None without a comparison that has findings

    def words(self) -> dict[str, int]:
        """The words that are findings themselves, with the failures that each explains."""
        patterns = (pattern for finding in self.findings for pattern in finding.patterns)
        return {
            pattern.key: pattern.sentences
            for pattern in patterns
            if pattern.kind is FindingKind.WORD
        }


def explained(session: Session, run: RunRow, settings: RepairSettings) -> Explained:
    wanted = select(ExplanationRow).filter_by(
        run_id=run.id,
        comparison_id=settings.comparison,
        change=settings.comparison and Change.REGRESSION,
    )
    if (explanation := session.scalar(wanted)) is None:
        return Explained([], {}, None)
    by_rank = select(FindingRow).filter_by(explanation_id=explanation.id).order_by(FindingRow.rank)
    rows = session.scalars(by_rank.options(undefer(FindingRow.positions))).all()
    causes = [(row.content, row.positions) for row in rows]
    if not settings.comparison:  # a run's own findings leave out what its open faults have
        causes += [
            (row["content"], row["positions"])
            for row in query(session, "releases/faults/owned", {"run": run.id})
        ]
    owners = {int(at): number for number, (_, positions) in enumerate(causes) for at in positions}
    broken = (
        {*owners, *map(int, explanation.unexplained_positions)} if settings.comparison else None
    )
    return Explained([Content(**content) for content, _ in causes], owners, broken)


def _is_about(finding: Content, word: str) -> bool:
    """Whether it names the word, or the word always stands at its place."""
    is_named = any(pattern.key == word for pattern in (*finding.patterns, *finding.alternatives))
    return is_named or {word in phrase.split() for phrase in finding.words} == {True}


def set_aside(
    found: Explained,
    knowledge: Knowledge,
    suspicions: Mapping[str, float],
    failed: Mapping[str, list[int]],
) -> Iterator[SetAsideWord]:
    findings, owners = found.findings, found.owners
    for word, positions in failed.items():
        closed = [kind for kind in knowledge.types[word] if knowledge.classes.is_closed(kind)]
        shares = Counter(owners[at] for at in positions if at in owners)
        others = Counter({n: c for n, c in shares.items() if not _is_about(findings[n], word)})
        has_own = len(others) < len(shares)
        if any(gap.share >= _SURE_GAP for gap in knowledge.lemmas.gaps(word).values()):
            continue  # a paradigm visibly lacks it, whatever else it is
        if closed:
            yield SetAsideWord(
                word=word, suspicion=suspicions[word], reason="closed-class", detail=closed[0]
            )
        elif not has_own and 2 * others.total() > len(positions):
            label = findings[others.most_common(1)[0][0]].label
            yield SetAsideWord(
                word=word, suspicion=suspicions[word], reason="finding", detail=label
            )
