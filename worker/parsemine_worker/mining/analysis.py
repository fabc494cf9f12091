"""The job that mines a run."""

from sqlalchemy import select, update

from parsemine.analyses.schemas import AnalysisSettings, FrequencyBand, Summary
from parsemine.analyses.tables import AnalysisRow
from parsemine.database import transaction
from parsemine.runs import outcomes
from parsemine_worker.attempt import Attempt, LeaseLost
from parsemine_worker.mining import fixpoint, matrix
from parsemine_worker.workspace import Workspace, workspace


def run(attempt: Attempt) -> None:
    with transaction() as session:
        analysis = session.scalar(select(AnalysisRow).where(AnalysisRow.job_id == attempt.job_id))
        if analysis is None:
            raise LeaseLost
        team_id = analysis.run.parser.team_id
    settings = AnalysisSettings(**analysis.settings)

    with workspace(attempt) as work:
        work.values |= {"run": analysis.run_id, "team": team_id}
        attempt.report("selecting")
        work.values |= {"failures": [outcomes.FAILED], "successes": [outcomes.PARSED]}
        work.each("mining/select_sentences")
        work.each("mining/bag_words")
        size = matrix.build(work)
        outcome = fixpoint.iterate(work, size, settings.iterations)
        attempt.report("ranking")
        find_main_suspects(work)
        summary = _summary(work, size, outcome)
        attempt.report("storing")
        with attempt.publishing() as session:
            work.publish(session, "mining/store_suspects", {"analysis": analysis.number})
            attempt.hold(session)
            session.execute(
                update(AnalysisRow)
                .where(AnalysisRow.id == analysis.id)
                .values(
                    summary=summary.model_dump(mode="json"), history_iterations=outcome.recorded
                )
            )


def find_main_suspects(work: Workspace) -> None:
    work.each("mining/name_forms")
    work.run("mining/order_forms")
    work.each("mining/main_suspects")


def _summary(work: Workspace, size: matrix.Matrix, outcome: fixpoint.Outcome) -> Summary:
    work.run("mining/rank_forms")
    with work.transaction() as connection:
        (suspects,) = connection.execute("SELECT count(*) FROM ranks").fetchall()[0]
    return Summary(
        sentences=size.sentences,
        failed=size.failed,
        forms=size.forms,
        occurrences=size.occurrences,
        global_suspicion=size.global_suspicion,
        suspects=suspects,
        iterations=outcome.iterations,
        convergence=outcome.convergence,
        converged=outcome.converged,
        distribution=[FrequencyBand(**row) for row in work.run("mining/distribution")],
    )
