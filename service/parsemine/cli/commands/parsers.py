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
    """List the team's parsers, and those shared with it."""
    with connect() as client:
        found = list(client.parsers())
    display.listing(
        output,
        found,
        team=lambda parser: parser.team,
        parser=lambda parser: parser.name,
        base_branch=lambda parser: parser.base_branch,
        description=lambda parser: parser.description,
    )


@parsers.command("set")
@_parser
@options.group(
    "change",
    description={"help": "Describe the parser with this text."},
    base_branch={
        "help": "Take baselines from this branch. Pass '' to go back to the repository's default"
        " branch."
    },
    keep_days={
        "type": int,
        "help": "Prune the runs that are older than this many days. A pruned run loses its sentences,"
        " but keeps its trend points and findings. Pass 0 to remove this rule.",
    },
    keep_runs={
        "type": int,
        "help": "Prune all but this many of the latest runs of each corpus. If --keep-days is set too,"
        " a run must be past both limits. Pass 0 to remove this rule.",
    },
)
def save(parser: str, change: Given) -> None:
    """Create or change a parser.

    Example: parsemine parsers set erg --base-branch develop
    """
    from parsemine.schemas.teams import ParserChange

    edit = ParserChange(
        **{
            field: value if value or field == "description" else None
            for field, value in change.items()
        }
    )
    with connect() as client:
        client.save_parser(parser, edit)


@parsers.command()
@_parser
@click.argument("team", required=False)
@click.option("--revoke", is_flag=True, help="Stop sharing the parser with TEAM.")
def share(parser: str, team: str | None, revoke: bool) -> None:
    """Let another team read a parser's data.

    TEAM may then read the parser's runs, sentences and annotations. With or without TEAM, the command lists
    the teams that may read them.
    """
    with connect() as client:
        if team:
            (client.remove_reader if revoke else client.add_reader)(parser, team)
        for reader in client.readers(parser):
            display.line(reader.name)


@parsers.command()
@_parser
@click.option("--off", is_flag=True, help="Turn the badge off.")
def badge(parser: str, off: bool) -> None:
    """Turn on the coverage badge, and print its address.

    Each call makes a new key for the address.
    """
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
