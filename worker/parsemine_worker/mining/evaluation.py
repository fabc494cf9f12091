"""The job that measures rankings by precision and recall (de Kok, Ma and van Noord 2009)."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate

from sqlalchemy.orm import Session

from parsemine.choices import Ranking
from parsemine.corpus import load
from parsemine.db.connections import transaction
from parsemine.mining import analyses, suspects, units
from parsemine.mining.tables import AnalysisRow, EvaluationRow
from parsemine.schemas.analyses import UsedSettings
from parsemine.schemas.evaluations import CurvePoint, EvaluationRequest, RankingResult
from parsemine.schemas.suspects import SuspectFilter
from parsemine_worker.jobs.attempt import Attempt


class _Tally:
    """For one ranking: how many sentences are first reached at each rank, by whether they failed."""

    def __init__(
        self,
        session: Session,
        analysis: AnalysisRow,
        ranking: Ranking,
        top: int,
        name_ranking: bool,
    ) -> None:
        self.analysis, self.ranking = analysis, ranking
        self.settings = UsedSettings(**analysis.settings)
        self.label = self.settings.describe() + f", {ranking}" * name_ranking
        wanted = SuspectFilter(analysis=analysis.id, ranking=ranking)
        self.best = list(suspects.streamed(session, analysis.run, wanted, top))
        self.ranks = {
            suspect.form: rank for rank, suspect in reversed(list(enumerate(self.best, 1)))
        }
        self.prefixes = {f[:at] for f in self.ranks for at, c in enumerate(f) if c == " "}
        self.reached: Counter[tuple[bool, int]] = Counter()

    def add(self, spans: Sequence[units.Span], failed: bool) -> None:
        ranks = (self.ranks.get(form) for form in self._held(spans))
        self.reached[failed, min(filter(None, ranks), default=0)] += 1

    def _held(self, spans: Sequence[units.Span]) -> Iterator[str]:
        yield from (span.form for span in spans)
        growing = {(span.form, span.target) for span in spans if span.form in self.prefixes}
        leaving = units.following(spans) if growing else {}
        while growing:
            longer = {
                (f"{form} {part}", span.target)
                for form, node in growing
                for span in leaving.get(node, ())
                for part in (span.form, span.tag if self.settings.patterns else None)
                if part
            }
            yield from (form for form, _ in longer)
            growing = {path for path in longer if path[0] in self.prefixes}

    def result(self) -> RankingResult:
        tops = range(1, len(self.best) + 1)
        failures = sum(count for (failed, _), count in self.reached.items() if failed)
        hits, misses = (
            accumulate([self.reached[failed, n] for n in tops]) for failed in (True, False)
        )
        curve = []
        for top, hit, miss in zip(tops, hits, misses, strict=True):
            if top <= 100 or top % 10 ** (len(str(top)) - 2) == 0 or top == tops[-1]:
                precision, recall = hit / max(hit + miss, 1), hit / max(failures, 1)
                f_half = 1.25 * precision * recall / (0.25 * precision + recall) if hit else 0
                curve.append(CurvePoint(top=top, precision=precision, recall=recall, f_half=f_half))
        return RankingResult(
            analysis=self.analysis.id,
            ranking=self.ranking,
            label=self.label,
            best=self.best[:10],
            curve=curve,
        )


def run(attempt: Attempt) -> None:
    evaluation = attempt.subject(EvaluationRow, "run")
    request = EvaluationRequest(**evaluation.request)
    rankings = list(dict.fromkeys(request.rankings))
    with transaction() as session:
        tallies = [
            _Tally(
                session,
                analyses.finished(session, evaluation.run, analysis_id),
                ranking,
                request.top,
                len(rankings) > 1,
            )
            for analysis_id in request.analyses
            for ranking in rankings
        ]
        for records in load.batches(session, evaluation.run):
            attempt.report("matching")
            for tally in tallies:
                lemmas = units.lexicon_lemmas(session, tally.analysis.lexicon_id, records)
                for record in records:
                    if (failed := units.counts_as_failed(record, tally.settings)) is not None:
                        tally.add(units.units(record, tally.settings, lemmas), failed)
    with attempt.publishing() as session:
        attempt.hold(session)
        results = [tally.result().model_dump(mode="json") for tally in tallies]
        session.get_one(EvaluationRow, evaluation.id).results = results
