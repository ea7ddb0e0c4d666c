"""Each region's mean number of heavy days."""

from functools import partial

import panel as pn

from dashboard.pages.explore.exports import regions_csv
from dashboard.session.state import SETTINGS, Session
from dashboard.session.task import Task
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.layout import download, stack
from dashboard.widgets.map_panel import MapPanel
from dashboard.widgets.progress import progress_bar
from dashboard.words import markup, rain_words
from dashboard.words.language import number, tr
from engine import Fit, Period, RegionMean, region_means


def _row(mean: RegionMean) -> list[str]:
    if mean.days is None:
        return [mean.name, "–", "–", "0%"]
    middle, low, high = (number(value, ".1f") for value in (mean.days.mean, mean.days.low, mean.days.high))
    return [mean.name, middle, tr("{low} to {high}", low=low, high=high), f"{mean.covered:.0%}"]


class RegionPanel(pn.viewable.Viewer):
    """Follows the map's year and months, in the background. It is hidden until there are regions and a map."""

    def __init__(self, session: Session, map_panel: MapPanel) -> None:
        super().__init__()
        self._session, self._map, self._task = session, map_panel, Task("region-means")
        self._last: tuple[list[RegionMean], Fit, Period] | None = None
        self._table = markup.pane(name="regions")
        self._save = download(tr("Save as CSV"), "regions.csv", lambda: regions_csv(*self._last) if self._last else "")
        self._column = stack(progress_bar(self._task), self._table, self._save, visible=False, margin=(0, 0, 10, 0))
        start, self._redraw = on_next_tick(self._start), on_next_tick(self._draw)
        start()
        session.param.watch(start, ["regions", "fit", "season", "interpolation"])
        map_panel.param.watch(start, ["year", "part"])
        session.param.watch(self._redraw, SETTINGS)
        self._task.param.watch(self._redraw, ["running", "problem"])

    def __panel__(self) -> pn.Column:
        return self._column

    def _start(self) -> None:
        session, fit, period, self._last = self._session, self._session.fit, self._map.period, None
        self._task.cancel()
        self._column.visible = bool(session.regions and session.mapper)
        if self._column.visible:
            rasters = {name: session.rasters[name] for name in fit.events.site_covariates}
            settings = {"period": period, "interpolation": session.interpolation, "covariates": rasters}
            self._task.start(
                partial(region_means, fit, session.regions, seed=session.seed, **settings),
                partial(self._arrived, fit, period),
            )
        self._draw()

    def _arrived(self, fit: Fit, period: Period, means: list[RegionMean]) -> None:
        self._last = means, fit, period
        self._redraw()

    def _draw(self) -> None:
        html, self._save.visible = markup.notices("error", [self._task.problem]), self._last is not None
        if self._last is not None:
            means, fit, period = self._last
            title = tr("Mean heavy days by region, {period:words}", period=fit.events.months.name(period))
            html += markup.text(title, tag="h2", simulated=fit.events.source.simulated, stale=self._session.stale)
            html += markup.table(
                [tr("Region"), tr("Days"), tr("90% interval"), tr("Covered")], map(_row, means), style="short"
            )
            html += markup.notices("warning", rain_words.region_warnings(means, fit, period))
        self._table.object = html
