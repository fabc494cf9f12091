from datetime import UTC, datetime
from pathlib import Path

import click

from parsemine.cli import display, options, suspects
from parsemine.cli.connection import connect, inputs
from parsemine.cli.options import Given


@click.command()
@options.results_files
@options.top(30)
@options.output("csv", "jsonl", "dekok")
@options.analysis_settings
@options.ranking
@options.reading
@click.option(
    "--parser", default="scratch", show_default=True, help="Keep the run under this name."
)
def mine(
    files: Given,
    top: int,
    output: str,
    settings: Given,
    ranking: Given,
    reading: Given,
    parser: str,
) -> None:
    """Rank the suspects in a file of parse results. Needs no set-up.

    \b
    Examples:
      parsemine mine results.jsonl.gz
      parsemine mine --parsed good.txt --failed bad.txt --tokenizer words
      parsemine mine results.jsonl --iterations 50 --top 0 --output json
    """
    from parsemine.analyses.schemas import AnalysisSettings
    from parsemine.formats.schemas import ReadOptions
    from parsemine.runs.schemas import Build
    from parsemine.suspects.schemas import SuspectQuery

    how, what, query = ReadOptions(**reading), AnalysisSettings(**settings), SuspectQuery(**ranking)
    with inputs(**files) as sent, connect() as client:
        corpus = Path(sent[0].name).name.encode(errors="replace").decode()[:200] or "corpus"
        build = Build(corpus=corpus, version=datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%S"))
        with display.meter() as meter:
            run = client.upload(
                *sent,
                parser=parser,
                build=build,
                options=how,
                settings=what,
                progress=meter.sending,
            )
            try:
                run = client.wait(run, watch=meter.watch)
            except KeyboardInterrupt:
                client.cancel_run(run.id)
                raise
        display.warn(run.warnings)
        suspects.show(client, run, query, top, output)
    display.note(
        f"kept as run {run.id}; `parsemine suspects show RUN FORM` gives a form's sentences"
    )


COMMANDS = [mine]
