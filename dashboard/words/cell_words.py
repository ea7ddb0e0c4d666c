"""The rain cell models in plain words, shared by the page and the command line."""

import math
from collections.abc import Callable

from dashboard.words import rain_words
from dashboard.words.language import depth, depth_unit, number, told, tr, tr_n
from engine import Estimate
from engine.base.arrays import Array
from engine.base.wording import say
from engine.cells.discs.extremes import HOURS
from engine.cells.discs.intervals import standing
from engine.cells.discs.seasons import SeasonalFit
from engine.cells.ellipses.fit import RadarFit
from engine.cells.field import Field

MODELS = {"cin": say("Even cells (CIN)"), "cin1": say("Peaked cells (CIN-1)"), "cin2": say("Size-linked cells (CIN-2)")}
MEANINGS = {
    "cin": say("Every cell has the same shape, and rains evenly all over."),
    "cin1": say("Cells vary in shape, and rain hardest at their centre."),
    "cin2": say("Cells vary in shape and rain hardest at their centre, and how hard depends on their size."),
}
STATISTICS = {
    "variance_1h": say("the variance of an hour's rain"),
    "variance_24h": say("the variance of a day's rain"),
    "dry_24h": say("the share of dry days"),
    "cross_correlation_24h": say("the correlation between gauges"),
}
RATES = frozenset({"intensity_mm_h", "mean_mm_h", "heavy_mm_h", "light_mm_h"})
"""The parameters that are rain in an hour, and so are shown in the visitor's unit."""

_UNDETERMINED = 100  # the ratio of an interval's ends


def ellipse_labels() -> dict[str, str]:
    """The parameters of the moving ellipses."""
    return {
        "velocity_x_km_h": tr("Wind to the east (km/h)"),
        "velocity_y_km_h": tr("Wind to the north (km/h)"),
        "eccentricity": tr("Elongation"),
        "eccentricity_sd": tr("Elongation's spread"),
        "orientation_deg": tr("Long axis (° from east)"),
        "storm_rate": tr("Storms an hour, 100 × 100 km"),
        "storm_minutes": tr("Storm life (min)"),
        "storm_km": tr("Storm diameter (km)"),
        "storm_variation": tr("Storm size variation"),
        "cells_per_hour": tr("Cells an hour in a storm"),
        "cell_minutes": tr("Cell life (min)"),
        "cell_km": tr("Cell diameter (km)"),
        "cell_variation": tr("Cell size variation"),
        "intensity_mm_h": tr("Cell intensity ({unit}/h)", unit=depth_unit()),
        "intensity_variation": tr("Intensity variation"),
        "size_correlation": tr("Size–intensity correlation"),
        "cell_area_km2": tr("Mean cell area (km²)"),
        "mean_mm_h": tr("Mean rain ({unit}/h)", unit=depth_unit()),
    }


def disc_labels() -> dict[str, str]:
    """The parameters of the discs."""
    return {
        "storms": tr("Storms a month"),
        "delay_hours": tr("Cells start after (h)"),
        "heavy_count": tr("Heavy cells over a place"),
        "heavy_mm_h": tr("Heavy cells: rain ({unit}/h)", unit=depth_unit()),
        "heavy_minutes": tr("Heavy cells: life (min)"),
        "heavy_radius_km": tr("Heavy cells: radius (km)"),
        "light_count": tr("Light cells over a place"),
        "light_mm_h": tr("Light cells: rain ({unit}/h)", unit=depth_unit()),
        "light_minutes": tr("Light cells: life (min)"),
        "light_radius_km": tr("Light cells: radius (km)"),
    }


def _figure(value: float) -> str:
    return rain_words.figure(value).replace("-", "−")


def rain(millimetres: float) -> str:
    """Two digits, in the visitor's unit."""
    return _figure(depth(float(millimetres)))


def _writer(parameter: str) -> Callable[[float], str]:
    return rain if parameter in RATES else _figure


def span(found: Estimate, show: Callable[[float], str] = _figure) -> str:
    """An interval's ends."""
    return tr("{low} to {high}", low=show(found.low), high=show(found.high))


