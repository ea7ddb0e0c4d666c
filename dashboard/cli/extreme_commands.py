"""The commands on return levels."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

import engine
from dashboard.cli import data_options, options, terminal
from dashboard.cli.data_options import Data
from dashboard.words import level_words
from engine.extremes import cautions
from engine.extremes.fitting import TERRAIN_CHOICES
from engine.extremes.levels import PERIODS, gauge_alone
from engine.extremes.maxima import DURATIONS
from engine.extremes.validation import DEFAULT_FOLDS
from engine.spatial.map_data import DEFAULT_SIZE
from engine.spatial.map_files import map_writer

_fit_file = click.argument("fit_file", metavar="FIT", type=options.FILE)
_fits_days = click.option("--days", type=int, help="The duration: 1, 2, 3 or 5.  [default: the fit's]")
_years = click.option(
    "--years", "periods", type=float, multiple=True, help="A return period. May repeat.  [default: 2 to 100]"
)
_model = options.together(
    click.option("--days", type=int, default=1, show_default=True, help="The duration to report: 1, 2, 3 or 5."),
    options.priors,
    click.option(
        "--terrain",
        type=click.Choice(TERRAIN_CHOICES),
        default="auto",
        show_default=True,
        help="Use the built-in heights. auto does so unless the rain is simulated.",
    ),
    options.scheduler,
    options.seed,
)


@click.group()
def extremes() -> None:
    """How much rain can fall in 1, 2, 3 or 5 days: return levels at any place."""


@extremes.command()
@data_options.data()
@click.option("-o", "--output", type=options.FILE, required=True, help="The NetCDF file to write.")
@_model
@options.as_json
def fit(data: Data, output: Path, as_json: bool, **settings: Any) -> None:
    """Fit a spatial GEV to the wettest days of each year of DATA. The fit holds all four durations."""
    given = [Path(name) for name in data.names]
    options.check_output(output, [*given, data.stations or given[0].parent / "stations.csv"])
    network = data.read().network()
    with terminal.progress_bar() as progress:
        result = engine.fit_extremes(network, progress=progress, **settings)
    engine.save_extremes(result, output)
    maxima, found = result.maxima, result.diagnostics
    notes = [*(note for note in maxima.notes if note not in maxima.source.caveats), *result.notes]
    terminal.tell("Note", notes)
    terminal.tell("Warning", result.warnings)
    if not as_json:
        click.echo(f"{maxima.source.title}\n{level_words.basis(result)}\n{output}")
        return
    about: dict[str, Any] = {"days": result.days, "terrain": result.terrain, "simulated": maxima.source.simulated}
    about |= {"first_month": maxima.first_month, "priors": result.priors.to_dict(), "seconds": result.seconds}
    health = {"max_rhat": found.max_rhat, "min_ess": found.min_ess, "last_step": float(result.last_step)}
    stations = [
        {"station": station, "years": int(maxima.lengths[k]), "fitted": k in maxima.usable}
        for k, station in enumerate(maxima.stations.ids)
    ]
    messages = {"notes": notes, "warnings": result.warnings}
    terminal.print_json({**about, **health, "converged": result.converged, "stations": stations, **messages})


def _rows(levels: engine.ReturnLevels, periods: list[float], days: int) -> list[dict[str, float]]:
    return [
        {"years": int(years) if years % 1 == 0 else years, **asdict(levels.level(years, days))} for years in periods
    ]


@extremes.command()
@_fit_file
@options.place
@_fits_days
@_years
@click.option("--rain", type=float, metavar="MM", help="Also say how rare this much rain is.")
@click.option("--within", type=float, default=30, show_default=True, metavar="YEARS", help="For the chance of --rain.")
@options.seed
@options.as_json
def predict(
    fit_file: Path,
    days: int | None,
    periods: tuple[float, ...],
    rain: float | None,
    within: float,
    seed: int,
    as_json: bool,
    **where: Any,
) -> None:
    """Print the return levels of a place, in mm, with their 90% credible bounds."""
    fitted, years = engine.load_extremes(fit_file), sorted(set(periods or PERIODS))
    stations = fitted.stations
    place = options.chosen_place(**where, near=(stations.latitude, stations.longitude))
    levels = engine.predict_extremes(fitted, *place, days=days, seed=seed)
    table = {each: _rows(levels, years, each) for each in DURATIONS}
    rarity = None if rain is None else levels.rarity(rain, within_years=within)
    beyond = [*cautions.of_a_period(years[-1], levels.record_years), *(rarity.warnings if rarity else ())]
    warnings, notes = list(dict.fromkeys([*levels.warnings, *beyond])), cautions.of_the_method(fitted.maxima)
    terminal.tell("Note", notes)
    terminal.tell("Warning", warnings)
    nearest, km = levels.place.nearest, float(levels.place.distances.min())
    if as_json:
        about = {"lat": levels.place.latitude, "lon": levels.place.longitude, "days": levels.days}
        about |= {"simulated": fitted.maxima.source.simulated, "record_years": levels.record_years}
        found = {"levels": table[levels.days], "durations": [{"days": d, "levels": rows} for d, rows in table.items()]}
        rest = {
            "rarity": rarity and asdict(rarity),
            "nearest_gauge": {
                "station": stations.ids[nearest],
                "km": km,
                "alone": gauge_alone(fitted, nearest, levels.days),
            },
        }
        terminal.print_json({**about, **found, **rest, "notes": notes, "warnings": warnings})
        return
    click.echo(f"{fitted.maxima.source.title}: {levels.place}, {km:,.0f} km from the gauge {stations.names[nearest]}")
    click.echo(level_words.sentence(levels, years[-1] if periods else 50, levels.days))
    for words in level_words.rarity(rarity) if rarity else ():
        click.echo(words)
    found_at = [[levels.level(period, each) for each in DURATIONS] for period in years]
    terminal.print_table(
        ["years", *(f"{level_words.duration(each)}, mm (90%)" for each in DURATIONS)],
        [
            [f"{period:g}", *(f"{level_words.millimetres(each.mean)} ({level_words.span(each)})" for each in row)]
            for period, row in zip(years, found_at, strict=True)
        ],
    )


@extremes.command("map")
@_fit_file
@click.option("-o", "--output", type=options.FILE, required=True, help="A .nc (CF NetCDF) or .tif (GeoTIFF) file.")
@_fits_days
@_years
@click.option("--regions", "regions_file", type=options.FILE, help="Clip the map to the polygons in this file.")
@click.option("--size", type=int, default=DEFAULT_SIZE, show_default=True, help="Cells on each side.")
@options.seed
def map_(fit_file: Path, output: Path, periods: tuple[float, ...], regions_file: Path | None, **settings: Any) -> None:
    """Write the return levels and their bounds on a grid."""
    map_writer(output)
    options.check_output(output, [fit_file, *filter(None, [regions_file])])
    polygons = engine.load_regions(regions_file) if regions_file else ()
    layers = engine.map_extremes(engine.load_extremes(fit_file), years=periods or PERIODS, regions=polygons, **settings)
    engine.save_map(layers, output)
    terminal.tell("Warning", filter(None, [layers.attrs["warnings"]]))
    click.echo(output)


@extremes.command()
@data_options.data()
@click.option("--folds", type=int, default=DEFAULT_FOLDS, show_default=True, help="Groups of gauges to hold out.")
@click.option("--calendar", is_flag=True, help="Take the maxima of calendar years that are 90% complete.")
@_model
@options.as_json
def validate(data: Data, as_json: bool, **settings: Any) -> None:
    """Score the return levels, and two baselines, on gauges of DATA that they were not fitted to."""
    network = data.read().network()
    with terminal.progress_bar() as progress:
        result = engine.validate_extremes(network, progress=progress, **settings)
    terminal.tell("Warning", result.warnings)
    if as_json:
        terminal.print_json(asdict(result))
        return
    click.echo(
        f"{network.source.title}: {result.gauge_years:,} held-out maxima of {level_words.duration(result.days)}, "
        f"at {result.gauges:,} gauges in {result.folds} folds"
    )
    terminal.print_table(
        ["method", "years", "pinball loss, mm", "against spatial-gev", "exceeded", "should be"],
        [
            [
                method,
                score.years,
                f"{score.pinball:.3f}",
                f"{score.difference:+.3f} ± {score.difference_sd:.3f}" if score.difference_sd else "",
                f"{score.exceeded:.1%}",
                f"{1 / score.years:.0%}",
            ]
            for scores in zip(*result.scores.values(), strict=True)
            for method, score in zip(result.scores, scores, strict=True)
        ],
    )
