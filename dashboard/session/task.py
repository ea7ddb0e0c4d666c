"""A background job as a page shows it: a progress bar and a Cancel button."""

import logging
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from dashboard.words import markup
from engine import PluviscopeError
from engine.compute.jobs import Job, shared_pool

_POLL_MILLISECONDS = 80
_DRAWING = 1.0, "Drawing"
_THREADS = ThreadPoolExecutor(1)
_log = logging.getLogger(__name__)


class Task(pn.viewable.Viewer):
    """Runs one job at a time for a session. A new job cancels the one before. `long` jobs may take minutes."""

    running = param.Boolean(False, doc="Whether a job is under way.")
    problem = param.String("", doc="Why the last job failed, if it did.")

    def __init__(self, name: str, long: bool = False) -> None:
        super().__init__(name=name)
        self._document, self.long = pn.state.curdoc, long
        self._job: Job | None = None
        self._stage: Future[Any] | None = None
        self._step = 0, 1, ""
        self._message = markup.pane()
        self._bar = pmui.LinearProgress(
            value=0, variant="determinate", sizing_mode="stretch_width", margin=(2, 0, 0, 0)
        )
        self._cancel = pmui.Button(label="Cancel", variant="outlined", size="small", margin=(0, 0, 0, 12))
        self._cancel.on_click(lambda _: self.cancel())
        if self._document is not None:
            self._document.on_session_destroyed(lambda _context: self._abandon())

    def __panel__(self) -> pn.Row:
        return pn.Row(
            pn.Column(self._message, self._bar, sizing_mode="stretch_width", margin=0),
            self._cancel,
            visible=self.param.running,
            sizing_mode="stretch_width",
            css_classes=[f"pluviscope-{self.name}-job"],
        )

    def start(
        self,
        work: Callable[..., Any],
        deliver: Callable[[Any], None],
        prepare: Callable[[Any], Any] | None = None,
        *,
        step: tuple[int, int, str] = (0, 1, ""),
        key: Hashable = None,
    ) -> None:
        """Run `work` in a worker, `prepare` its result in a thread, and `deliver` that in the session.

        For one job of a series, `step` is how many are done, how many there are, and a few words on this one.
        Visitors share work of the same `key`.
        """
        job = shared_pool().submit(work, key=key, long=self.long)  # first, so that the same work is not begun anew
        self._step = step
        self._begin(job, job.future, deliver, prepare)

    def prepare(self, work: Callable[[], Any], deliver: Callable[[Any], None]) -> None:
        """The same for work that needs no worker, only the thread."""
        self._step = 0, 1, ""
        self._begin(None, _THREADS.submit(work), deliver, None)

    def _begin(self, job: Job | None, stage: Future[Any], *then: Any) -> None:
        self._abandon()
        self._job, self._stage = job, stage
        self.param.update(running=True, problem="")
        self._show(*(job.progress if job else _DRAWING))
        # Changes that are sent while the browser is still building the page can be lost.
        pn.state.onload(lambda: self._later(stage, *then))

    def cancel(self) -> None:
        """Stop the job, if there is one. Its result is never delivered."""
        self._abandon()
        self.running = False

    def _abandon(self) -> None:
        job, self._job, self._stage = self._job, None, None
        if job is not None:
            job.cancel()

    def _show(self, fraction: float, message: str) -> None:
        done, steps, words = self._step
        self._message.object = markup.text(f"{words} {message}…".strip(), "quiet")
        self._bar.value = round(100 * (done + fraction) / steps)

    def _later(self, *arguments: Any) -> None:
        self._document.add_timeout_callback(lambda: self._follow(*arguments), _POLL_MILLISECONDS)

    def _follow(self, stage: Future[Any], deliver: Callable[[Any], None], prepare: Callable[[Any], Any] | None) -> None:
        if stage is not self._stage:
            return
        if stage.done() and stage.exception() is None and prepare is not None:
            stage, prepare = _THREADS.submit(prepare, stage.result()), None
            self._job, self._stage = None, stage
        if not stage.done():
            self._show(*(self._job.progress if self._job else _DRAWING))
            self._later(stage, deliver, prepare)
            return
        self._job, self._stage, error = None, None, stage.exception()
        self.running = False
        if error is None:
            with pn.io.hold(self._document):
                deliver(stage.result())
        elif isinstance(error, PluviscopeError):
            self.problem = str(error)
        else:
            _log.error("A background job failed", exc_info=error)
            self.problem = "That failed through a fault in Pluviscope. The server's log has the details."
