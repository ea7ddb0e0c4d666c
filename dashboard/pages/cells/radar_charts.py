"""A fit to radar against what the radar saw, and its posteriors."""

from collections.abc import Callable
from functools import partial

import numpy as np
import panel as pn
from bokeh.models import FixedTicker

from dashboard.plots import theme
from dashboard.plots.captions import caption
from dashboard.plots.charts.chart import Chart
from dashboard.plots.charts.lines import Curve, LineChart
from dashboard.widgets.layout import columns, stack, tiles
from dashboard.words import cell_words, markup, rain_words
from dashboard.words.language import depth, depth_unit, number, tr
from engine.base.arrays import Array
from engine.base.estimate import TAILS, Estimate
from engine.cells import patterns
from engine.cells.ellipses.fit import RadarFit, reported
from engine.cells.ellipses.summaries import NAMES
from engine.numerics.marginals import densities

_RATES = "mean", "deviation"


def _summary_labels() -> dict[str, str]:
    """Those of the summaries that are no correlations."""
    return {
        "mean": tr("Mean rain ({unit}/h)", unit=depth_unit()),
        "deviation": tr("Standard deviation ({unit}/h)", unit=depth_unit()),
        "dry_probability": tr("Dry share"),
        "dry_to_wet": tr("Dry over wet pixels"),
        "wet_area_mean": tr("Wet share of a frame"),
        "wet_area_deviation": tr("Its standard deviation"),
    }


def _range(runs: Array) -> Array:
    return np.quantile(runs, [0.5, *TAILS], axis=0)


class _Posterior(Chart):
    def __init__(self, parameter: str) -> None:
        self._log, self._is_rain = parameter != "size_correlation", parameter in cell_words.RATES
        super().__init__(f"posterior-{parameter}", "", 96, x_axis_type="log" if self._log else "linear")
        self._title, self._curves = (
            cell_words.ellipse_labels()[parameter],
            self._source("curves", "value", "prior", "posterior"),
        )
        for name, colour in (("prior", theme.ORANGE), ("posterior", theme.BLUE)):
            self.figure.varea(
                "value", 0, name, source=self._curves, color=colour, alpha=0.3 if name == "prior" else 0.75
            )
        self.figure.update(min_border_left=12, min_border_right=12)
        self.figure.yaxis.visible = self.figure.ygrid.visible = False
        self.figure.xaxis.ticker = FixedTicker()

    def show(self, prior: Array, posterior: Array) -> None:
        if self._is_rain:
            prior, posterior = depth(prior), depth(posterior)
        found = densities(prior, posterior, self._log)
        self._curves.data = {"value": found.values, "prior": found.prior, "posterior": found.posterior}
        self._frame(found.values[0], found.values[-1], 1)
        ticks = self.figure.xaxis.ticker.ticks = [
            float(f"{each:.2g}") for each in found.values[len(found.values) // 6 :: len(found.values) // 3]
        ]
        self.figure.xaxis.major_label_overrides = {each: number(each) for each in ticks}
        self._caption.object = caption(self._title, {})


class RadarCharts(pn.viewable.Viewer):
    """A band holds 90% of the fit's simulations."""

    def __init__(self) -> None:
        super().__init__()
        self._apart = LineChart("radar-pairs", tr("correlation"), tr("km apart"), 1, 220)
        self._depths = LineChart("radar-depths", depth_unit(), tr("minutes"), len(patterns.RARITIES), 220)
        self._parameters, self._summaries = (
            markup.pane(name="radar-parameters", margin=(14, 0)),
            markup.pane(name="radar-summaries", margin=(14, 0)),
        )
        self._densities: dict[str, _Posterior] = {}
        self._heading, self._tiles = markup.pane(margin=(12, 0, 0, 0)), stack()

    def __panel__(self) -> pn.Column:
        tables = columns(self._parameters, self._summaries)
        return stack(columns(self._apart, self._depths), self._heading, self._tiles, tables)

    def show(self, fit: RadarFit) -> None:
        """A preview has no posteriors."""
        grid, seen, runs = fit.field.lattice, fit.observed, fit.predicted
        rows = [*_range(runs["correlations"]), seen["correlations"]]
        curve = Curve(tr("fit, 90% of simulations"), patterns.separations(grid), *rows)
        self._apart.show(tr("Correlation against distance"), [curve], tr("radar"))
        minutes, depths = (
            grid.step_minutes * patterns.durations(grid),
            depth(np.array([*_range(runs["depths"]), seen["depths"]])),
        )
        curves = [
            Curve(tr("1 pixel in {count:,}", count=n), minutes, *depths[:, k]) for k, n in enumerate(patterns.RARITIES)
        ]
        self._depths.show(tr("Rain that few pixels pass; dots are radar"), curves)
        self._parameters.object = markup.text(tr("Parameters"), tag="h3") + markup.table(
            [tr("Parameter"), tr("Estimate"), tr("90% interval")], cell_words.radar_rows(fit), style="tight"
        )
        self._show_summaries(fit)
        self._show_posteriors(fit)

    def _show_summaries(self, fit: RadarFit) -> None:
        rows, labels, (_, low, high) = [], _summary_labels(), _range(fit.predicted["summaries"])
        for k, name in sorted(enumerate(NAMES), key=lambda pair: pair[1] not in labels):
            show: Callable[[float], str] = cell_words.rain if name in _RATES else rain_words.figure
            if not (words := labels.get(name)):
                words, show = (
                    tr("Correlation at {lag}", lag=name.removeprefix("correlation").replace(",", "; ")),
                    partial(number, spec=".3f"),
                )
            seen = Estimate(fit.observed["summaries"][k], low[k], high[k])
            rows.append((name, [words, show(seen.mean), cell_words.span(seen, show)]))
        marked = [(k, 1) for k, (name, _) in enumerate(rows) if name in fit.misses and not fit.preview]
        self._summaries.object = (
            markup.text(tr("The {count:d} summaries", count=len(NAMES)), tag="h3")
            + markup.table(
                [tr("Summary"), tr("Radar"), tr("90% of simulations")], [row for _, row in rows], marked, "tight"
            )
            + markup.text(
                tr(
                    "A correlation is with the rain so many pixels east, pixels north and frames later. "
                    "No simulation reached a bold value."
                ),
                "quiet",
            )
        )

    def _show_posteriors(self, fit: RadarFit) -> None:
        names = () if fit.preview else reported(fit.variant)
        keys = {tr("before (prior)"): theme.ORANGE, tr("after (posterior)"): theme.BLUE}
        self._heading.object = caption(tr("What the radar tells of each parameter"), keys) if names else ""
        for name in names:
            if name not in self._densities:
                self._densities[name] = _Posterior(name)
            self._densities[name].show(fit.prior_draws[name], fit.draws[name])
        self._tiles.objects = [tiles(*(self._densities[name] for name in names))] if names else []
