"""The project that the page's gauges belong to: its name, Save and Open, and the other projects."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.session import hosting
from dashboard.session.keeper import GoTo
from dashboard.session.state import Session
from dashboard.session.task import Task
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.layout import bar, narrow, stack
from dashboard.widgets.projects import ProjectList, download_project, open_button, safety
from dashboard.widgets.saver import Saver
from dashboard.words import markup
from dashboard.words.language import told, tr


class ProjectBar(pn.viewable.Viewer):
    """A project is opened under the progress bar of the dropped files, so that the one cancels the other."""

    def __init__(self, session: Session, go_to: GoTo) -> None:
        super().__init__()
        self._session, task, saver = session, session.bench.loading, Saver()
        self._saving = Task("project")
        self._name = pmui.TextInput(label=tr("Project name"), max_length=200, **narrow(220))
        save = pmui.Button(label=tr("Save project"), variant="outlined", margin=(10, 12, 6, 0))
        save.on_click(lambda _: download_project(session, self._saving, saver))
        look = {"css_classes": ["pluviscope-project-file"], "margin": (10, 0, 6, 0)}
        self._words = markup.pane(name="project")
        others = [] if hosting.is_shared() else [ProjectList(session, task, go_to, 0)]
        buttons = bar(self._name, save, open_button(tr("Open a project"), session, task, go_to, **look))
        self._column = stack(buttons, self._words, *others, saver, margin=(0, 0, 10, 0))
        self._draw()
        self._name.param.watch(self._named, "value")
        redraw = on_next_tick(self._draw)
        session.projects.param.watch(redraw, ["changed", "problem"])
        self._saving.param.watch(redraw, ["running", "problem"])
        session.bench.param.watch(redraw, "readings")

    def __panel__(self) -> pn.Column:
        return self._column

    @property
    def _title(self) -> str:
        keeper = self._session.projects
        return keeper.title if keeper.named else told(keeper.title)

    def _named(self, event: Any) -> None:
        if event.new != self._title:
            self._session.projects.rename(event.new)

    def _draw(self) -> None:
        self._name.value = self._title
        words = markup.text(self._saving.message, "quiet") if self._saving.running else safety(self._session)
        self._words.object = words + markup.notices("error", [self._saving.problem])
