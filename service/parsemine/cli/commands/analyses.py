from itertools import zip_longest
from uuid import UUID

import click

from parsemine.choices import JobStatus, Ranking
from parsemine.cli import display, options, run_names
from parsemine.cli.commands.runs import describe_mining
from parsemine.cli.connection import connect
from parsemine.cli.options import Given


@click.group()
def analyses() -> None:
    """Mine a stored run again with other settings.

    An analysis is one mining of a run, with its settings. Every run has a default analysis.
    """


@analyses.command()
@options.run_argument
@options.analysis_settings
@options.output()
def create(run: str, settings: Given, output: str) -> None:
    """Mine a run again, and print the new analysis's id.

    The command waits until the mining is done.

    Example: parsemine analyses create RUN --iterations 50
    """
    from parsemine.schemas.analyses import AnalysisSettings

    what = AnalysisSettings(**settings)
    with connect() as client, display.meter() as meter:
        analysis = client.create_analysis(run_names.id_of(client, run), what)
        client.wait_for_job(analysis.job, watch=meter.watch)
        analysis = client.analysis(analysis.id)
    if analysis.summary:
        display.note(describe_mining(analysis.summary))
    display.page(client, f"/runs/{analysis.run}/suspects", analysis=analysis.id)
    display.as_json(analysis) if output == "json" else display.line(analysis.id)


@analyses.command("list")
@options.run_argument
@options.output()
def list_analyses(run: str, output: str) -> None:
    """List a run's analyses."""
    with connect() as client:
        found = list(client.analyses(run_names.id_of(client, run)))
    display.listing(
        output,
        found,
        analysis=lambda analysis: analysis.id,
        default=lambda analysis: "yes" if analysis.is_default else "",
        status=lambda analysis: analysis.status,
        settings=lambda analysis: analysis.settings.describe(),
    )


@analyses.command()
@click.argument("analysis", type=click.UUID)
def delete(analysis: UUID) -> None:
    """Delete an analysis other than a run's default one."""
    with connect() as client:
        client.delete_analysis(analysis)


@analyses.command()
@options.run_argument
@click.argument("chosen", nargs=-1, type=click.UUID, metavar="[ANALYSIS]...")
@click.option(
    "--ranking",
    "rankings",
    multiple=True,
    type=options.one_of(Ranking),
    default=["balanced"],
    help="Evaluate the suspects in the order of this ranking. The default is balanced. This"
    " option may be repeated.",
)
@click.option(
    "--top",
    default=1000,
    show_default=True,
    help="Evaluate this many suspects from the top of each ranking.",
)
@options.output()
def evaluate(
    run: str, chosen: tuple[UUID, ...], rankings: tuple[str, ...], top: int, output: str
) -> None:
    """Compare a run's analyses side by side.

    It prints the ten best suspects of each analysis. It then prints the F0.5 score at several depths of
    each ranking, which measures how well the suspects down to that depth tell failed sentences from parsed
    ones. With no ANALYSIS, it compares the run's eight oldest analyses.

    Example: parsemine analyses create RUN --method maxent && parsemine analyses evaluate RUN
    """
    from parsemine.schemas.evaluations import EvaluationRequest

    request = EvaluationRequest.model_validate(
        {"analyses": chosen, "rankings": rankings, "top": top}
    )
    with connect() as client, display.meter() as meter:
        evaluation = client.create_evaluation(run_names.id_of(client, run), request)
        client.wait_for_job(evaluation.job, watch=meter.watch)
        evaluation = client.evaluation(evaluation.id)
    if output == "json":
        display.as_json(evaluation)
        return
    display.page(client, f"/runs/{evaluation.run}/methods")
    results = evaluation.results or []
    labels = [result.label for result in results]
    best = zip_longest(*([suspect.form for suspect in result.best] for result in results))
    display.table([">rank", *labels], ((rank, *forms) for rank, forms in enumerate(best, 1)))
    display.line()
    curves = [
        {point.top: display.percent(point.f_half) for point in result.curve} for result in results
    ]
    tops = [
        n for n in (1, 10, 20, 50, 100, 200, 500, 1000, 5000) if any(n in curve for curve in curves)
    ]
    display.table([">F0.5 at", *labels], ((n, *(curve.get(n) for curve in curves)) for n in tops))


@click.group()
def jobs() -> None:
    """Follow, cancel and retry background work."""


@jobs.command("list")
@options.group(
    "filters",
    status={"type": options.one_of(JobStatus), "help": "List only the jobs with this status."},
)
@options.top(30)
@options.output()
def list_jobs(filters: Given, top: int, output: str) -> None:
    """List the team's jobs, newest first."""
    from parsemine.schemas.jobs import JobQuery

    with connect() as client:
        found = display.first(client.jobs(JobQuery(**filters)), top)
    display.listing(
        output,
        found,
        job=lambda job: job.id,
        kind=lambda job: job.kind,
        status=lambda job: job.status,
        stage=lambda job: job.progress and job.progress.stage,
        error=lambda job: job.error,
    )


@jobs.command()
@click.argument("job", type=click.UUID)
def cancel(job: UUID) -> None:
    """Cancel a queued or running job."""
    with connect() as client:
        client.cancel_job(job)


@jobs.command()
@click.argument("job", type=click.UUID)
def retry(job: UUID) -> None:
    """Run a failed or cancelled job again, and wait for it."""
    with connect() as client, display.meter() as meter:
        client.wait_for_job(client.retry_job(job), watch=meter.watch)


COMMANDS = [analyses, jobs]
