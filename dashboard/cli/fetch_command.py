"""The command that downloads data."""

from dataclasses import asdict
from pathlib import Path

import click

import engine
from dashboard.cli import options, terminal
from engine.datasets import catalogue
from engine.datasets.ghcn.choice import MOST_GAUGES
from engine.datasets.ghcn.folder import GhcnDownload, fetch_ghcn
from engine.geography.boxes import Box


def _report(found: GhcnDownload, as_json: bool) -> None:
    terminal.tell("Note", found.notes)
    terminal.tell("Warning", (f"Gauge {station} was not downloaded: {why}." for station, why in found.failed.items()))
    summary = "The folder has {:,} of the {:,} chosen gauges, within {}–{}. {}"
    click.echo(
        summary.format(len(found.gauges), len(found.gauges) + len(found.failed), *found.years, found.credit), err=True
    )
    if found.failed:
        click.echo("Run the same command again to try the others.", err=True)
    if found.shared_years != found.years:
        click.echo(
            "For the years that they share best, fit with --from {} --to {}.".format(*found.shared_years), err=True
        )
    if as_json:
        terminal.print_json(asdict(found) | {"folder": str(found.folder)})
    else:
        click.echo(found.folder)


@click.command()
@click.argument("name")
@click.option("--box", metavar="S,W,N,E", help="For ghcn: the edges, in degrees.")
@click.option("--from", "first", type=int, metavar="YEAR", help="For ghcn: the first year to keep.")
@click.option("--to", "last", type=int, metavar="YEAR", help="For ghcn: the last one.")
@click.option("--most", type=int, metavar="GAUGES", help=f"For ghcn: the cap.  [default: {MOST_GAUGES}]")
@click.option("-o", "--output", type=options.FILE, metavar="FOLDER", help="For ghcn: the folder to fill.")
@options.as_json
def fetch(
    name: str,
    box: str | None,
    first: int | None,
    last: int | None,
    most: int | None,
    output: Path | None,
    as_json: bool,
) -> None:
    """Download the data set NAME, and print its folder.

    NAME is maranhao, ceara, franconia, melbourne, atlantic or oni; or ghcn, for NOAA's daily gauges anywhere on Earth.
    """
    if name == catalogue.GHCN:
        if box is None or output is None:
            raise engine.PluviscopeError(
                "Give a box and a folder, as in 'pluviscope fetch ghcn --box -6,-46,-3,-42 -o rain'."
            )
        most = MOST_GAUGES if most is None else most
        with terminal.progress_bar() as progress:
            found = fetch_ghcn(Box.of(box), output, first=first, last=last, most=most, progress=progress)
        _report(found, as_json)
        return
    catalogue.find_entry(name)
    if any(each is not None for each in (box, first, last, most, output)):
        raise engine.PluviscopeError(f"'{name}' comes whole, so leave out --box, --from, --to, --most and -o.")
    with terminal.progress_bar() as progress:
        folder = engine.fetch(name, progress=progress)
    terminal.tell("Note", notes := catalogue.copy_notes(name))
    if as_json:
        terminal.print_json({"folder": str(folder), "notes": notes})
    else:
        click.echo(folder)
