"""The commands that spread a fit over a grid or over regions."""

from pathlib import Path
from string import ascii_uppercase
from typing import Any

import click

import engine
from dashboard.cli import options, terminal
from dashboard.pages.explore.exports import regions_csv
from dashboard.session.contents import Contents
from dashboard.words import rain_words
from dashboard.words.language import Voice, speaking
from engine.base.files import replacing
from engine.geography.geometry import parse_place
from engine.spatial.map_data import DEFAULT_SIZE
from engine.spatial.map_files import map_writer


def _settings(
    fit: engine.Fit, year: int | None, season: engine.Season | None, radius: str, power: float, **rest: Any
) -> dict[str, Any]:
    interpolation = options.chosen_interpolation(radius, power, rest.pop("weights"), fit.model)
    return {"period": engine.Period(year, season or engine.Season()), "interpolation": interpolation, **rest}


@click.command("map")
@click.argument("fit_file", metavar="FIT", type=options.FILE)
@click.option("-o", "--output", type=options.FILE, required=True, help="A .nc (CF NetCDF) or .tif (GeoTIFF) file.")
@options.period
@options.weights
@options.interpolation
@click.option("--regions", "regions_file", type=options.FILE, help="Clip the map to the polygons in this file.")
@click.option("--size", type=int, default=DEFAULT_SIZE, show_default=True, help="Cells on each side.")
@options.seed
def map_(fit_file: Path, output: Path, regions_file: Path | None, size: int, **given: Any) -> None:
    """Write every map layer of a fit on a grid."""
    map_writer(output)
    options.check_output(output, [fit_file, *map(Path, given["covariates"].values())])
    fit, polygons = engine.load_fit(fit_file), engine.load_regions(regions_file) if regions_file else ()
    layers = engine.predict_map(fit, size=size, regions=polygons, **_settings(fit, **given))
    engine.save_map(layers, output)
    terminal.tell("Warning", filter(None, [layers.attrs["warnings"]]))
    click.echo(output)


@click.command()
@click.argument("fit_file", metavar="FIT", type=options.FILE)
@click.argument("regions_file", metavar="FILE", type=options.FILE)
@options.period
@options.weights
@options.interpolation
@options.seed
def regions(fit_file: Path, regions_file: Path, **given: Any) -> None:
    """Print each polygon's mean heavy days as CSV. FILE is GeoJSON, a GeoPackage or a shapefile, zipped or not."""
    fit, polygons = engine.load_fit(fit_file), engine.load_regions(regions_file)
    settings = _settings(fit, **given)
    with terminal.progress_bar() as progress:
        means = engine.region_means(fit, polygons, progress=progress, **settings)
    terminal.tell("Warning", rain_words.region_warnings(means, fit, settings["period"]))
    click.echo(regions_csv(means, fit, settings["period"]), nl=False)


@click.command()
@click.argument("fit_file", metavar="FIT", type=options.FILE)
@click.option("-o", "--output", type=options.FILE, required=True, help="The HTML file to write.")
@click.option("--place", "places", multiple=True, metavar="LAT,LON", help="May repeat.  [default: the central gauge]")
@click.option("--town", "towns", multiple=True, metavar="NAME", help="A place by its name. May repeat.")
@options.months("The season to count apart, such as 1-6.  [default: the wettest half]")
@options.site_covariates("NAME=FILE", "A raster of a site covariate, such as a GeoTIFF.")
@options.weights
@options.interpolation
@click.option("--regions", "regions_file", type=options.FILE, help="Clip the maps to these polygons, and average.")
@options.language
@options.inches
@options.seed
def report(
    fit_file: Path,
    output: Path,
    places: tuple[str, ...],
    towns: tuple[str, ...],
    season: engine.Season | None,
    covariates: dict[str, str],
    weights: str | None,
    radius: str,
    power: float,
    regions_file: Path | None,
    language: str | None,
    inches: bool,
    seed: int,
) -> None:
    """Write a fit's maps, places, flags and methods as one HTML file that needs no network."""
    rasters = {name: Path(file) for name, file in covariates.items()}
    options.check_output(output, [fit_file, *rasters.values(), *filter(None, [regions_file])])
    if len(places) + len(towns) > len(ascii_uppercase):
        raise engine.PluviscopeError(f"A report letters its places, so give {len(ascii_uppercase)} or fewer.")
    fit, polygons = engine.load_fit(fit_file), engine.load_regions(regions_file) if regions_file else ()
    interpolation, stations = options.chosen_interpolation(radius, power, weights, fit.model), fit.events.stations
    named = [options.chosen_place(None, None, town, (stations.latitude, stations.longitude)) for town in towns]
    chosen = [*map(parse_place, places), *named] or [stations.central_gauge]
    contents = Contents(fit, chosen, interpolation, season or fit.events.wettest_half(), rasters, polygons, True, seed)
    from dashboard.report.page import write_report

    with terminal.progress_bar() as progress, speaking(Voice(language or "en", inches)):
        page = write_report(contents, progress=progress)
    with replacing(output) as scratch:
        scratch.write_bytes(page)
    terminal.tell("Warning", fit.warnings_for(engine.Period()))
    click.echo(output)