def disc_rows(fit: SeasonalFit, month: int) -> list[list[str]]:
    """Each parameter's words, value, and 90% interval or why it has none."""
    rows, labels = [], disc_labels()
    for name, found in fit.estimates[month].items():
        show, wide = _writer(name), found.high > _UNDETERMINED * found.low
        doubt = "–" if math.isnan(found.low) else tr("undetermined") if wide else span(found, show)
        rows.append([labels[name], show(found.mean), told(standing(fit.months[month], name)) or doubt])
    return rows


def disc_errors(fit: SeasonalFit) -> str:
    """How closely the fit follows the gauges."""
    errors = {name: error for name in STATISTICS if (error := fit.median_relative_error(name)) is not None}
    misses = (tr("{statistic} by {error:.1%}", statistic=told(STATISTICS[k]), error=v) for k, v in errors.items())
    words = tr("The fit typically misses {misses}.", misses="; ".join(misses))
    if not (chance := [number(fit.chance_errors[name], ".1%") for name in errors if name in fit.chance_errors]):
        return words
    luck = tr("On a record this short, even the true model would miss them by {errors}.", errors="; ".join(chance))
    return f"{words} {luck}"


def other_lives(month: int, depths: Array) -> str:
    """What daily totals leave open, from the depths of `under_other_lives`."""
    hour, day = ([rain(end(depths[:, HOURS[1].index(hours)])) for end in (min, max)] for hours in (1, 24))
    return tr(
        "With cells that live a third as long or three times as long, the wettest 24 hours of a usual {month:month} "
        "stay at {day_low} to {day_high} {unit}, but its wettest hour ranges from {hour_low} to {hour_high} {unit}. "
        "Take no figure for less than a day from this fit.",
        month=month,
        day_low=day[0],
        day_high=day[1],
        hour_low=hour[0],
        hour_high=hour[1],
        unit=depth_unit(),
    )


def radar_rows(fit: RadarFit) -> list[list[str]]:
    """Each parameter's words, mean and 90% interval."""
    rows, labels = [], ellipse_labels()
    for name, found in fit.parameters.items():
        show, guessed = _writer(name), fit.preview and name not in fit.held
        anything = name == "eccentricity_sd" and (found.low, found.high) == (0, 1)
        doubt = "–" if guessed else tr("undetermined") if anything else span(found, show)
        rows.append([labels[name], show(found.mean), doubt])
    return rows


def radar_status(fit: RadarFit) -> str:
    """How the fit stands, with the evidence."""
    found, model = fit.sample, told(MODELS[fit.variant])
    cost = tr("{count:,} simulations, {seconds:.0f} s", count=found.simulations, seconds=fit.seconds)
    if fit.preview:
        return tr("{model}, a first guess: {cost}.", model=model, cost=cost)
    values = {"model": model, "rhat": found.max_rhat, "draws": found.min_ess, "cost": cost}
    if fit.converged:
        return tr("{model}, converged: R-hat {rhat:.2f}, {draws:.0f} effective draws, {cost}.", **values)
    return tr("{model}, not converged: R-hat {rhat:.2f}, {draws:.0f} effective draws, {cost}.", **values)


def clock(field: Field) -> list[str]:
    """Each frame's time: by the clock for radar, and from the start for a simulation."""
    if field.source.simulated:
        return [f"{minutes // 60} h {minutes % 60:02d}" for minutes in field.minutes.round().astype(int).tolist()]
    return [str(time)[11:16] for time in field.times]


def extent(field: Field) -> str:
    """A field's size and length."""
    grid = field.lattice
    size = tr_n(
        "{width:,.0f} × {height:,.0f} km in pixels of {pixel:.3g} km; {n:,} frame of {minutes:g} minutes.",
        "{width:,.0f} × {height:,.0f} km in pixels of {pixel:.3g} km; {n:,} frames of {minutes:g} minutes.",
        grid.frames,
        width=grid.columns * grid.pixel_km,
        height=grid.rows * grid.pixel_km,
        pixel=grid.pixel_km,
        minutes=grid.step_minutes,
    )
    if field.source.simulated:
        return size
    (first, start), (last, end) = ((number(str(time), "date"), str(time)[11:16]) for time in field.times[[0, -1]])
    when = tr("From {start} to {end} UTC.", start=f"{first} {start}", end=end if last == first else f"{last} {end}")
    return f"{size} {when}"
