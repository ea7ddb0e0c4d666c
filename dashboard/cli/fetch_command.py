"""The command that downloads data."""

import click

import engine
from dashboard.cli import terminal


@click.command()
@click.argument("name")
def fetch(name: str) -> None:
    """Download the data set NAME (maranhao, ceara, franconia, melbourne, atlantic or oni), and print its folder."""
    with terminal.progress_bar() as progress:
        folder = engine.fetch(name, progress=progress)
    click.echo(folder)
