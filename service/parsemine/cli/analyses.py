from uuid import UUID

import click

from parsemine.choices import JobStatus
from parsemine.cli import display, options
from parsemine.cli.connection import connect
from parsemine.cli.options import Given
from parsemine.cli.runs import describe_mining


@click.group()
def analyses() -> None:
    """Mine a stored run again with other settings."""


@analyses.command()
@options.run_argument
@options.analysis_settings
@options.output()
def create(run: UUID, settings: Given, output: str) -> None:
    """Mine a run, wait for the result, and print the analysis's id.

    Example: parsemine analyses create RUN --iterations 50
    """
    from parsemine.analyses.schemas import AnalysisSettings

    what = AnalysisSettings(**settings)
    with connect() as client, display.meter() as meter:
        analysis = client.create_analysis(run, what)
        client.wait_for_job(analysis.job, watch=meter.watch)
        analysis = client.analysis(analysis.id)
    if analysis.summary:
        display.note(describe_mining(analysis.summary))
    display.as_json(analysis) if output == "json" else display.line(analysis.id)


@analyses.command("list")
@options.run_argument
@options.output()
def list_analyses(run: UUID, output: str) -> None:
    """List a run's analyses."""
    with connect() as client:
        found = list(client.analyses(run))
    display.listing(
        output,
        found,
        analysis=lambda each: each.id,
        default=lambda each: "yes" if each.is_default else "",
        status=lambda each: each.status,
        settings=lambda each: each.settings.describe(),
    )


@analyses.command()
@click.argument("analysis", type=click.UUID)
def delete(analysis: UUID) -> None:
    """Delete an analysis other than a run's default one."""
    with connect() as client:
        client.delete_analysis(analysis)


@click.group()
def jobs() -> None:
    """Follow, cancel and retry background work."""


@jobs.command("list")
@options.group("filters", status={"type": options.one_of(JobStatus)})
@options.top(30)
@options.output()
def list_jobs(filters: Given, top: int, output: str) -> None:
    """List the team's jobs, newest first."""
    from parsemine.jobs.schemas import JobQuery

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
