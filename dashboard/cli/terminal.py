"""Results on standard output; progress and warnings on standard error."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date

import click
import rich.console
import rich.progress

from engine.base.progress import Progress


@contextmanager
def progress_bar(lines: bool = True) -> Iterator[Progress]:
    """A bar on a terminal; elsewhere, a line for each new stage, if `lines` are wanted."""
    console, said = rich.console.Console(stderr=True), set()
    columns = rich.progress.TextColumn("{task.description}", markup=False), rich.progress.BarColumn()
    bar = rich.progress.Progress(*columns, rich.progress.TimeElapsedColumn(), console=console, transient=True)
    task = bar.add_task("", total=1)

    def report(fraction: float, message: str) -> None:
        if console.is_terminal:
            bar.start()
            bar.update(task, completed=min(fraction, 0.999), description=message)
        elif lines and message not in said:
            said.add(message)
            click.echo(message, err=True)

    try:
        yield report
    finally:
        if console.is_terminal:
            bar.stop()


def tell(kind: str, messages: Iterable[str]) -> None:
    """Notes or warnings, one to a line."""
    for message in messages:
        click.echo(f"{kind}: {message}", err=True)


def print_json(value: object) -> None:
    """One JSON document."""
    click.echo(json.dumps(value, indent=2, allow_nan=False, default=date.isoformat))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Aligned columns: the first to the left, the others to the right."""
    lines = [[str(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for first, *rest in lines:
        cells = [cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=True)]
        click.echo("  ".join([first.ljust(widths[0]), *cells]).rstrip())
