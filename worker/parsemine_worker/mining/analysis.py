"""The job that mines a run."""

from parsemine.mining.tables import AnalysisRow
from parsemine.releases import regressions
from parsemine.schemas.analyses import AnalysisSettings, FrequencyBand, Summary
from parsemine_worker.jobs.attempt import Attempt
from parsemine_worker.jobs.workspace import Workspace, workspace
from parsemine_worker.mining import pipeline
from parsemine_worker.mining.findings import explanation


def run(attempt: Attempt) -> None:
    analysis = attempt.subject(AnalysisRow, "run")
    with workspace(attempt) as work:
        explained = explanation.of_run(work, analysis.run) if analysis.is_default else None
        work.keep_only()
        settings = AnalysisSettings(**analysis.settings)
        mined = pipeline.mine(work, analysis.run, settings, lexicon=analysis.lexicon_id)
        summary = _summary(work, mined)
        attempt.report("storing")
        with attempt.publishing() as session:
            work.publish(
                session,
                "mining/fixpoint/store_suspects",
                {"analysis": analysis.number, **mined.size.figures},
            )
            if settings.expand:
                work.publish(
                    session, "mining/expansion/store_shapes", {"analysis": analysis.number}
                )
            attempt.hold(session)
            row = session.get_one(AnalysisRow, analysis.id)
            row.summary, row.history_iterations = (
                summary.model_dump(mode="json"),
                mined.outcome.recorded,
            )
            if explained:
                explained.store(session)
                regressions.mark(session, row.run)


def _summary(work: Workspace, mined: pipeline.Mined) -> Summary:
    size, outcome = mined.size, mined.outcome
    work.run("mining/fixpoint/rank_forms", size.figures)
    return Summary(
        sentences=size.sentences,
        failed=size.failed,
        forms=size.forms,
        occurrences=size.occurrences,
        global_suspicion=size.global_suspicion,
        suspects=work.count("ranks"),
        iterations=outcome.iterations,
        convergence=outcome.convergence,
        converged=outcome.converged,
        has_couples=mined.has_couples,
        distribution=[FrequencyBand(**row) for row in work.run("mining/fixpoint/distribution")],
    )
