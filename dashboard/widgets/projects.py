"""Saving and opening projects, and the list of those that are kept. assets/projects.js draws the list."""

import re
from functools import partial
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from dashboard import asset
from dashboard.session import hosting
from dashboard.session.keeper import GoTo
from dashboard.session.state import Session
from dashboard.session.task import Task
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.layout import stack
from dashboard.widgets.progress import progress_bar
from dashboard.widgets.saver import Saver
from dashboard.widgets.uploads import Upload
from dashboard.words import markup
from dashboard.words.exports import written
from dashboard.words.language import number, told, tr, tr_as, tr_n
from engine import PluviscopeError
from engine.base.inputs import PROJECT_ENDING
from engine.projects.shelf import Kept
from engine.projects.store import save_project

_RECENT = 4


def safety(session: Session, explored: bool = False) -> str:
    """Whether the work on the Data page, or on Explore, will still be there tomorrow, as HTML."""
    if session.projects.problem:
        return markup.notices("error", [session.projects.problem])
    if not session.projects.has_work(explored):
        return ""
    if hosting.is_shared():
        return markup.text(tr("This server keeps nothing. Save the project before you close the tab."), "quiet")
    return markup.text(tr("Changes are saved on this computer."), "quiet")


def download_project(session: Session, task: Task, saver: Saver, explored: bool = False) -> None:
    """Give the browser the project of the Data page, or of Explore, as a file."""
    try:
        project = session.projects.project(explored)
    except PluviscopeError as error:
        task.problem = str(error)
        return
    name = re.sub(r"\W+", "-", project.title).strip("-")[:60] or "project"
    make = partial(written, save_project, project, PROJECT_ENDING)
    task.pack(make, partial(saver.save, name + PROJECT_ENDING))


def open_button(label: str, session: Session, task: Task, go_to: GoTo, **look: Any) -> Upload:
    """Takes a project or a fit."""
    refuse = partial(setattr, task, "problem")
    return Upload(label, lambda files: session.projects.open_file(files[0], task, go_to), refuse, large=True, **look)


def _about(kept: Kept, is_open: bool) -> str:
    summary, saved, parts = kept.summary, kept.saved.astimezone(), []
    if summary.years:
        parts += [tr_n("{n:,} gauge", "{n:,} gauges", summary.gauges), "{}–{}".format(*summary.years)]
    parts += [tr("simulated")] * summary.simulated + [tr_as("of a project", "fitted")] * summary.fitted
    return " · ".join(
        [*parts, tr("open now") if is_open else number(saved.date().isoformat(), "date") + f" {saved:%H:%M}"]
    )


class ProjectList(JSComponent):
    """The kept projects, each one click away. All but the newest few lie behind a fold."""

    rows = param.List([], doc="Each one's id, title and description, and whether it may be deleted.")
    unfolded = param.Integer(0)
    words = param.Dict({})

    _esm = asset("projects.js").read_text(encoding="utf-8")
    _stylesheets = [asset("projects.css").read_text(encoding="utf-8")]  # noqa: RUF012

    def __init__(self, session: Session, task: Task, go_to: GoTo, unfolded: int) -> None:
        more = tr("Older projects") if unfolded else tr("Projects on this computer")
        words = {"more": more, "remove": tr("Delete"), "sure": tr("Delete for good?")}
        look = {"sizing_mode": "stretch_width", "margin": 0, "css_classes": ["pluviscope-recent"]}
        super().__init__(unfolded=unfolded, words=words, **look)
        self._session, self._task, self._go_to = session, task, go_to
        self._draw()
        session.projects.param.watch(on_next_tick(self._draw), "changed")
        self.on_msg(lambda event: self.receive(event.data))

    def _draw(self) -> None:
        keeper = self._session.projects
        self.rows = [
            {
                "id": each.id,
                "title": each.summary.title if each.summary.named else told(each.summary.title),
                "about": _about(each, is_open),
                "deletable": not is_open,
            }
            for each in keeper.kept()
            for is_open in [keeper.is_open(each.id)]
        ]

    def receive(self, message: dict[str, Any]) -> None:
        """It names a project to `open` or to `delete`."""
        keeper = self._session.projects
        try:
            if "delete" in message:
                keeper.delete(str(message["delete"]))
            elif keeper.is_open(chosen := str(message["open"])):
                self._go_to("explore" if keeper.project().explored is self._session.network else "data")
            else:
                keeper.open_kept(chosen, self._task, self._go_to)
        except PluviscopeError as error:
            self._task.problem = str(error)
        keeper.changed = True


def recent_projects(session: Session, go_to: GoTo) -> pn.Column:
    """For the first screen: the newest projects, and the button that opens a project's file."""
    task, heading, problem = Task("opening"), markup.pane(margin=(0, 0, 6, 0)), markup.pane(name="opening")
    listed = ProjectList(session, task, go_to, _RECENT)
    look = {"css_classes": ["pluviscope-open-project"], "margin": (8, 0, 0, 0), "align": "start"}

    def draw() -> None:
        heading.object = markup.text(
            tr("Recent projects") if listed.rows else tr("Have you saved a project?"), tag="h2"
        )
        problem.object = markup.notices("error", [task.problem])

    draw()
    listed.param.watch(on_next_tick(draw), "rows")
    task.param.watch(on_next_tick(draw), "problem")
    button = open_button(tr("Open a project"), session, task, go_to, **look)
    return stack(heading, listed, button, progress_bar(task), problem)
