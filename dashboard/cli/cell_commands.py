"""The commands of the rain cell models."""

import time
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click
import numpy as np

from dashboard import wording
from dashboard.cli import data_options, options, terminal
from engine.arrays import Array
from engine.cells.discs.model import PRESETS
from engine.cells.statistics import measure
from engine.files import check_destination, replacing
from engine.heavy_rain.periods import MONTH_NAMES
from engine.seeds import generator
from engine.sources import read_records

_TABLE_1 = ("mean_1h", "variance_1h", "variance_6h", "variance_24h", "lag1_1h", "dry_24h")
_SCORED = ("variance_1h", "variance_24h", "dry_24h", "cross_correlation_24h")
_HOURS_IN_YEAR = 8766


@click.group()
def cells() -> None:
    """Simulate rain cells, and fit them to gauges."""


def _save(output: Path, names: tuple[str, ...], rain: Array) -> None:
    import pandas as pd

    with replacing(output) as scratch:
        pd.DataFrame(rain.T.astype(float).round(4), columns=names).to_csv(scratch, index_label="hour")


@cells.command("simulate-gauges")
@click.option("--preset", type=click.Choice(list(PRESETS)), default="thames", show_default=True)
@click.option("--years", type=click.IntRange(1, 1000), default=100, show_default=True)
@click.option("-o", "--output", type=options.FILE, help="A CSV file for the hourly rain, in mm.")
@options.seed
@options.as_json
def simulate_gauges(preset: str, years: int, output: Path | None, seed: int, as_json: bool) -> None:
    """Simulate hourly rain from Neyman–Scott discs at a preset's sites, and measure it."""
    from engine.cells.discs.simulation import simulate_sites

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


@cells.command("fit-gauges")
@click.argument("names", metavar="DATA...", nargs=-1, required=True)
@data_options.reading
@options.seed
@options.as_json
def fit_gauges(names: tuple[str, ...], seed: int, as_json: bool, **reading: Any) -> None:
    """Fit Neyman–Scott discs to each calendar month of hourly gauges, or of daily ones as far as they allow."""
    from engine.cells.discs.seasons import fit_seasons

    with terminal.progress_bar() as progress:
        records, began = read_records(names, progress=progress, **reading), time.perf_counter()
        fit = fit_seasons(records, seed, progress)
    seconds, errors = time.perf_counter() - began, {name: fit.median_relative_error(name) for name in _SCORED}
    terminal.tell("Note", fit.notes)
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
            months.append({"month": month, "parameters": parameters, "held": each.held})
        about = {"seconds": seconds, "simulated": records.source.simulated, "step_hours": records.step_hours}
        terminal.print_json({**about, "months": months, "median_relative_error": errors, "notes": fit.notes})
        return
    click.echo(f"{records.source.title}. Intensities are at the gauges' mean scale.")
    rows = []
    for month, each in fit.months.items():
        storm, scale = each.storms[0], np.mean(each.sites.scale)
        parts = [value for c in storm.cells for value in (c.count, scale * c.intensity, 60 * c.hours, c.radius_km)]
        rows.append([MONTH_NAMES[month - 1], *map(wording.figure, (730.5 * storm.rate, storm.delay_hours, *parts))])
    units = ("mm/h", "min", "km")
    terminal.print_table(["month", "storms", "delay h", "heavy cells", *units, "light cells", *units], rows)
    scores = ", ".join(f"{name} {error:.1%}" for name, error in errors.items() if error is not None)
    click.echo(f"Median relative errors: {scores}.")
