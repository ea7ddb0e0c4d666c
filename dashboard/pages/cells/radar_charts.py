"""A fit to radar against what the radar saw, and its posteriors."""

import numpy as np
import panel as pn
from bokeh.models import FixedTicker, PrintfTickFormatter

from dashboard.plots import theme
from dashboard.plots.captions import caption
from dashboard.plots.charts.chart import Chart
from dashboard.plots.charts.lines import Curve, LineChart
from dashboard.widgets.layout import columns, stack, tiles
from dashboard.words import cell_words, markup, rain_words
from engine.base.arrays import Array
from engine.base.estimate import TAILS
from engine.cells import patterns
from engine.cells.ellipses.fit import RadarFit, reported
from engine.cells.ellipses.summaries import NAMES
from engine.numerics.marginals import densities

_SUMMARIES = {
    "mean": "Mean (mm/h)",
    "deviation": "Standard deviation (mm/h)",
    "dry_probability": "Dry share",
    "dry_to_wet": "Dry over wet pixels",
    "wet_area_mean": "Wet share of a frame",
    "wet_area_deviation": "Its standard deviation",
}


def _range(runs: Array) -> Array:
    return np.quantile(runs, [0.5, *TAILS], axis=0)


class _Posterior(Chart):
    def __init__(self, parameter: str) -> None:
        self._log = parameter != "size_correlation"
        super().__init__(f"posterior-{parameter}", "", 96, x_axis_type="log" if self._log else "linear")
        self._title, self._curves = (
            cell_words.ELLIPSES[parameter],
            self._source("curves", "value", "prior", "posterior"),
        )
        for name, colour in (("prior", theme.ORANGE), ("posterior", theme.BLUE)):
            self.figure.varea(
                "value", 0, name, source=self._curves, color=colour, alpha=0.3 if name == "prior" else 0.75
            )
        self.figure.update(min_border_left=12, min_border_right=12)
        self.figure.yaxis.visible = self.figure.ygrid.visible = False
        self.figure.xaxis.update(ticker=FixedTicker(), formatter=PrintfTickFormatter(format="%s"))

    def show(self, prior: Array, posterior: Array) -> None:
        found = densities(prior, posterior, self._log)
        self._curves.data = {"value": found.values, "prior": found.prior, "posterior": found.posterior}
        self._frame(found.values[0], found.values[-1], 1)
        self.figure.xaxis.ticker.ticks = [
            float(f"{each:.2g}") for each in found.values[len(found.values) // 6 :: len(found.values) // 3]
        ]
        self._caption.object = caption(self._title, {})


class RadarCharts(pn.viewable.Viewer):
    """A band holds 90% of the fit's simulations."""

    def __init__(self) -> None:
        super().__init__()
        self._apart = LineChart("radar-pairs", "correlation", "km apart", 1, 220)
        self._depths = LineChart("radar-depths", "mm", "minutes", len(patterns.RARITIES), 220)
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
        curve = Curve("fit, 90% of runs", patterns.separations(grid), *rows)
        self._apart.show("Correlation against distance", [curve], "radar")
        minutes, depths = (
            grid.step_minutes * patterns.durations(grid),
            np.array([*_range(runs["depths"]), seen["depths"]]),
        )
        curves = [Curve(f"1 in {n:,}", minutes, *depths[:, k]) for k, n in enumerate(patterns.RARITIES)]
        self._depths.show("Depth passed at few pixels; dots are radar", curves)
        self._parameters.object = markup.text("Parameters", tag="h3") + markup.table(
            ["Parameter", "Mean", "90% interval"], cell_words.radar_rows(fit), style="tight"
        )
        self._show_summaries(fit)
        self._show_posteriors(fit)

    def _show_summaries(self, fit: RadarFit) -> None:
        rows, (_, low, high) = [], _range(fit.predicted["summaries"])
        for k in sorted(range(len(NAMES)), key=lambda k: NAMES[k] not in _SUMMARIES):
            words = _SUMMARIES.get(NAMES[k], NAMES[k].replace("correlation", "Correlation at "))
            show = rain_words.figure if NAMES[k] in _SUMMARIES else "{:.3f}".format
            rows.append((NAMES[k], [words, show(fit.observed["summaries"][k]), f"{show(low[k])} to {show(high[k])}"]))
        marked = [(k, 1) for k, (name, _) in enumerate(rows) if name in fit.misses and not fit.preview]
        self._summaries.object = (
            markup.text("The 23 summaries", tag="h3")
            + markup.table(["Summary", "Radar", "90% of runs"], [row for _, row in rows], marked, "tight")
            + markup.text("Lags are pixels east, pixels north, and frames. No run reached a bold value.", "quiet")
        )

    def _show_posteriors(self, fit: RadarFit) -> None:
        names = () if fit.preview else reported(fit.variant)
        keys = {"prior": theme.ORANGE, "posterior": theme.BLUE}
        self._heading.object = caption("What the radar tells of each parameter", keys) if names else ""
        for name in names:
            if name not in self._densities:
                self._densities[name] = _Posterior(name)
            self._densities[name].show(fit.prior_draws[name], fit.draws[name])
        self._tiles.objects = [tiles(*(self._densities[name] for name in names))] if names else []
