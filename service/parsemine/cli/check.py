import click

from parsemine.cli import display, options
from parsemine.cli.connection import inputs
from parsemine.cli.options import Given


@click.command()
@options.results_files
@options.reading
@options.output()
def check(files: Given, reading: Given, output: str) -> None:
    """Say how files would be read, and what is wrong with them. Needs no server.

    \b
    Examples:
      parsemine check results.csv
      parsemine check profiles/* --output json
    """
    from parsemine.formats.checking import check_files
    from parsemine.schemas.formats import ReadOptions

    how = ReadOptions(**reading)
    with inputs(**files) as named:
        report = check_files(named, how)
    display.warn(report.warnings)
    if output == "json":
        display.as_json(report)
        return
    for file in report.files:
        packing = "".join(f", {each}" for each in file.compression)
        display.line(f"{file.name}: {file.format}, {file.encoding}{packing}")
        if file.columns:
            display.line("  " + ", ".join(f"{role}: {name}" for role, name in file.columns.items()))
    display.line(display.counts(report))
    if report.excluded:
        display.line(
            f"excluded: {report.timeout:,} timeout, {report.error:,} error, {report.skipped:,} skipped"
            f" ({report.ungrammatical:,} of them ungrammatical, of which {report.overgenerated:,} parsed)"
        )


COMMANDS = [check]
