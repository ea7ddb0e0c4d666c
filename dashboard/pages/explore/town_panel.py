"""Every town within the gauges' reach, with its number of heavy days."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from dashboard import asset
from dashboard.pages.explore.exports import count_at_towns, towns_csv
from dashboard.session.state import SETTINGS, Session
from dashboard.session.task import Task
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.layout import download, stack
from dashboard.widgets.progress import progress_bar
from dashboard.words import markup, rain_words
from dashboard.words.language import number, told, tr, tr_n
from dashboard.words.town_words import town_area
from engine import Fit, Period
from engine.geography.towns import CREDIT, Town
from engine.heavy_rain.results.tables import PlaceCount


class SortedTable(JSComponent):
    """A click on a heading sorts by it. One on a row's name sends the row's index."""

    header = param.List(doc="The columns' titles. The first holds names, and the others numbers.")
    rows = param.List(doc="For each row its `cells`, the `keys` by which they sort, and a `hint` for its name.")
    cut_note = param.String(doc="Shown if not all rows are listed. The number of those that are takes the place of {}.")

    _esm = asset("sorted_table.js").read_text(encoding="utf-8")
    _stylesheets = [markup.style_sheet()]  # noqa: RUF012


def _row(town: Town, count: PlaceCount) -> dict[str, Any]:
    average, typical, days = count.average, count.typical, rain_words.days
    numbers = [days(typical.mean), f"{days(average.low)}–{days(average.high)}", f"{typical.low:.0f}–{typical.high:.0f}"]
    return {
        "cells": [
            town.name + " *" * bool(count.warnings),
            number(town.population, ",") if town.population else "–",
            *numbers,
        ],
        "keys": [town.name, town.population, typical.mean, average.low, typical.high],
        "hint": " ".join([f"{town.name}, {town_area(town)}.", *map(told, count.warnings)]),
    }


class TownPanel(pn.viewable.Viewer):
    """Counts in the background, and only while it is `shown`."""

    shown = param.Boolean(True, doc="Whether its tab is open.")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._task = session, Task("towns")
        self._asked: object = None
        self._last: tuple[Sequence[tuple[Town, PlaceCount]], Fit] | None = None
        self._words = markup.pane(name="town-words")
        header = [tr("Town"), tr("People"), tr("Days"), tr("90% sure"), tr("9 years in 10")]
        cut = tr("Only the first {n} in this order are listed. The CSV file holds them all.", n="{}")
        self._table = SortedTable(
            header=header, cut_note=cut, sizing_mode="stretch_width", margin=0, css_classes=["pluviscope-towns"]
        )
        self._table.on_msg(self._choose)
        self._save = download(
            tr("Save towns as CSV"), "towns.csv", lambda: towns_csv(*self._last) if self._last else ""
        )
        start, self._redraw = on_next_tick(self._start), on_next_tick(self._draw)
        self._start()
        session.param.watch(start, ["fit", "interpolation", "rasters"])
        self.param.watch(start, "shown")
        session.param.watch(self._redraw, SETTINGS)
        self._task.param.watch(self._redraw, ["running", "problem"])

    def __panel__(self) -> pn.Column:
        return stack(progress_bar(self._task), self._words, self._save, self._table)

    def _start(self) -> None:
        session, fit = self._session, self._session.fit
        asked = fit, session.interpolation, session.rasters
        if not self.shown or (asked == self._asked and (self._last or self._task.running)):
            return
        self._asked, self._last = asked, None
        self._task.cancel()
        if fit is not None:
            rasters = {name: session.rasters[name] for name in fit.events.site_covariates if name in session.rasters}
            work = partial(
                count_at_towns, fit, interpolation=session.interpolation, covariates=rasters, seed=session.seed
            )
            self._task.start(work, partial(self._arrived, fit))
        self._draw()

    def _arrived(self, fit: Fit, counts: Sequence[tuple[Town, PlaceCount]]) -> None:
        self._last, self._table.rows = (counts, fit), [_row(*each) for each in counts]
        self._draw()

    def _choose(self, event: Any) -> None:
        if self._last and event.data in range(len(self._last[0])):
            town = self._last[0][int(event.data)][0]
            self._session.place = town.latitude, town.longitude

    def _draw(self) -> None:
        html = markup.notices("error", [self._task.problem])
        self._table.visible = self._save.visible = bool(self._last and self._last[0])
        if self._last is not None:
            counts, fit = self._last
            title = rain_words.heavy_days(fit.events.threshold, fit.events.months.covered())
            meaning = tr(
                "The mean over the record lies in the first range, with a chance of 90%. Single years differ more: "
                "9 in 10 lie in the second."
            )
            badges = {"simulated": fit.events.source.simulated, "stale": self._session.stale}
            html += markup.text(title, "place", "h2", meaning=meaning, **badges)
            reach = tr_n(
                "The gauges reach {n:,} town. Choose it to mark it on the map.",
                "The gauges reach {n:,} towns. Choose one to mark it on the map.",
                len(counts),
            )
            html += markup.text(
                f"{reach} {told(CREDIT)}" if counts else tr("No town lies within reach of the gauges."), "quiet"
            )
            marked = tr(
                "A town marked * lies far above or below every gauge, so its number is less sure than it looks."
            )
            marked *= any(count.warnings for _, count in counts)
            html += markup.notices("warning", [*fit.warnings_for(Period()), marked])
        elif self._session.fit is None:
            html += markup.text(tr("Once the model is fitted, this lists every town that the gauges reach."), "quiet")
        self._words.object = html
