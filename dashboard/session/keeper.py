"""A visitor's projects: gathered from the session as it changes and, on a one-person server, written to disk."""

import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any
from uuid import uuid4

import panel as pn
import param

import engine
from dashboard.session import hosting
from dashboard.session.networks import Reopened, public_names
from dashboard.session.opening import Opening, read_kept, read_upload
from dashboard.session.task import Task
from dashboard.session.ticks import on_next_tick, way_back
from engine.base.inputs import InputFile
from engine.base.wording import say
from engine.gauges.quality.doubts import remember
from engine.projects import shelf
from engine.projects.project import Project

if TYPE_CHECKING:
    from dashboard.session.state import Session

GoTo = Callable[[str], None]
"""Shows the page of this name: "explore" or "data"."""

_OF_THE_BENCH = ["readings", "masks", "left_out", "years", "complete"]
_MOST_WORKS = 4  # the Data page's, Explore's, and those that the sidebar can go back to
_WRITER = ThreadPoolExecutor(1)
_log = logging.getLogger(__name__)


def finish_saving(seconds: float = 30) -> None:
    """Wait until every change so far is on disk, before the server ends."""
    wait([_WRITER.submit(int)], seconds)


def _handiwork(project: Project) -> tuple[Any, ...]:
    """What is more than looking around: all but the clicked place, the map's layer and the fits."""
    of_extremes = {"priors": project.settings.extremes.get("priors")}
    settings = replace(project.settings, place=None, place_values={}, page={}, extremes=of_extremes)
    return project.name, project.choices, settings, project.regions, project.rasters


class _Work:
    """One project. It is `wanted` on disk at once if its gauges are her own, and else from her first change."""

    def __init__(self, project: Project, wanted: bool, follows: shelf.Revision | None = None) -> None:
        self.project, self.wanted, self.draft, self.follows = project, wanted, shelf.Draft(follows), follows
        self.network, self.reopened = project.explored, False
        self.untouched: tuple[Any, ...] | None = None
        self.sent: Project | None = None
        self.written: Project | None = None


