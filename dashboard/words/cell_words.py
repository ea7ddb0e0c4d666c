"""The rain cell models in plain words, shared by the page and the command line."""

import math

from dashboard.words import rain_words
from engine import Estimate
from engine.base.arrays import Array
from engine.cells.discs.extremes import HOURS
from engine.cells.discs.intervals import standing
from engine.cells.discs.seasons import SeasonalFit
from engine.cells.ellipses.fit import RadarFit
from engine.cells.ellipses.model import VARIANTS
from engine.cells.field import Field
from engine.gauges.periods import MONTH_NAMES

ELLIPSES = {
    "velocity_x_km_h": "Wind to the east (km/h)",
    "velocity_y_km_h": "Wind to the north (km/h)",
    "eccentricity": "Eccentricity",
    "eccentricity_sd": "Eccentricity's spread",
    "orientation_deg": "Long axis (° from east)",
    "storm_rate": "Storms an hour, 100 × 100 km",
    "storm_minutes": "Storm life (min)",
    "storm_km": "Storm diameter (km)",
    "storm_variation": "Storm size variation",
    "cells_per_hour": "Cells an hour in a storm",
    "cell_minutes": "Cell life (min)",
    "cell_km": "Cell diameter (km)",
    "cell_variation": "Cell size variation",
    "intensity_mm_h": "Cell intensity (mm/h)",
    "intensity_variation": "Intensity variation",
    "size_correlation": "Size–intensity correlation",
    "cell_area_km2": "Mean cell area (km²)",
    "mean_mm_h": "Mean rain (mm/h)",
}
_CELL = {"count": "cells over a place", "mm_h": "intensity (mm/h)", "minutes": "life (min)", "radius_km": "radius (km)"}
DISCS = {"storms": "Storms a month", "delay_hours": "Cells start after (h)"} | {
    f"{kind}_{name}": f"{kind.title()} {words}" for kind in ("heavy", "light") for name, words in _CELL.items()
}
MEANINGS = {
    "cin": "Every cell has the same shape, and rains evenly all over.",
    "cin1": "Cells vary in shape, and rain hardest at their centre.",
    "cin2": "As CIN-1, and a cell's intensity goes with its size.",
}
STATISTICS = {
    "variance_1h": "1 h variance",
    "variance_24h": "24 h variance",
    "dry_24h": "dry days",
    "cross_correlation_24h": "daily cross-correlation",
}
_UNDETERMINED = 100  # the ratio of an interval's ends


def _figure(value: float) -> str:
    return rain_words.figure(value).replace("-", "−")


def span(found: Estimate) -> str:
    """An interval's ends."""
    return f"{_figure(found.low)} to {_figure(found.high)}"


def disc_rows(fit: SeasonalFit, month: int) -> list[list[str]]:
    """Each parameter's words, value, and 90% interval or why it has none."""
    rows = []
    for name, found in fit.estimates[month].items():
        doubt = (
            "–" if math.isnan(found.low) else "undetermined" if found.high > _UNDETERMINED * found.low else span(found)
        )
        rows.append([DISCS[name], _figure(found.mean), standing(fit.months[month], name) or doubt])
    return rows


def disc_errors(fit: SeasonalFit) -> str:
    """How closely the fit follows the gauges."""
    errors = {words: fit.median_relative_error(name) for name, words in STATISTICS.items()}
    listed = ", ".join(f"{words} {error:.1%}" for words, error in errors.items() if error is not None)
    chance = ", ".join(f"{fit.chance_errors[name]:.1%}" for name in STATISTICS if name in fit.chance_errors)
    if not chance:
        return f"Median relative errors: {listed}."
    return f"Median relative errors: {listed}. On a record this short, chance alone would give a true model {chance}."


def other_lives(month: int, depths: Array) -> str:
    """What daily totals leave open, from the depths of `under_other_lives`."""
    hour, day = ([_figure(float(end(depths[:, HOURS[1].index(hours)]))) for end in (min, max)] for hours in (1, 24))
    return (
        f"With cells that live a third as long or three times as long, the wettest 24 hours of a usual "
        f"{MONTH_NAMES[month - 1]} stay at {day[0]} to {day[1]} mm, but its wettest hour ranges from {hour[0]} to "
        f"{hour[1]} mm. Take no figure for less than a day from this fit."
    )


def radar_rows(fit: RadarFit) -> list[list[str]]:
    """Each parameter's words, mean and 90% interval."""
    return [
        [ELLIPSES[name], _figure(found.mean), "–" if fit.preview and name not in fit.held else span(found)]
        for name, found in fit.parameters.items()
    ]


def radar_status(fit: RadarFit) -> str:
    """How the fit stands, with the evidence."""
    found, cost = fit.sample, f"{fit.sample.simulations:,} simulations, {fit.seconds:.0f} s"
    if fit.preview:
        return f"{VARIANTS[fit.variant]}, a first guess: {cost}."
    state = "converged" if fit.converged else "not converged"
    return f"{VARIANTS[fit.variant]}, {state}: R-hat {found.max_rhat:.2f}, {found.min_ess:.0f} effective draws, {cost}."


def clock(field: Field) -> list[str]:
    """Each frame's time: by the clock for radar, and from the start for a simulation."""
    if field.source.simulated:
        return [f"{minutes // 60} h {minutes % 60:02d}" for minutes in field.minutes.round().astype(int).tolist()]
    return [str(time)[11:16] for time in field.times]


def extent(field: Field) -> str:
    """A field's size and length."""
    grid, (first, last) = field.lattice, (str(time)[:16].replace("T", " ") for time in field.times[[0, -1]])
    when = "" if field.source.simulated else f", {first} to {last.removeprefix(first[:11])}"
    size = f"{grid.columns * grid.pixel_km:,.0f} × {grid.rows * grid.pixel_km:,.0f} km"
    return f"{size} in pixels of {grid.pixel_km:.3g} km; {grid.frames} frames of {grid.step_minutes:g} minutes{when}."
