"""The buttons that save a report, the project, the fit and its maps, and the one that reopens a project or a fit."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

import engine
from dashboard.pages.explore.exports import fit_file, map_file
from dashboard.pages.explore.pin_panel import TIGHT_BUTTON
from dashboard.session.contents import Contents
from dashboard.session.state import Session
from dashboard.session.task import Task
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.layout import expert, stack
from dashboard.widgets.map_panel import MapPanel
from dashboard.widgets.progress import progress_bar
from dashboard.widgets.projects import download_project, open_button
from dashboard.widgets.saver import Saver
from dashboard.words import markup
from dashboard.words.language import current_voice, told, tr, tr_as
from engine.base.wording import say

ReportWriter = Callable[..., bytes]
"""Takes `Contents`, the network to check if there is one, `progress` and `voice`."""

_MAPS = {say("Map as GeoTIFF"): ".tif", say("Map as NetCDF"): ".nc", say("Map as CSV"): ".csv"}
_PROJECT = say("Project")


class TakeAway(pn.viewable.Viewer):
    """Files are made in a worker. `buttons` are for the page to lay out."""

    def __init__(self, session: Session, map_panel: MapPanel, write_report: ReportWriter) -> None:
        super().__init__()
        self._write_report = write_report
        self._session, self._map, self._task = session, map_panel, Task("saving")
        self._saver, self._problem = Saver(), markup.pane(name="saving")
        self._report = pmui.Button(
            label=tr("Report"), disable_elevation=True, **TIGHT_BUTTON | {"variant": "contained"}
        )
        self._report.on_click(self._save_report)
        labels = {_PROJECT: told(_PROJECT), "fit": tr_as("noun", "Fit"), **{name: told(name) for name in _MAPS}}
        items = [{"label": label, "kind": kind} for kind, label in labels.items()]
        self._menu = pmui.MenuButton(label=tr("Save"), items=items, **TIGHT_BUTTON)
        self._menu.on_click(self._save_chosen)
        look = {"margin": (0, 0, 8, 0), "css_classes": ["pluviscope-reopen"]}
        reopen = open_button(tr("Open"), session, self._task, self._opened, **look)
        self.buttons = self._report, *(expert(each, sizing_mode=None) for each in (self._menu, reopen))
        self._draw()
        session.param.watch(on_next_tick(self._draw), "fit")
        self._task.param.watch(on_next_tick(self._draw), "problem")

    def __panel__(self) -> pn.Column:
        return stack(progress_bar(self._task), self._problem, self._saver)

    def _draw(self) -> None:
        self._report.disabled = self._menu.disabled = self._session.fit is None
        self._problem.object = markup.notices("error", [self._task.problem])

    def _save(self, name: str, make: Callable[..., bytes]) -> None:
        self._task.start(make, partial(self._saver.save, name))

    def _contents(self) -> Contents:
        session, chosen = self._session, self._session.shown_place
        here = [(*chosen, *session.site_values.values())] * all(pin[:2] != chosen for pin in session.pins)
        places = (*session.pins, *(here if session.place or not session.pins else []))
        rasters = {
            name: session.rasters[name] for name in session.fit.events.site_covariates if name in session.rasters
        }
        settings = session.interpolation, session.season, rasters, session.regions, session.clip, session.seed
        levels = session.extremes.fit, session.extremes.priors
        return Contents(session.fit, places, *settings, session.network.outline, self._map.contours, *levels)

    def _checked_network(self) -> engine.Network | None:
        return None if self._session.saved_fit else self._session.network

    def _save_report(self, _event: Any) -> None:
        self._save(
            "heavy-rain-report.html",
            partial(self._write_report, self._contents(), self._checked_network(), voice=current_voice()),
        )

    def _save_chosen(self, item: Any) -> None:
        kind, contents = item["kind"], self._contents()
        if kind == _PROJECT:
            download_project(self._session, self._task, self._saver, explored=True)
        elif kind in _MAPS:
            settings = {"period": self._map.period, "interpolation": contents.interpolation, "seed": contents.seed}
            settings |= {"covariates": contents.rasters, "regions": contents.regions if contents.clip else ()}
            self._save(f"heavy-rain-map{_MAPS[kind]}", partial(map_file, contents.fit, _MAPS[kind], settings))
        else:
            self._save("heavy-rain-fit.nc", partial(fit_file, contents.fit, self._checked_network()))

    def _opened(self, page: str) -> None:
        if page == "data":
            self._task.problem = tr(
                "The project is open on the Data page. Its gauges must be chosen or mended there first."
            )
