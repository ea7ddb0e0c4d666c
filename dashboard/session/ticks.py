"""Redrawing on the session's next tick, where Bokeh's models may be changed, and short work off that tick."""

import asyncio
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from functools import partial
from typing import Any

import panel as pn

from dashboard.words.language import current_voice, speaking, told
from engine import PluviscopeError

_THREADS = ThreadPoolExecutor(2)
_IDLE_MILLISECONDS = 20
_Waiting = dict[Any, list[Callable[[], None]]]  # by document
_late_parts: _Waiting = {}
_minor_draws: _Waiting = {}
_last_change = 0.0


def quiet_seconds() -> float:
    """How long ago any visitor's page last had to be redrawn."""
    return time.monotonic() - _last_change


def _together(waiting: _Waiting, document: Any, holding: Callable[[Any], AbstractContextManager[None]]) -> None:
    """Do all that waits for a document, and send it in one message."""
    with holding(document), ExitStack() as stack:  # which calls each, even if one fails
        for act in reversed(waiting.pop(document)):
            stack.callback(act)


def way_back(document: Any) -> Callable[[Callable[[], None]], object]:
    """How another thread has something done on the session's next tick. Outside a server it is done at once.

    The request goes by the server's loop, since one from another thread is lost if it meets the end of a hold.
    """

    def ask(act: Callable[[], None]) -> None:
        if document.session_context is not None:  # the visitor may have left
            document.add_next_tick_callback(act)

    if document is None or document.session_context is None:
        return lambda act: act()
    try:
        loop = asyncio.get_running_loop()
    except RuntimeError:  # newer versions of Bokeh themselves build pages in threads
        return ask
    return lambda act: loop.call_soon_threadsafe(ask, act)


def on_next_tick(draw: Callable[[], None], minor: bool = False) -> Callable[..., None]:
    """A watcher that calls `draw` once for any burst of changes. Outside a server it calls it at once.

    A `minor` one waits until what the others drew has been sent, since Panel sends only when the server is idle.
    """
    document, waiting = pn.state.curdoc, False

    def run() -> None:
        nonlocal waiting
        waiting = False
        with pn.io.hold(document):
            draw()

    def begin() -> None:
        if minor and pn.state.loaded:
            if document not in _minor_draws:
                document.add_timeout_callback(
                    partial(_together, _minor_draws, document, pn.io.hold), _IDLE_MILLISECONDS
                )
            _minor_draws.setdefault(document, []).append(run)
        else:  # until the browser has built the whole page, Panel drops the changes that are made under a hold
            pn.state.onload(run)

    def request(*_events: Any) -> None:
        global _last_change
        nonlocal waiting
        _last_change = time.monotonic()
        if document is None or document.session_context is None:
            draw()
        elif not waiting:
            waiting = True
            document.add_next_tick_callback(begin)

    return request


def in_voice(work: Callable[..., Any]) -> Callable[..., Any]:
    """The same work, in the visitor's language on whichever thread it runs."""
    return speaking(current_voice())(work)


@contextmanager
def rearranging(document: Any) -> Iterator[None]:
    """For adding or removing many parts. Bokeh walks all the page's models after each, and this way only after all."""
    with pn.io.hold(document), closing(ExitStack()) as stack:  # an error must not leave the models frozen
        if document is not None:
            stack.enter_context(document.models.freeze())
        yield


def when_idle(add: Callable[[], None]) -> None:
    """Add to the page once the browser shows the rest, and any answer that was waiting for it."""
    document = pn.state.curdoc
    if document is None or document.session_context is None:
        add()
    elif document in _late_parts:
        _late_parts[document].append(add)
    else:
        _late_parts[document] = [add]
        document.on_session_destroyed(lambda _context: _late_parts.pop(document, None))
        add_all = partial(_together, _late_parts, document, rearranging)
        wait = partial(document.add_timeout_callback, add_all, 4 * _IDLE_MILLISECONDS)
        pn.state.onload(lambda: document.add_next_tick_callback(wait))  # so the wait begins once the rest is built


def after_load(build: Callable[[], Any], **look: Any) -> pn.Column:
    """A part that is built `when_idle`, so that the rest comes sooner."""
    slot = pn.Column(sizing_mode="stretch_width", **look)
    when_idle(lambda: slot.append(build()))
    return slot


class Latest:
    """Does work of under a second in a thread. Of the requests that come meanwhile, only the last is met."""

    def __init__(self, deliver: Callable[[Any], None], refuse: Callable[[str], None]) -> None:
        self._document, self._deliver, self._refuse = pn.state.curdoc, deliver, refuse
        self._waiting: Callable[[], Any] | None = None
        self._busy = False

    def run(self, work: Callable[[], Any]) -> None:
        """Outside a server it waits for the result."""
        if self._busy:
            self._waiting = work
            return
        self._busy, future = True, _THREADS.submit(in_voice(work))
        if self._document is None or self._document.session_context is None:
            self._finish(future)
        else:
            pn.state.onload(partial(self._await, future, at_once=not pn.state.loaded))

    def _await(self, future: Future[Any], at_once: bool) -> None:
        """What was done while the page loaded goes before the parts that are added then."""
        if at_once and future.done():
            self._finish(future)
        else:
            back = way_back(self._document)
            future.add_done_callback(lambda _: back(partial(self._finish, future)))

    def _finish(self, future: Future[Any]) -> None:
        work, self._waiting, self._busy = self._waiting, None, False
        if work is not None:
            self.run(work)
            return
        with pn.io.hold(self._document):
            if isinstance(error := future.exception(), PluviscopeError):
                self._refuse(told(str(error)))
            else:
                self._deliver(future.result())
