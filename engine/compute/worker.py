"""A worker process: runs the functions that `engine.compute.jobs` sends down its standard input, one at a time."""

import gc
import importlib
import os
import pickle
import queue
import sys
import threading
import traceback
from collections.abc import Callable
from typing import IO, Any

from engine.base.errors import PluviscopeError

STOP = "stop"
PROGRESS, DONE, REFUSED, CRASHED, STOPPED = "progress", "done", "refused", "crashed", "stopped"


class _Stopped(BaseException):
    """Raised from the progress callback, past any `except Exception` of the work."""


def send(pipe: IO[bytes], message: object) -> None:
    """Write one message to the other process."""
    pipe.write(pickle.dumps(message))
    pipe.flush()


def import_modules(*names: str, progress: object = None) -> None:
    """Work that only makes a worker ready for other work."""
    for name in names:
        importlib.import_module(name)


def _listen(tasks: "queue.Queue[Any]") -> None:
    """Pass tasks on. The pipe closes when the parent ends, however it ends, and the worker goes with it."""
    stop = threading.Event()
    try:
        while True:
            message = pickle.load(sys.stdin.buffer)
            if message == STOP:
                stop.set()
            else:
                stop = threading.Event()
                tasks.put((stop, message))
    finally:
        os._exit(0)


def _run(task: bytes, stop: threading.Event, report: Callable[[object], None]) -> tuple[str, Any]:
    def progress(fraction: float, message: str) -> None:
        if stop.is_set():
            raise _Stopped
        report((PROGRESS, (fraction, message)))

    try:
        return DONE, pickle.loads(task)(progress=progress)
    except _Stopped:
        return STOPPED, None
    except PluviscopeError as error:
        return REFUSED, str(error)
    except Exception:
        return CRASHED, traceback.format_exc()


def main() -> None:
    """Serve until the parent ends."""
    if hasattr(os, "nice"):
        os.nice(5)  # the server answers clicks first
    gc.set_threshold(100_000, 20, 50)  # importing and compiling make many objects, and little garbage
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever the work prints must not get into the replies
    tasks: queue.Queue[Any] = queue.Queue()
    threading.Thread(target=_listen, args=(tasks,), daemon=True).start()
    try:
        while True:
            stop, task = tasks.get()
            if isinstance(task, tuple):  # nobody listens for its outcome
                _run(task[0], stop, lambda _message: None)
            else:
                send(replies, _run(task, stop, lambda message: send(replies, message)))
    except BrokenPipeError:
        os._exit(0)  # the usual way out would wait for the listener's lock on standard input
