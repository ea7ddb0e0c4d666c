"""A report's section on return levels."""

from collections.abc import Mapping, Sequence
from string import ascii_uppercase
from typing import Any

import engine
from dashboard.plots.charts.levels import LevelChart
from dashboard.session.extremes import LEVEL, LevelLayer, level_layer
from dashboard.words import level_words, markup, rain_words
from dashboard.words.language import number, tr
from engine.base.progress import Progress
from engine.extremes.levels import levels_at
from engine.extremes.maps import shown_levels
from engine.extremes.posterior import Posterior
from engine.spatial.grids import Grid

_DAYS, _YEARS = 1, 50


def fit_for(
    network: engine.Network, priors: Mapping[str, float] | None, seed: int, progress: Progress
) -> engine.ExtremesFit | None:
    """A fit for a report whose visitor has made none; None if the gauges allow none."""
    try:
        return engine.fit_extremes(network, priors=priors, seed=seed, progress=progress)
    except engine.PluviscopeError:
        return None


def map_layer(fit: engine.ExtremesFit, grid: Grid) -> LevelLayer:
    """The level that the section's sentences give."""
    return level_layer(LEVEL, fit, _DAYS, _YEARS, shown_levels(fit, grid, _DAYS, _YEARS, fit.seed))


def section(fit: engine.ExtremesFit, places: Sequence[Sequence[float]]) -> list[Any]:
    """HTML and charts: each place's sentence, warnings, curve and table, and then the method."""
    posterior, parts = Posterior(fit, fit.seed), list[Any]()
    for letter, (latitude, longitude, *_) in zip(ascii_uppercase, places, strict=False):
        try:
            levels = levels_at(posterior, latitude, longitude)
        except engine.PluviscopeError as error:
            parts += [
                markup.text(tr("{letter}: no answer", letter=letter), "place", "h3"),
                markup.notices("warning", [str(error)]),
            ]
            continue
        chart = LevelChart()
        chart.show(fit, levels, _DAYS, _YEARS)
        table = level_words.table(levels, (_YEARS, _DAYS)) + markup.text(level_words.table_key(), "quiet")
        parts += [
            markup.text(
                f"{letter}: {rain_words.degrees(levels.place)}", "place", "h3", simulated=fit.maxima.source.simulated
            ),
            markup.text(level_words.sentence(levels, _YEARS, _DAYS), "headline"),
            markup.notices("warning", levels.warnings),
            *('<div class="pair"><div>', chart, f"</div><div>{table}</div></div>"),
        ]
    priors = "; ".join(f"{name} {number(value)}" for name, value in fit.priors.to_dict().items())
    return [
        *parts,
        markup.text(level_words.basis(fit, notes=True) + " " + tr("Its priors were: {priors}.", priors=priors), "lead"),
    ]
