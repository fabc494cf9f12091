from typing import TYPE_CHECKING

import click

from parsemine.cli import display, options
from parsemine.cli.connection import inputs
from parsemine.cli.options import Given

if TYPE_CHECKING:
    from parsemine.schemas.formats import ReadRecord

_FILES, _LONGEST_LINE = 50, 2000


@click.command()
@options.results_files
@options.gold_option
@click.option(
    "--show", type=click.IntRange(0), default=0, help="Print this many records as they were read."
)
@options.reading
@options.output()
def check(files: Given, gold: tuple[str, ...], show: int, reading: Given, output: str) -> None:
    """Show how files would be read, and what is wrong in them.

    FILE holds parse results. Nothing is uploaded, and no service is needed.

    \b
    Examples:
      parsemine check results.csv --show 5
      parsemine check profiles/* --output json
    """
    from parsemine.formats.intake.checking import check_files
    from parsemine.schemas.formats import ReadOptions

    how = ReadOptions(**reading)
    with inputs(**files, gold=gold) as named:
        report = check_files(named, how, show)
    display.warn(report.warnings)
    if output == "json":
        display.as_json(report)
        return
    for file in report.files[:_FILES]:
        packing = "".join(f", {method}" for method in file.compression)
        display.line(f"{file.name}: {file.format}, {file.encoding}{packing}")
        if file.columns:
            display.line("  " + ", ".join(f"{role}: {name}" for role, name in file.columns.items()))
    if len(report.files) > _FILES:
        display.line(f"and {len(report.files) - _FILES:,} more files")
    for record in report.records:
        _print(record)
    display.line(display.counts(report))
    if report.excluded:
        display.line(
            f"excluded: {report.timeout:,} timeout, {report.error:,} error, {report.skipped:,} skipped"
            f" ({report.ungrammatical:,} of them ungrammatical, of which {report.overgenerated:,} parsed)"
        )


def _print(record: "ReadRecord") -> None:
    ungrammatical = {True: "ungrammatical, parsed", False: "ungrammatical"}
    verdict = (
        record.verdict if record.overgenerated is None else ungrammatical[record.overgenerated]
    )
    tokens = display.cut(" | ".join(record.tokens), width=_LONGEST_LINE)
    display.line(f"{record.file}:{record.line}: {verdict}: {tokens}")
    for name in "id", "source", "lemmas", "tags", "rules", "types", "message":
        if value := getattr(record, name):
            said = " | ".join(part or "_" for part in value) if isinstance(value, list) else value
            display.line(f"  {name}: {display.cut(said, width=_LONGEST_LINE)}")
    if record.error_at is not None:
        at = record.tokens[record.error_at : record.error_at + 1] or ["the end"]
        display.line(f"  error_at: {record.error_at} ({at[0]})")


COMMANDS = [check]
