"""The command that keeps data, and what was done with them, in one file."""

from dataclasses import replace
from pathlib import Path

import click

import engine
from dashboard.cli import data_options, options, terminal
from dashboard.cli.data_options import Data
from engine.base.files import check_destination
from engine.base.limits import MEGABYTE
from engine.base.wording import say_n
from engine.projects.store import is_project, save_project


@click.group()
def project() -> None:
    """Keep gauges, and the work on them, in one file."""


@project.command()
@data_options.data()
@click.option("--name", help="What the page calls the project.")
@click.option("--fit", "fit_file", metavar="FIT", type=options.FILE, help="A fit of the same DATA and options.")
@click.option("--regions", type=options.FILE, help="Polygons: GeoJSON, a GeoPackage or a shapefile.")
@click.option("-o", "--output", type=options.FILE, required=True, help="The file to write, such as rain.pluviscope.")
@options.as_json
def save(
    data: Data, name: str | None, fit_file: Path | None, regions: Path | None, output: Path, as_json: bool
) -> None:
    """Save DATA as a project. Every command takes it as DATA, and it needs none of the original files."""
    check_destination(output)
    if not (output.is_file() and is_project(output)):  # a project may replace another, also the one that it comes from
        beside = [Path(each).parent / "stations.csv" for each in data.names]
        options.check_output(
            output, [*map(Path, data.names), *beside, *filter(None, [data.stations, fit_file, regions])]
        )
    made = data.project()
    made = replace(made, name=name or made.name, regions=engine.load_regions(regions) if regions else made.regions)
    made = made.with_fit(engine.load_fit(fit_file)) if fit_file else made
    readings, used = made.readings, len(made.chosen().gauges)
    save_project(made, output)
    terminal.tell("Note", [*readings.notes, *(f"Left out: {reason}" for reason in readings.skipped)])
    size, (first, last) = output.stat().st_size, readings.span
    if as_json:
        about = {"name": made.title, "gauges": len(readings.gauges), "chosen": used, "first": str(first)}
        held = {"hourly": made.hourly is not None, "fit": made.fit is not None, "bytes": size}
        terminal.print_json({**about, "last": str(last), "simulated": readings.source.simulated, **held})
    else:
        gauges = say_n("{n:,} gauge", "{n:,} gauges", len(readings.gauges))
        click.echo(
            f"{made.title}: {gauges} ({used:,} chosen), {first} to {last}, in {output} ({size / MEGABYTE:.2f} MB)"
        )
