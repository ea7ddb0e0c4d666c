"""The Cyclones page's sidebar: the tracks, the filters and the model."""

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

import engine
from dashboard.pages.cyclones.state import ATLANTIC, BEST, OWN, CycloneState
from dashboard.session.task import Task
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.fields import COMPACT, FULL_WIDTH, NumberField, Picker
from dashboard.widgets.layout import bar, fold, stack
from dashboard.widgets.progress import progress_bar
from dashboard.widgets.sidebar.controls import section
from dashboard.widgets.uploads import Upload
from dashboard.words import cyclone_words, markup
from dashboard.words.language import told, tr, tr_n
from engine.base.inputs import InputFile
from engine.base.wording import say
from engine.cyclones.demo import DEMO_TRACKS
from engine.cyclones.fitting import CANDIDATES
from engine.datasets import catalogue
from engine.datasets.sources import DEMO
from engine.datasets.tracks import load_tracks

_NUMBERS = {
    "min_wind": say("Least peak wind (knots)"),
    "min_records": say("Fewest records of a storm"),
    "wind_unit": say("The paper's unit of wind (knots)"),
}


class TrackPicker(pn.viewable.Viewer):
    """Offers the simulated basin, the Atlantic if it is on disk, and the user's own file."""

    def __init__(self, state: CycloneState) -> None:
        super().__init__()
        self._state, self._task = state, Task("tracks")
        self._select, self._about = Picker(tr("Tracks"), **COMPACT), markup.pane(name="tracks", margin=(0, 4, 6, 4))
        self._fetch = pmui.Button(
            label=tr("Fetch real tracks (Atlantic)"), icon="download", disable_elevation=True, **COMPACT
        )
        self._fetch.on_click(
            lambda _: self._task.start(partial(engine.fetch, ATLANTIC), lambda _: state.open(ATLANTIC))
        )
        look = {"css_classes": ["pluviscope-track-file"], **FULL_WIDTH}
        self._upload = Upload(tr("Open a HURDAT2 file"), self._read, partial(setattr, self._task, "problem"), **look)
        self._draw()
        self._select.param.watch(self._chosen, "value")
        redraw = on_next_tick(self._draw)
        self._task.param.watch(redraw, ["running", "problem"])
        state.param.watch(redraw, "selection")

    def __panel__(self) -> pn.Column:
        return stack(self._select, self._about, self._fetch, self._upload, progress_bar(self._task))

    def _read(self, files: list[InputFile]) -> None:
        self._task.start(partial(load_tracks, files[0]), self._state.open_own)

    def _chosen(self, event: Any) -> None:
        if event.new != self._state.data:
            self._task.cancel()
            self._task.problem = ""
            self._state.open(event.new)

    def _draw(self) -> None:
        state, options, tracks = self._state, {told(DEMO_TRACKS.title): DEMO}, self._state.tracks
        if catalogue.locate(ATLANTIC):
            options[told(catalogue.TRACKS[ATLANTIC].source.title)] = ATLANTIC
        if state.own is not None:
            options[state.own.source.title] = OWN
        self._select.offer(options, state.data)
        self._fetch.visible = ATLANTIC not in options.values() and not self._task.running
        years = "–".join(str(day.astype("datetime64[Y]")) for day in tracks.span)
        size = tr_n("{n:,} storm, {years}.", "{n:,} storms, {years}.", len(tracks.storms), years=years)
        self._about.object = markup.text(f"{size} {told(tracks.source.credit)}", "quiet")
        self._about.object += markup.notices("error", [self._task.problem])


class Choices(pn.viewable.Viewer):
    """The rule that keeps storms, and the model."""

    def __init__(self, state: CycloneState) -> None:
        super().__init__()
        self._state, self._problem = state, markup.pane(name="filters", margin=(0, 4))
        self._numbers = {
            name: NumberField(told(label), None, partial(setattr, state, name), margin=(9, 4))
            for name, label in _NUMBERS.items()
        }
        self._dates = {
            name: pmui.TextInput(label=label, styles={"flex": "1 1 7.5rem"}, **COMPACT)
            for name, label in (("first", tr("Formed from")), ("last", tr("Formed to")))
        }
        self._following = False
        self._follow()
        for name, widget in self._dates.items():
            widget.param.watch(partial(self._dated, name), "value")
        state.param.watch(on_next_tick(self._follow), ["selection", "refused", "wind_unit"])

    def __panel__(self) -> pn.Column:
        choices, numbers, look = self._state.param, self._numbers, {"description": "", **COMPACT}
        models = {tr("The one that fits best"): BEST, **{cyclone_words.title(name): name for name in CANDIDATES}}
        backgrounds = {tr("As in the other years"): "smoothed", tr("Evenly, as in the paper"): "uniform"}
        knots = markup.pane(
            markup.text(tr("A knot is 1.85 km/h. A hurricane has 64 knots or more."), "quiet"), margin=(0, 4)
        )
        records = markup.text(tr("A record is a storm's position and wind, usually noted every six hours."), "quiet")
        dates = bar(*self._dates.values())
        expert = (
            numbers["min_records"],
            markup.pane(records, margin=(0, 4)),
            pmui.Checkbox.from_param(choices.tropical_only, label=tr("Count only tropical records"), **look),
            pmui.Select.from_param(
                choices.background, label=tr("Where storms form untriggered"), options=backgrounds, **look
            ),
            numbers["wind_unit"],
        )
        return stack(
            section(tr("Storms"), dates, numbers["min_wind"], self._problem, knots),
            section(
                tr("Model"), pmui.Select.from_param(choices.model, label=tr("Model shown"), options=models, **look)
            ),
            fold(tr("Records and background"), *expert),
        )

    def _dated(self, name: str, event: Any) -> None:
        if not self._following:
            setattr(self._state, name, event.new)

    def _follow(self) -> None:
        state, self._following = self._state, True
        for name, widget in self._dates.items():
            if not state.refused:
                widget.value = str(getattr(state.selection, name))
        for name, field in self._numbers.items():
            field.show(round(getattr(state, name), 2))
        self._problem.object, self._following = markup.notices("error", [state.refused]), False


def controls(state: CycloneState) -> pn.Column:
    """From the tracks down to the model."""
    return stack(TrackPicker(state), Choices(state), margin=(10, 8))
