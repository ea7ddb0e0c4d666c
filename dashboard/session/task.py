"""A visitor's background job: how far it is, and why it failed."""

import logging
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any

import panel as pn
import param

from dashboard.session.finishing import THREAD, then
from dashboard.session.ticks import in_voice
from dashboard.words.language import told, tr
from engine import PluviscopeError
from engine.base.wording import say
from engine.compute.jobs import Job, shared_pool

_POLL_MILLISECONDS = 80
_DRAWING = 1.0, say("Drawing")
_PACKING = 0.5, say("Packing the file")
_PACKERS = ThreadPoolExecutor(2)
_log = logging.getLogger(__name__)


class Task(param.Parameterized):
    """Runs one job at a time for a session. A new job cancels the one before. `long` jobs may take minutes."""

    running = param.Boolean(False, doc="Whether a job is under way.")
    message = param.String("", doc="What it is doing.")
    percent = param.Integer(0, doc="How much of it is done.")
    problem = param.String("", doc="Why the last job failed, if it did.")

    def __init__(self, name: str, long: bool = False) -> None:
        super().__init__(name=name)
        self._document, self.long = pn.state.curdoc, long
        self._job: Job | None = None
        self._stage: Future[Any] | None = None
        self._step, self._in_thread = (0, 1, ""), _DRAWING
        if self._document is not None:
            self._document.on_session_destroyed(lambda _context: self._abandon())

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
        self._step, self._in_thread = step, _DRAWING
        self._begin(job, job.future if prepare is None else then(job.future, in_voice(prepare)), deliver)

    def prepare(self, work: Callable[[], Any], deliver: Callable[[Any], None]) -> None:
        """The same for work that needs no worker, only the thread."""
        self._step, self._in_thread = (0, 1, ""), _DRAWING
        self._begin(None, THREAD.submit(in_voice(work)), deliver)

    def pack(self, work: Callable[[], bytes], deliver: Callable[[bytes], None]) -> None:
        """The same for writing a file, where sending the data to a worker would cost more than the work."""
        self._step, self._in_thread = (0, 1, ""), _PACKING
        self._begin(None, _PACKERS.submit(in_voice(work)), deliver)

    def _begin(self, job: Job | None, stage: Future[Any], deliver: Callable[[Any], None]) -> None:
        self._abandon()
        self._job, self._stage = job, stage
        self.param.update(running=True, problem="")
        self._show()
        # Changes that are sent while the browser is still building the page can be lost.
        pn.state.onload(partial(self._later if pn.state.loaded else self._follow, stage, deliver))

    def cancel(self) -> None:
        """Stop the job, if there is one. Its result is never delivered."""
        self._abandon()
        self.running = False

    def _abandon(self) -> None:
        job, self._job, self._stage = self._job, None, None
        if job is not None:
            job.cancel()

    def _show(self) -> None:
        fraction, message = self._job.progress if self._job and not self._job.future.done() else self._in_thread
        done, steps, words = self._step
        message = f"{told(words)} {told(message)}…".strip()
        self.param.update(message=message, percent=round(100 * (done + fraction) / steps))

    def _later(self, *arguments: Any) -> None:
        self._document.add_timeout_callback(lambda: self._follow(*arguments), _POLL_MILLISECONDS)

    def _follow(self, stage: Future[Any], deliver: Callable[[Any], None]) -> None:
        if stage is not self._stage:
            return
        if not stage.done():
            self._show()
            self._later(stage, deliver)
            return
        self._job, self._stage, error = None, None, stage.exception()
        self.running = False
        if error is None:
            with pn.io.hold(self._document):
                deliver(stage.result())
        elif isinstance(error, PluviscopeError):
            self.problem = told(str(error))
        else:
            _log.error("A background job failed", exc_info=error)
            self.problem = tr("That failed through a fault in Pluviscope. The server's log has the details.")
