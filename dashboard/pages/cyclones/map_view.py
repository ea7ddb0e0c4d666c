"""The basin's map, with its layer and its date."""

import datetime
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from dashboard.pages.cyclones.state import INTENSITY, TRACKS, CycloneState
from dashboard.plots.maps.storm_map import StormMap, basin_frame
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.fields import Picker
from dashboard.widgets.layout import narrow, stack
from dashboard.words import cyclone_words, markup
from dashboard.words.language import tr, tr_n
from engine.base.arrays import DAY, Array
from engine.cyclones.background import YEAR_DAYS
from engine.cyclones.fitting import CycloneFit
from engine.cyclones.selection import Selection
from engine.cyclones.tracks import Tracks, day_number
from engine.gauges.readings import as_date

_UNIT = 30 * 1e6  # births in 30 days on a million km²
_RECENT_DAYS = 30
_LEAST_DRAWN_CHANCE = 0.05


class MapView(pn.viewable.Viewer):
    """A click on a track chooses its storm."""

    def __init__(self, state: CycloneState) -> None:
        super().__init__()
        self._state, self._following = state, False
        self._tracks: Tracks | None = None
        self._drawn: tuple[Selection, list[int]] | None = None
        self._scaled: tuple[CycloneFit, float] | None = None
        self._pane = pn.pane.Bokeh(sizing_mode="stretch_width", height=470, margin=0, css_classes=["pluviscope-storms"])
        self._hint, self._year = markup.pane(name="storm-map"), Picker(tr("Year"), **narrow(96))
        self._title = markup.pane()
        self._day = pmui.IntSlider(
            label=tr("Date"),
            start=1,
            end=366,
            show_value=False,
            size="small",
            sizing_mode="stretch_width",
            margin=(0, 12),
        )
        self._dates = pn.Row(self._year, self._day, sizing_mode="stretch_width")
        self._draw()
        self._year.param.watch(self._dated, "value")
        self._day.param.watch(self._dated, "value")
        state.param.watch(on_next_tick(self._draw), ["selection", "found", "model", "layer", "storm", "date"])

    def __panel__(self) -> pn.Column:
        layers = {tr("Tracks"): TRACKS, tr("New storms"): INTENSITY}
        layer = pmui.Select.from_param(
            self._state.param.layer, label=tr("Map"), options=layers, description="", **narrow(190)
        )
        choices = pn.Row(layer, self._dates, sizing_mode="stretch_width", height=62)
        return stack(choices, self._title, self._pane, self._hint)

    def _dated(self, _event: Any) -> None:
        if not self._following:
            year, selection = self._year.value, self._state.selection
            day = datetime.date(year, 1, 1) + datetime.timedelta(self._day.value - 1)
            self._state.date = max(
                min(day, datetime.date(year, 12, 31), as_date(selection.last)), as_date(selection.first)
            )

    def _follow(self) -> None:
        date, selection = self._state.date, self._state.selection
        self._following = True
        years = range(as_date(selection.first).year, as_date(selection.last).year + 1)
        self._year.offer({str(year): year for year in years}, date.year)
        self._day.param.update(value=date.timetuple().tm_yday, label=cyclone_words.day_and_month(date))
        self._following = False

    def _top(self, fit: CycloneFit, cells: tuple[Array, Array]) -> float:
        """One scale for all dates: a little over the usual highest intensity at the season's peak."""
        if self._scaled is None or self._scaled[0] is not fit:
            years = np.quantile(fit.births.years - 1970, [0.2, 0.4, 0.6, 0.8, 1], method="nearest")
            days = years * YEAR_DAYS + fit.derived["peak_day"].value
            self._scaled = fit, 1.3 * _UNIT * float(np.median([fit.intensity(day, *cells).max() for day in days]))
        return self._scaled[1]

    def _draw(self) -> None:
        state, fit, storms = self._state, self._state.fit, self._state.selection.storms
        if self._tracks is not state.tracks:
            self._tracks, self._map = state.tracks, StormMap(basin_frame(state.tracks), state.choose)
            self._pane.object, self._drawn = self._map.figure, None
        self._dates.visible, shown = state.layer == INTENSITY, np.arange(len(storms))
        hint = tr("Dots mark where storms formed. Click a track to see its storm.")
        first, last = (as_date(day).year for day in (state.selection.first, state.selection.last))
        title = tr_n(
            "Track of {n:,} storm, {first}–{last}",
            "Tracks of {n:,} storms, {first}–{last}",
            len(storms),
            first=first,
            last=last,
        )
        self._follow()
        if state.layer == INTENSITY and fit is not None:
            day, window = float(day_number(np.datetime64(state.date) + DAY)), fit.births.window
            cells = self._map.cells(window)
            self._map.show_intensity(window, _UNIT * fit.intensity(day, *cells), self._top(fit, cells))
            shown = np.flatnonzero((fit.births.days < day) & (fit.births.days >= day - _RECENT_DAYS))
            title = tr("The rate of new storms on {date}", date=cyclone_words.whole_date(state.date))
            hint = tr(
                "The model's rate of new storms inside the dashed line at the end of this day, given all earlier "
                "storms. The tracks are of those that formed in the last {days:d} days.",
                days=_RECENT_DAYS,
            )
        else:
            self._map.hide_intensity()
            hint = tr("The rate of new storms needs a fit.") if state.layer == INTENSITY else hint
        if self._drawn != (drawn := (state.selection, shown.tolist())):
            self._drawn = drawn
            self._map.show_tracks(storms, shown)
        chosen = state.chosen if state.chosen in drawn[1] else None
        link = fit.likeliest_parent(chosen) if fit and chosen is not None else None
        parent = storms[link[0]] if link and link[1] >= _LEAST_DRAWN_CHANCE else None
        self._map.show_chosen(None if chosen is None else storms[chosen], parent)
        self._title.object = markup.text(title, tag="h3", simulated=state.selection.source.simulated)
        hints = [hint, *[tr("The dotted line leads to the storm that most likely triggered it.")] * bool(parent)]
        self._hint.object = markup.text(" ".join(hints), "quiet")
