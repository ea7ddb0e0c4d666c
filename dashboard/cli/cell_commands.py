"""The commands that simulate discs of rain at gauges, and fit them."""

import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

import engine
from dashboard.cli import data_options, options, terminal
from dashboard.words import cell_words, rain_words
from engine.base.arrays import Array
from engine.base.files import check_destination, replacing
from engine.base.seeds import generator
from engine.base.wording import MONTH_NAMES
from engine.cells.discs.extremes import under_other_lives
from engine.cells.discs.intervals import standing
from engine.cells.discs.model import PRESETS
from engine.cells.discs.simulation import simulate_sites
from engine.cells.statistics import measure

_TABLE_1 = ("mean_1h", "variance_1h", "variance_6h", "variance_24h", "lag1_1h", "dry_24h")
_HOURS_IN_YEAR = 8766


def _save(output: Path, names: tuple[str, ...], rain: Array) -> None:
    import pandas as pd

    with replacing(output) as scratch:
        pd.DataFrame(rain.T.astype(float).round(4), columns=names).to_csv(scratch, index_label="hour")


@click.command("simulate-gauges")
@click.option("--preset", type=click.Choice(list(PRESETS)), default="thames", show_default=True)
@click.option("--years", type=click.IntRange(1, 1000), default=100, show_default=True)
@click.option("-o", "--output", type=options.FILE, help="A CSV file for the hourly rain, in mm.")
@options.seed
@options.as_json
def simulate_gauges(preset: str, years: int, output: Path | None, seed: int, as_json: bool) -> None:
    """Simulate hourly rain from Neyman–Scott discs at a preset's sites, and measure it."""
    if output:
        check_destination(output)
    storms, sites = PRESETS[preset]
    rain = simulate_sites(storms, sites, years * _HOURS_IN_YEAR, generator(seed))
    if output:
        _save(output, sites.names, rain)
    found = measure([rain], 1, dry_mm=0)
    rows = [{"site": site, **{name: float(found[name][k]) for name in _TABLE_1}} for k, site in enumerate(sites.names)]
    if as_json:
        terminal.print_json({"simulated": True, "sites": rows})
    else:
        terminal.print_table(
            ["site", *_TABLE_1], [[row["site"], *(f"{row[name]:#.3g}" for name in _TABLE_1)] for row in rows]
        )


@click.command("fit-gauges")
@click.argument("names", metavar="DATA...", nargs=-1, required=True)
@data_options.reading
@click.option("-o", "--output", type=options.FILE, help="A NetCDF file for the fit.")
@options.seed
@options.as_json
def fit_gauges(names: tuple[str, ...], output: Path | None, seed: int, as_json: bool, **reading: Any) -> None:
    """Fit Neyman–Scott discs to each calendar month of hourly gauges, or of daily ones as far as they allow."""
    if output:
        options.check_output(output, [*map(Path, names), reading["stations"] or Path(names[0]).parent / "stations.csv"])
    with terminal.progress_bar() as progress:
        fit = engine.fit_discs(engine.read_records(names, progress=progress, **reading), seed=seed, progress=progress)
    if output:
        engine.save_cells(fit, output)
    notes, wettest = list(fit.notes), fit.wettest_month
    if fit.step_hours == 24:
        notes.append(cell_words.other_lives(wettest, under_other_lives(fit.months[wettest], seed)))
    terminal.tell("Note", notes)
    if as_json:
        months = []
        for month, each in fit.months.items():
            line = dict(zip(("at_sea_level", "per_km"), fit.by_altitude.get(month, ()), strict=False)) or None
            own = zip(each.sites.names, each.sites.scale.tolist(), each.sites.survival.tolist(), strict=True)
            sites = [dict(zip(("site", "scale", "survival"), row, strict=True)) for row in own]
            parameters = {
                "storms": [asdict(storm) for storm in each.storms],
                "sites": sites,
                "scale_by_altitude": line,
            }
            estimates = {
                name: asdict(found)
                | ({"low": None, "high": None} if standing(each, name) or math.isnan(found.low) else {})
                for name, found in fit.estimates[month].items()
            }
            months.append({"month": month, "parameters": parameters, "held": each.held, "estimates": estimates})
        about: dict[str, Any] = {
            "seconds": fit.seconds,
            "simulated": fit.source.simulated,
            "step_hours": fit.step_hours,
        }
        errors = {name: fit.median_relative_error(name) for name in cell_words.STATISTICS}
        chance = {name: fit.chance_errors.get(name) for name in cell_words.STATISTICS}
        about |= {"months": months, "median_relative_error": errors, "error_by_chance": chance, "notes": notes}
        terminal.print_json(about)
        return
    click.echo(f"{fit.source.title}. Intensities are at the gauges' mean scale; --json adds the intervals.")
    units = ("mm/h", "min", "km")
    terminal.print_table(
        ["month", "storms", "delay h", "heavy cells", *units, "light cells", *units],
        [
            [
                MONTH_NAMES[k - 1],
                *(rain_words.figure(e.mean) + "*" * bool(standing(fit.months[k], name)) for name, e in each.items()),
            ]
            for k, each in fit.estimates.items()
        ],
    )
    if any(standing(each, name) for each in fit.months.values() for name in cell_words.disc_labels()):
        click.echo(
            "* These gauges do not tell this value: it is held, rests on one that is, or is at a limit of the search."
        )
    click.echo(cell_words.disc_errors(fit))
