"""The `pluviscope` command. Only `serve` and `report` import the plotting libraries."""

import atexit
import difflib
import gc
import sys
from collections.abc import Mapping
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import click

from engine import PluviscopeError, __version__


class _Mistake(click.ClickException):
    exit_code = 2


class _OnDemand(click.Group):
    """Imports a command only when it is used. `homes` has each one's module in this package, and its name there."""

    def __init__(self, *arguments: Any, homes: Mapping[str, str], **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._homes = homes

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted([*self.commands, *self._homes])

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in self._homes:
            return resolve_name(f"{__name__}.{self._homes[cmd_name]}")
        return self.commands.get(cmd_name)


class _Commands(_OnDemand):
    """Runs `serve` when no command is named, and shows a user's mistake as one message."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        gc.set_threshold(100_000, 20, 50)  # the libraries and each page are many objects, and little garbage
        atexit.register(gc.freeze)  # nor need they be walked at the end
        first, names = args[0] if args else "", self.list_commands(ctx)
        if first not in (*names, "--help", "-h", "--version"):
            close = difflib.get_close_matches(first, names, n=1, cutoff=0.7)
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
    homes={
        "serve": "serve_command:serve",
        "fetch": "fetch_command:fetch",
        "fit": "commands:fit",
        "predict": "commands:predict",
        "places": "place_command:places",
        "project": "project_command:project",
        "extremes": "extreme_commands:extremes",
        "check": "gauge_commands:check",
        "indices": "gauge_commands:indices",
        "map": "map_commands:map_",
        "regions": "map_commands:regions",
        "report": "map_commands:report",
        "validate": "studies:validate",
        "simulation-study": "studies:simulation_study",
        "occurrence": "process_commands:occurrence",
        "cyclones": "process_commands:cyclones",
    },
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="pluviscope")
def main() -> None:
    """How often heavy rain falls, how it clusters, and how sure that is. With no command, opens the dashboard."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a legacy code page must not stop a result over a Greek letter


@main.group(
    cls=_OnDemand,
    homes={
        "simulate-gauges": "cell_commands:simulate_gauges",
        "fit-gauges": "cell_commands:fit_gauges",
        "simulate-field": "field_commands:simulate_field",
        "fit-radar": "field_commands:fit_radar",
        "compare": "field_commands:compare_fits",
    },
)
def cells() -> None:
    """Simulate rain cells, and fit them to gauges or radar."""
