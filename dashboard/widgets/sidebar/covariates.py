"""The covariates of a fit, and where a place and the map get their values from."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from uuid import uuid4

import panel as pn
import panel_material_ui as pmui

import engine
from dashboard.session.state import Session
from dashboard.session.task import Task
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.fields import FULL_WIDTH, NumberField
from dashboard.widgets.progress import progress_bar
from dashboard.widgets.sidebar.controls import Choice, section
from dashboard.widgets.uploads import Upload
from dashboard.words import markup
from dashboard.words.language import tr, tr_as
from dashboard.words.terrain_words import terrain_used
from engine.datasets import catalogue
from engine.heavy_rain.observed.covariates import check_raster
from engine.heavy_rain.observed.events import AUTO, OFF, ON
from engine.spatial.neighbours import gauge_at

_ONI = "oni"
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")  # other formats can point at files on the server


def _label(name: str) -> str:
    if name != _ONI:
        return tr("Use {name}", name=name)
    return tr("Use El Niño (ONI)") if catalogue.locate(_ONI) else tr("Fetch and use El Niño (ONI)")


class TerrainPicker(pn.viewable.Viewer):
    """Whether the built-in terrain is used, and what the fit made of it."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._words = session, markup.pane(name="terrain-used", margin=(2, 4, 4, 4))
        labels = {AUTO: tr_as("terrain", "Auto"), ON: tr_as("terrain", "On"), OFF: tr_as("terrain", "Off")}
        self._choice = Choice("terrain", labels, session.set_terrain)
        meaning = tr(
            "Hills change the rain, so the model can use a built-in map of heights. It can also use El Niño, a warming "
            "of the Pacific that shifts the rains, as measured by the index ONI."
        )
        self._section = section(tr("Terrain"), self._choice.widget, self._words, meaning=meaning)
        self._follow()
        session.param.watch(on_next_tick(self._follow), ["events", "model_name", "fit", "interpolation"])

    def __panel__(self) -> pn.Column:
        return self._section

    def _follow(self) -> None:
        session, fit = self._session, self._session.fit
        self._section.visible = session.model.takes_covariates
        self._choice.show(session.events.terrain)
        current = fit and fit.events.terrain == session.events.terrain and terrain_used(fit)
        if current and fit.blends(session.interpolation) and fit.events.relief:
            current = tr("Weights by distance pass over the terrain between the gauges. Kriged weights follow it.")
        self._words.object = markup.text(current or tr("Under Auto, the gauges decide whether it matters."), "quiet")


class CovariatePicker(pn.viewable.Viewer):
    """A box for ONI, which is downloaded when it is first ticked, and one for each numeric column of the stations."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._task, self._following = session, Task("series"), False
        self._boxes: dict[str, pmui.Checkbox] = {}
        self._list, self._problem = pn.Column(sizing_mode="stretch_width"), markup.pane(name="covariates")
        self._column = pn.Column(self._list, progress_bar(self._task), self._problem, sizing_mode="stretch_width")
        self._build()
        session.param.watch(self._build, "network")
        session.param.watch(self._follow, ["events", "model_name"])
        self._task.param.watch(on_next_tick(self._follow), ["running", "problem"])

    def __panel__(self) -> pn.Column:
        return self._column

    def _build(self, *_events: Any) -> None:
        self._task.cancel()
        self._task.problem, look = "", {"size": "small", "margin": (0, 4), "sx": {"& span": {"fontSize": 14}}}
        names = dict.fromkeys([_ONI, *self._session.network.stations.covariates])
        self._boxes = {name: pmui.Checkbox(label=_label(name), **look) for name in names}
        for box in self._boxes.values():
            box.param.watch(self._ticked, "value")
        self._list.objects = list(self._boxes.values())
        self._follow()

    def _follow(self, *_events: Any) -> None:
        self._column.visible = self._session.model.takes_covariates
        self._boxes[_ONI].label = _label(_ONI)
        self._problem.object = markup.notices("error", [self._task.problem])
        if not self._task.running:
            self._following = True
            for name, box in self._boxes.items():
                box.value = name in self._session.events.covariate_names
            self._following = False

    def _ticked(self, _result: Any) -> None:
        names = [name for name, box in self._boxes.items() if box.value]
        if self._following or set(names) == set(self._session.events.covariate_names):
            return
        if _ONI in names and not catalogue.locate(_ONI):
            self._task.start(partial(engine.fetch, _ONI), self._ticked)
            return
        try:
            self._session.set_covariates(names)
            self._task.problem = ""
        except engine.PluviscopeError as error:
            self._task.problem = str(error)
            self._follow()


class SiteValues(pn.viewable.Viewer):
    """For each site covariate of the fit: the place's value, and a button that takes a raster for the map."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._folder: TemporaryDirectory[str] | None = None
        self._fields: dict[str, NumberField] = {}
        self._list, self._problem = pn.Column(sizing_mode="stretch_width"), markup.pane(name="raster")
        self._follow()
        session.param.watch(on_next_tick(self._follow, minor=True), ["fit", "place", "rasters"])
        if pn.state.curdoc is not None:
            pn.state.curdoc.on_session_destroyed(lambda _context: self._folder and self._folder.cleanup())

    def __panel__(self) -> pn.Column:
        return pn.Column(self._list, self._problem, sizing_mode="stretch_width")

    def _follow(self) -> None:
        session, events = self._session, self._session.shown_events
        if tuple(self._fields) != events.site_covariates:
            self._fields = {
                name: NumberField(tr("{name} here", name=name.capitalize()), None, partial(self._typed, name))
                for name in events.site_covariates
            }
            self._list.objects = [part for name, field in self._fields.items() for part in (field, self._upload(name))]
            self._problem.object = ""
        gauge, values = gauge_at(events.stations, *session.shown_place), session.site_values
        for name, field in self._fields.items():
            field.widget.disabled = gauge is not None
            field.show(values.get(name) if gauge is None else events.stations.covariates[name][gauge])

    def _typed(self, name: str, value: float) -> None:
        self._session.typed_values = {**self._session.typed_values, name: value}

    def _upload(self, name: str) -> Upload:
        look = {"css_classes": ["pluviscope-raster-file"], **FULL_WIDTH}
        return Upload(
            tr("Raster of {name}", name=name),
            lambda files: self._uploaded(name, files[0].content),
            self._refuse,
            **look,
        )

    def _refuse(self, words: str) -> None:
        self._problem.object = markup.notices("error", [words])

    def _uploaded(self, name: str, content: bytes) -> None:
        self._folder = self._folder or TemporaryDirectory(prefix="pluviscope-")
        session, path = self._session, Path(self._folder.name, f"{uuid4().hex}.tif")
        try:
            if not content.startswith(_TIFF_MARKS):
                raise engine.PluviscopeError(tr("That file is not a GeoTIFF. Save the raster as one, and try again."))
            path.write_bytes(content)
            check_raster(session.shown_events, name, path)
        except engine.PluviscopeError as error:
            path.unlink(missing_ok=True)
            self._refuse(str(error).replace(str(path), "GeoTIFF"))
            return
        self._problem.object, session.rasters = "", {**session.rasters, name: path}
        session.refit()
