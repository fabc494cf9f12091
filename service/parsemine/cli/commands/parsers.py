import click

from parsemine.cli import display, options
from parsemine.cli.connection import connect
from parsemine.cli.options import Given

_parser = click.argument("parser")


@click.group()
def parsers() -> None:
    """List, configure, share and delete parsers."""


@parsers.command("list")
@options.output()
def list_parsers(output: str) -> None:
    """List the team's parsers, and those that other teams let it read."""
    with connect() as client:
        found = list(client.parsers())
    display.listing(
        output,
        found,
        team=lambda each: each.team,
        parser=lambda each: each.name,
        base_branch=lambda each: each.base_branch,
        description=lambda each: each.description,
    )


@parsers.command("set")
@_parser
@options.group(
    "change",
    description={},
    base_branch={"help": "The branch that baselines come from; '' for the default one."},
    keep_days={"type": int, "help": "Drop the detail of runs older than this; 0 never to."},
    keep_runs={
        "type": int,
        "help": "Drop the detail of all but this many runs a corpus; 0 never to.",
    },
)
def save(parser: str, change: Given) -> None:
    """Create or change a parser.

    Example: parsemine parsers set erg --base-branch develop
    """
    from parsemine.schemas.teams import ParserChange

    edit = ParserChange(**{k: v if v or k == "description" else None for k, v in change.items()})
    with connect() as client:
        client.save_parser(parser, edit)


@parsers.command()
@_parser
@click.argument("team", required=False)
@click.option("--revoke", is_flag=True, help="Take the right away.")
def share(parser: str, team: str | None, revoke: bool) -> None:
    """Let another team read a parser's runs, sentences and annotations; list the teams that may."""
    with connect() as client:
        if team:
            (client.remove_reader if revoke else client.add_reader)(parser, team)
        for reader in client.readers(parser):
            display.line(reader.name)


@parsers.command()
@_parser
@click.option("--off", is_flag=True, help="Turn the badge off.")
def badge(parser: str, off: bool) -> None:
    """Turn the coverage badge on under a new key, and print its address."""
    with connect(start=False) as client:
        client.disable_badge(parser) if off else display.line(client.enable_badge(parser))


@parsers.command()
@_parser
@click.confirmation_option(prompt="Delete the parser with all its runs and annotations?")
def delete(parser: str) -> None:
    """Delete a parser with all its runs and annotations."""
    with connect() as client:
        client.delete_parser(parser)


COMMANDS = [parsers]
