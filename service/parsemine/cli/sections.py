"""Divides the help into sections: commands by their purpose, and a command's options by their topic."""

from collections.abc import Iterable
from typing import Any

import click

_COMMANDS = {
    "Running your parser": "init test verify parse link-grammar greynir",
    "Daily work": "mine check upload gate compare findings faults sentence sentences suspects annotations"
    " trends runs analyses across open",
    "Repairs": "lexicon treebank agreement",
    "Your set-up": "login logout completion parsers",
}
_OTHER_COMMANDS = "Running a service"


class Commands(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        left = {name: command for name, command in self.commands.items() if not command.hidden}
        width = formatter.width - 6 - max(map(len, left))
        for title, names in *_COMMANDS.items(), (_OTHER_COMMANDS, None):
            in_section = [
                (name, left.pop(name)) for name in (names.split() if names else list(left))
            ]
            with formatter.section(title):
                formatter.write_dl(
                    [(name, command.get_short_help_str(width)) for name, command in in_section]
                )


class SectionOption(click.Option):
    def __init__(self, *declarations: Any, section: str | None = None, **settings: Any) -> None:
        super().__init__(*declarations, **settings)
        self.section = section


class Command(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Options": []}
        parameters: Iterable[click.Parameter] = self.get_params(ctx)
        for parameter in parameters:
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections.setdefault(getattr(parameter, "section", None) or "Options", []).append(
                    record
                )
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)
