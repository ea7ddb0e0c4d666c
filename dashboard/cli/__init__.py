"""The `pluviscope` command. Only `serve` and `report` import the plotting libraries."""

import difflib
import sys
from pathlib import Path
from typing import Any

import click

from dashboard.cli import cell_commands, commands, gauge_commands, map_commands, process_commands, studies
from engine import PluviscopeError, __version__


class _Mistake(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    """Runs `serve` when no command is named, and shows a user's mistake as one message."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        first = args[0] if args else ""
        if first not in (*self.commands, "--help", "-h", "--version"):
            close = difflib.get_close_matches(first, self.commands, n=1, cutoff=0.7)
            if close and not first.startswith("-") and not Path(first).exists():
                raise _Mistake(f"There is no command or data set named '{first}'. Did you mean '{close[0]}'?")
            args = ["serve", *args]
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except PluviscopeError as error:
            raise _Mistake(str(error)) from error


@click.group(
    cls=_Commands,
    commands=[
        *commands.ALL,
        *gauge_commands.ALL,
        *map_commands.ALL,
        *studies.ALL,
        *process_commands.ALL,
        cell_commands.cells,
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="pluviscope")
def main() -> None:
    """How often heavy rain falls, how it clusters, and how sure that is. With no command, opens the dashboard."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a legacy code page must not stop a result over a Greek letter
