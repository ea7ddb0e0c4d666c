"""Long computations in worker processes, with progress reports and cancellation.

The standard pools cannot report progress or stop running work, re-import the caller's main module, and leave their
workers behind when the server is killed. These workers are plain child processes that end when their pipe closes.
"""

import json
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import IO, Any, cast

from engine import worker
from engine.errors import PluviscopeError

_START = "import json, sys; sys.path[:] = json.loads(sys.argv[1]); from engine.worker import main; main()"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class _Worker:
    def __init__(self) -> None:
        root = str(Path(worker.__file__).parents[1])  # `panel serve` has it on the path only while app.py runs
        path = json.dumps(sys.path if root in sys.path else [root, *sys.path])
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
            start_new_session=True,  # Ctrl+C is for the server
        )
        self.requests, self.replies = cast(IO[bytes], self.process.stdin), cast(IO[bytes], self.process.stdout)

    def end(self) -> None:
        self.process.kill()
        with suppress(OSError, ValueError):
            self.process.communicate()


class Job:
    """One call in a worker. `future` holds its result, and `progress` its latest fraction and message."""

    def __init__(self) -> None:
        self.future: Future[Any] = Future()
        self.progress = (0.0, "Waiting for a free worker")
        self._lock = threading.Lock()
        self._worker: _Worker | None = None

    def cancel(self) -> None:
        """Cancel `future` at once. The work itself stops at its next progress report."""
        self.future.cancel()
        with self._lock, suppress(OSError, ValueError):
            if self._worker is not None:
                worker.send(self._worker.requests, worker.STOP)

    def _run_on(self, helper: _Worker, task: bytes) -> tuple[str, Any]:
        self.progress = (0.0, "Starting")
        worker.send(helper.requests, task)
        with self._lock:
            self._worker = helper
        try:
            if self.future.cancelled():
                self.cancel()
            while (reply := pickle.load(helper.replies))[0] == worker.PROGRESS:
                self.progress = reply[1]
            return cast(tuple[str, Any], reply)
        finally:
            with self._lock:
                self._worker = None


class Pool:
    """Up to `size` workers, started when first needed and kept warm."""

    def __init__(self, size: int) -> None:
        self._slots = threading.Semaphore(size)
        self._idle: list[_Worker] = []

    def submit(self, function: Callable[..., Any], *args: Any, **kwargs: Any) -> Job:
        """Call a module-level function that takes a `progress` keyword."""
        job, task = Job(), pickle.dumps(partial(function, *args, **kwargs))
        threading.Thread(target=self._supervise, args=(job, task), daemon=True).start()
        return job

    def _warm_worker(self) -> _Worker:
        with suppress(IndexError):
            while (helper := self._idle.pop()).process.poll() is not None:
                helper.end()
            return helper
        return _Worker()

    def _supervise(self, job: Job, task: bytes) -> None:
        with self._slots:
            if job.future.cancelled():
                return
            helper = None
            try:
                helper = self._warm_worker()
                outcome, value = job._run_on(helper, task)
                self._idle.append(helper)
            except (EOFError, OSError, pickle.UnpicklingError):
                if helper is not None:
                    helper.end()
                outcome, value = worker.REFUSED, "The worker process ended early, perhaps out of memory. Try again."
        with suppress(InvalidStateError):
            if outcome == worker.DONE:
                job.future.set_result(value)
            else:
                job.future.set_exception((PluviscopeError if outcome == worker.REFUSED else RuntimeError)(value))

    def close(self) -> None:
        """End the idle workers."""
        while self._idle:
            self._idle.pop().end()


@cache
def shared_pool() -> Pool:
    """The pool of this process. A fit keeps up to four cores busy, and a short job need not wait behind it."""
    return Pool(max(2, (os.cpu_count() or 1) // 2))
