"""Loading the regions to draw and to average over."""

from functools import partial

import panel as pn
import panel_material_ui as pmui

from dashboard.session.state import Session
from dashboard.session.task import Task
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.fields import FULL_WIDTH
from dashboard.widgets.progress import progress_bar
from dashboard.widgets.sidebar.controls import section, show_in
from dashboard.widgets.uploads import Upload
from dashboard.words import markup
from dashboard.words.language import tr
from engine.base.inputs import InputFile
from engine.geography.regions import parse_regions


class RegionPicker(pn.viewable.Viewer):
    """A file that cannot be read leaves the last regions in place."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._task = session, Task("regions")
        refuse = partial(setattr, self._task, "problem")
        self._button = Upload(
            tr("Load polygons"), self._take, refuse, css_classes=["pluviscope-region-file"], **FULL_WIDTH
        )
        self._words = markup.pane(name="region-words", margin=(0, 4))
        clip = pmui.Checkbox.from_param(
            session.param.clip, label=tr("Clip the map to them"), description="", size="small", margin=(0, 4)
        )
        remove = pmui.Button(label=tr("Remove"), variant="text", size="small", margin=0, align="center")
        remove.on_click(lambda _: setattr(session, "regions", ()))
        self._loaded, self._once_loaded = pn.Row(), (clip, remove)
        self._draw()
        redraw = on_next_tick(self._draw)
        session.param.watch(redraw, "regions")
        self._task.param.watch(redraw, "problem")

    def __panel__(self) -> pn.Column:
        meaning = tr("Load the borders of districts or river basins, to draw them and to get a mean for each.")
        return section(
            tr("Regions"), self._button, progress_bar(self._task), self._words, self._loaded, meaning=meaning
        )

    def _take(self, files: list[InputFile]) -> None:
        self._task.start(
            partial(parse_regions, files[0].name, files[0].content), partial(setattr, self._session, "regions")
        )

    def _draw(self) -> None:
        show_in(self._loaded, bool(self._session.regions), *self._once_loaded)
        hint = "" if self._session.regions else markup.text(tr("GeoJSON, GeoPackage or a zipped shapefile."), "quiet")
        self._words.object = hint + markup.notices("error", [self._task.problem])
