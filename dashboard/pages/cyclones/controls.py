"""The Cyclones page's sidebar: the tracks, the filters and the model."""

from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

import engine
from dashboard import cyclone_words, markup
from dashboard.fields import COMPACT, NumberField, Picker
from dashboard.layout import stack
from dashboard.pages.cyclones.state import CycloneState
from dashboard.sidebar.controls import section
from dashboard.task import Task
from dashboard.ticks import on_next_tick
from dashboard.uploads import upload
from engine import catalogue
from engine.cyclones.demo import DEMO_TRACKS
from engine.cyclones.fitting import CANDIDATES
from engine.cyclones.sources import load_tracks
from engine.sources import DEMO

ATLANTIC, _OWN = "atlantic", "own"
_BACKGROUNDS = {"Smoothed from other years": "smoothed", "Uniform, as in the paper": "uniform"}


class TrackPicker(pn.viewable.Viewer):
    """Offers the simulated basin, the Atlantic if it is on disk, and the user's own file."""

    def __init__(self, state: CycloneState, key: str) -> None:
        super().__init__()
        self._state, self._task, self._key = state, Task("tracks"), key
        self._loaded = {key: state.tracks}
        self._select, self._about = Picker("Tracks", **COMPACT), markup.pane(name="tracks", margin=(0, 4, 6, 4))
        self._fetch = pmui.Button(
            label="Fetch real tracks (Atlantic)", icon="download", disable_elevation=True, **COMPACT
        )
        self._fetch.on_click(
            lambda _: self._task.start(partial(engine.fetch, ATLANTIC), lambda _: self._load(ATLANTIC))
        )
        refuse = partial(setattr, self._task, "problem")
        self._upload = upload("Open a HURDAT2 file", lambda files: self._load(_OWN, files[0]), refuse, **COMPACT)
        self._draw()
        self._select.param.watch(self._chosen, "value")
        self._redraw = on_next_tick(self._draw)
        self._task.param.watch(self._redraw, ["running", "problem"])

    def __panel__(self) -> pn.Column:
        return stack(self._select, self._about, self._fetch, self._upload, self._task)

    def _chosen(self, event: Any) -> None:
        if event.new != self._key:
            self._open(event.new, self._loaded[event.new]) if event.new in self._loaded else self._load(event.new)

    def _load(self, key: str, file: Any = None) -> None:
        self._task.start(partial(load_tracks, file or key), partial(self._open, key))

    def _open(self, key: str, tracks: engine.Tracks) -> None:
        self._task.cancel()
        self._key, self._loaded[key], self._task.problem = key, tracks, ""
        self._state.open(tracks)
        self._redraw()

    def _draw(self) -> None:
        options, tracks = {DEMO_TRACKS.title: DEMO}, self._state.tracks
        if catalogue.locate(ATLANTIC):
            options[catalogue.TRACKS[ATLANTIC].source.title] = ATLANTIC
        if _OWN in self._loaded:
            options[self._loaded[_OWN].source.title] = _OWN
        if not self._task.running:
            self._select.offer(options, self._key)
        self._fetch.visible = ATLANTIC not in options.values() and not self._task.running
        years = "–".join(str(day.astype("datetime64[Y]")) for day in tracks.span)
        self._about.object = markup.text(f"{len(tracks.storms):,} storms, {years}. {tracks.source.credit}", "quiet")
        self._about.object += markup.notices("error", [self._task.problem])


class Filters(pn.viewable.Viewer):
    """The rule that keeps storms."""

    def __init__(self, state: CycloneState) -> None:
        super().__init__()
        self._state, self._following = state, False
        self._dates = {
            name: pmui.TextInput(label=label, **COMPACT)
            for name, label in (("first", "Formed from"), ("last", "Formed to"))
        }
        self._records = NumberField(
            "Fewest records", None, lambda n: self._set(min_records=int(n) if n % 1 == 0 else n)
        )
        self._wind = NumberField("Least peak wind (knots)", None, lambda knots: self._set(min_wind=knots))
        self._tropical = pmui.Checkbox(label="Count only tropical records", size="small", margin=(0, 4))
        self._problem = markup.pane(name="filters", margin=(0, 4))
        self._follow()
        for name, widget in {**self._dates, "tropical_only": self._tropical}.items():
            widget.param.watch(partial(self._changed, name), "value")
        state.param.watch(self._follow, "selection")

    def __panel__(self) -> pn.Column:
        dates = pn.Row(*self._dates.values(), sizing_mode="stretch_width")
        return section("Storms", dates, self._problem, self._records, self._tropical, self._wind)

    def _set(self, **changes: Any) -> None:
        self._state.set_rule(replace(self._state.rule, **changes))

    def _changed(self, name: str, event: Any) -> None:
        if not self._following:
            try:
                self._set(**{name: event.new.strip() or None if name in self._dates else event.new})
                self._problem.object = ""
            except engine.PluviscopeError as error:
                self._problem.object = markup.notices("error", [str(error)])

    def _follow(self, *_events: Any) -> None:
        self._following, selection = True, self._state.selection
        for name, widget in self._dates.items():
            widget.value = str(getattr(selection, name))
        self._records.show(selection.rule.min_records)
        self._wind.show(selection.rule.min_wind)
        self._tropical.value, self._problem.object, self._following = selection.rule.tropical_only, "", False


def controls(state: CycloneState, key: str) -> pn.Column:
    """From the tracks down to the model. `key` names the tracks that are open."""
    models = {cyclone_words.title(name): name for name in CANDIDATES}
    choices = (
        pmui.Select.from_param(state.param.model, label="Model shown", options=models, description="", **COMPACT),
        pmui.Select.from_param(
            state.param.background, label="Background", options=_BACKGROUNDS, description="", **COMPACT
        ),
    )
    return stack(TrackPicker(state, key), Filters(state), section("Model", *choices), margin=(10, 8))