class Keeper(param.Parameterized):
    """The Data page and Explore may be on different gauges. Each then adds to the project of its own."""

    problem = param.String("", doc="Why the last change could not be saved, if it could not.")
    changed = param.Event(doc="The open projects, or the list of those that are kept, may look different.")

    def __init__(self, session: "Session", explored: bool) -> None:
        """`explored` says whether Explore starts on the Data page's gauges."""
        super().__init__()
        self._session, document = session, pn.state.curdoc
        self._back = way_back(document)
        self._works: list[_Work] = []
        self._beginning: object = None
        self._rasters: dict[Path, bytes] = {}
        self._folder: TemporaryDirectory[str] | None = None
        self._on_bench().network = session.network if explored else None
        self._soon = on_next_tick(self._note)
        session.bench.param.watch(self._soon, _OF_THE_BENCH, precedence=3)
        session.param.watch(self._soon, session.KEPT, precedence=3)
        session.extremes.param.watch(self._soon, ["fit", *session.extremes.settings()], precedence=3)
        self._soon()
        if document is not None:
            document.on_session_destroyed(lambda _context: self._folder and self._folder.cleanup())

    def _begin(self, work: _Work) -> _Work:
        self._works = [work, *(each for each in self._works if each is not work)][:_MOST_WORKS]
        return work

    def _on_bench(self) -> _Work:
        if (bench := self._session.bench).beginning is not self._beginning:
            self._beginning, self._bench_work = bench.beginning, _Work(Project(bench.as_written), bench.own)
        return self._begin(self._bench_work)

    def _of(self, network: engine.Network) -> _Work | None:
        return next((work for work in self._works if work.network is network), None)

    def _note(self) -> None:
        """Bring the projects up to date. That copies no data."""
        session, bench, work = self._session, self._session.bench, self._on_bench()
        work.project = replace(work.project, readings=bench.as_written, hourly=bench.hourly, choices=bench.choices)
        work.wanted |= bench.own and not work.reopened
        if explored := self._of(session.network):
            self._rasters = {path: self._rasters.get(path) or path.read_bytes() for path in session.rasters.values()}
            rasters = {name: self._rasters[path] for name, path in session.rasters.items()}
            self._begin(explored).project = replace(explored.project, rasters=rasters, **session.results())
        for each in dict.fromkeys(filter(None, (work, explored))):
            self._keep(each)

    def _keep(self, work: _Work) -> None:
        project, first = work.project, work.untouched is None
        work.untouched = work.untouched or _handiwork(project)
        if not work.wanted and _handiwork(project) != work.untouched:
            work.wanted = self.changed = True
        if first and work.follows is not None:
            work.sent = project  # as it is on disk already
        if work.wanted and not hosting.is_shared() and (work.sent is None or vars(work.sent) != vars(project)):
            work.sent = project
            _WRITER.submit(self._write, work)
        if first:
            self.changed = True

    def _write(self, work: _Work) -> None:
        """In the writer's thread. Of the changes that came while it was busy, only the last is written."""
        if (project := work.sent) is None or project is (before := work.written):
            return
        try:
            work.draft.write(project)
            work.written, problem = project, ""
        except engine.PluviscopeError as error:
            problem = str(error)
        except Exception:
            _log.exception("A project could not be saved")
            problem = say("That is a fault in Pluviscope. The server's log has the details.")
        if problem or self.problem or before is None or (before.title, before.fit) != (project.title, project.fit):
            problem = problem and say(
                "Your work is not being saved. {problem:words} Save the project as a file meanwhile.", problem=problem
            )
            self._back(partial(self.param.update, problem=problem, changed=True))

    def project(self, explored: bool = False) -> Project:
        """That of the Data page's gauges, or of those that are `explored`."""
        self._note()
        if (work := self._of(self._session.network) if explored else self._on_bench()) is None:
            raise engine.PluviscopeError(
                say("A saved fit holds no amounts of rain. Open its gauges' files to make a project.")
            )
        return work.project

    def has_work(self, explored: bool = False) -> bool:
        """Whether there is something to lose on the Data page, or else on Explore."""
        work = self._of(self._session.network) if explored else self._on_bench()
        return work is not None and work.wanted

    @property
    def title(self) -> str:
        """What the Data page's project is called."""
        return replace(self._on_bench().project, choices=self._session.bench.choices).title

    @property
    def named(self) -> bool:
        """Whether that is a name which the visitor gave it."""
        return bool(self._on_bench().project.name)

    def is_open(self, project_id: str) -> bool:
        """Whether a kept project is the Data page's."""
        work = self._on_bench()
        return project_id == (work.follows.id if work.follows and work.written is None else work.draft.id)

    def rename(self, name: str) -> None:
        """Give the Data page's project a name."""
        work = self._on_bench()
        work.project = replace(work.project, name=name.strip())
        self._soon()

    def exploring(self, network: engine.Network) -> bool:
        """Note that Explore moves to gauges from the Data page. True if it is put there with a project's settings."""
        work = self._on_bench()
        waiting, work.network = work.reopened and work.network is None, network
        if waiting:
            self._put_on_explore(replace(work.project, explored=network))
        return waiting

    def visiting(self, network: engine.Network) -> bool:
        """The same for gauges from the sidebar. If there is work on them, it is put back as she left it."""
        bench, work = self._session.bench, self._of(network)
        if work is not None and (work.wanted or work.reopened):
            project = work.project
            if not bench.own and work is not self._on_bench():
                self._put_on_bench(work, own=work.reopened or bool(project.choices.files))
            self._put_on_explore(project)
            return True
        self._works = [each for each in self._works if each is not work]
        if not bench.own:
            bench.take(engine.Readings.of(network), own=False)
        fresh = self._begin(_Work(Project(engine.Readings.of(network)), False)) if bench.own else self._on_bench()
        fresh.network, fresh.untouched = network, None
        return False

    def _put_on_bench(self, work: _Work, own: bool) -> None:
        bench = self._session.bench
        with param.parameterized.batch_call_watchers(bench):
            bench.restore(work.project, own)
            self._beginning, self._bench_work = bench.beginning, self._begin(work)

    def _put_on_explore(self, project: Project) -> None:
        rasters = {}
        for name, content in project.rasters.items():
            self._folder = self._folder or TemporaryDirectory(prefix="pluviscope-")
            rasters[name] = path = Path(self._folder.name, f"{uuid4().hex}.tif")
            path.write_bytes(content)
        self._rasters |= {rasters[name]: content for name, content in project.rasters.items()}
        self._session.restore(project, rasters)

    def restore(self, project: Project, wanted: bool = False, follows: shelf.Revision | None = None) -> bool:
        """Put a project from `ready` on the pages, but start no fit. True if it has gauges to explore."""
        work = _Work(project, wanted, follows)
        work.reopened = True
        if project.explored is not None:
            self._put_on_explore(project)
        self._put_on_bench(work, own=True)
        return project.explored is not None

    def take_over(self, other: "Keeper") -> None:
        """Go on with the work of the page that this one replaces."""
        other._note()
        bench, explored = other._on_bench(), other._of(other._session.network)
        if explored is not None:
            self._put_on_explore(explored.project)
        self._works = list(other._works)
        self._put_on_bench(bench, own=other._session.bench.own)

    def _opened(self, go_to: GoTo, found: Opening | engine.Fit) -> None:
        if isinstance(found, engine.Fit):
            self._session.open(Reopened.of(found))
            go_to("explore")
            return
        if found.report is not None and found.project.explored is not None:
            remember(found.project.explored, found.report)
        if explored := self.restore(found.project, True, found.revision):
            self._session.show_last_fit()
        go_to("explore" if explored else "data")

    def open_file(self, file: InputFile, task: Task, go_to: GoTo) -> None:
        """Open an uploaded project, or a fit. One that cannot be read changes nothing, and is the `task`'s problem."""
        task.start(partial(read_upload, file), partial(self._opened, go_to), key=uuid4())

    def kept(self) -> list[shelf.Kept]:
        """The projects on this computer, newest first. A shared server shows none, whatever its disk holds."""
        return [] if hosting.is_shared() else shelf.kept_projects()

    def open_kept(self, project_id: str, task: Task, go_to: GoTo) -> None:
        """Open one of those."""
        if hosting.is_shared():
            task.problem = say("This server keeps no projects. Open a project file.")
        else:
            task.start(partial(read_kept, project_id), partial(self._opened, go_to), key=uuid4())

    def delete(self, project_id: str) -> None:
        """Delete one of those."""
        if not hosting.is_shared():
            shelf.delete_kept(project_id)
            self.changed = True

    def resume(self, link: str, then: Callable[[], None]) -> bool:
        """Begin to open the kept project whose gauges a link names, if there is one: the tab was only reloaded."""
        kept = [] if link in ("", *public_names()) else self.kept()
        if project_id := next((each.id for each in kept if each.link == link), ""):
            self.open_kept(project_id, self._session.fitting, lambda _page: then())
        return bool(project_id)
