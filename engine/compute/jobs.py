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
from collections.abc import Callable, Hashable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import IO, Any, cast

from engine.base.errors import PluviscopeError
from engine.base.wording import say
from engine.compute import worker

_START = "import json, sys; sys.path[:] = json.loads(sys.argv[1]); from engine.compute.worker import main; main()"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_BUSY = say("The server is busy: its queue is full. Try again in a minute.")


class _Worker:
    def __init__(self) -> None:
        root = str(Path(worker.__file__).parents[2])  # `panel serve` has it on the path only while app.py runs
        path = json.dumps(sys.path if root in sys.path else [root, *sys.path])
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
            process_group=0,  # Ctrl+C is for the server; in a session of its own, Linux would ignore its niceness
        )
        self.requests, self.replies = cast(IO[bytes], self.process.stdin), cast(IO[bytes], self.process.stdout)

    def end(self) -> None:
        self.process.kill()
        with suppress(OSError, ValueError):
            self.process.communicate()


class Job:
    """One caller's share in a call. `future` holds its result."""

    def __init__(self, call: "_Call") -> None:
        self.future: Future[Any] = Future()
        self._call = call

    @property
    def progress(self) -> tuple[float, str]:
        """The latest fraction and message, or the place in the queue."""
        return self._call.progress

    def cancel(self) -> None:
        """Cancel `future` at once. Work that no one else awaits stops at its next progress report."""
        self.future.cancel()


class _Call:
    """Work that one or more jobs await."""

    def __init__(self, key: Hashable, task: bytes, long: bool) -> None:
        self.key, self.task, self.long = key, task, long
        self.jobs: list[Job] = []
        self.progress = (0.0, say("Starting"))
        self._lock = threading.Lock()
        self._worker: _Worker | None = None

    def stop(self) -> None:
        with self._lock, suppress(OSError, ValueError):
            if self._worker is not None:
                worker.send(self._worker.requests, worker.STOP)

    def run_on(self, helper: _Worker) -> tuple[str, Any]:
        task, self.task = self.task, b""
        worker.send(helper.requests, task)
        with self._lock:
            self._worker = helper
        try:
            if not self.jobs:
                self.stop()
            while (reply := pickle.load(helper.replies))[0] == worker.PROGRESS:
                self.progress = reply[1]
            return cast(tuple[str, Any], reply)
        finally:
            with self._lock:
                self._worker = None


class Pool:
    """Up to `size` workers, started when first needed and kept warm, and a queue of up to `most_waiting` calls."""

    def __init__(self, size: int, most_waiting: int = 64) -> None:
        self._size, self._most_waiting = size, most_waiting
        self._lock = threading.RLock()
        self._idle: list[_Worker] = []
        self._waiting: list[_Call] = []
        self._running: list[_Call] = []

    def submit(self, work: Callable[..., Any], *, key: Hashable = None, long: bool = False) -> Job:
        """Call a module-level function, or a partial of one, that takes a `progress` keyword.

        Work that is already under way or waiting is joined: that of the same `key`, or else of the same pickle.
        `long` work leaves one worker free for the rest.
        """
        task = pickle.dumps(work)
        key = sha256(task).digest() if key is None else key
        with self._lock:
            same = (call for call in (*self._running, *self._waiting) if call.key == key and call.jobs)
            call = next(same, None) or _Call(key, task, long)
            job = Job(call)
            if not call.jobs:
                if len(self._waiting) >= self._most_waiting:
                    job.future.set_exception(PluviscopeError(_BUSY))
                    return job
                self._waiting.append(call)
            call.jobs.append(job)
            job.future.add_done_callback(lambda _: self._leave(call, job))
            self._start_waiting()
        return job

    def warm(self, work: Callable[..., Any]) -> None:
        """Start a worker on work whose result nobody wants. The next call is given to that worker."""
        with suppress(OSError):
            helper = _Worker()
            worker.send(helper.requests, (pickle.dumps(work),))
            self._idle.append(helper)

    def _leave(self, call: _Call, job: Job) -> None:
        with self._lock:
            if job in call.jobs:
                call.jobs.remove(job)
                if not call.jobs and call in self._waiting:
                    self._waiting.remove(call)
                    self._start_waiting()
                elif not call.jobs:
                    call.stop()

    def _start_waiting(self) -> None:
        for call in list(self._waiting):
            may_be_long = sum(each.long for each in self._running) < max(1, self._size - 1)
            if len(self._running) < self._size and (may_be_long or not call.long):
                self._waiting.remove(call)
                self._running.append(call)
                call.progress = (0.0, say("Starting"))
                threading.Thread(target=self._supervise, args=(call,), daemon=True).start()
        for place, call in enumerate(self._waiting, 1):
            call.progress = (0.0, say("Waiting for a free worker: number {place:d} in the queue", place=place))

    def _warm_worker(self) -> _Worker:
        with suppress(IndexError):
            while (helper := self._idle.pop()).process.poll() is not None:
                helper.end()
            return helper
        return _Worker()

    def _supervise(self, call: _Call) -> None:
        helper = None
        try:
            helper = self._warm_worker()
            outcome, value = call.run_on(helper)
            self._idle.append(helper)
        except (EOFError, OSError, MemoryError, pickle.UnpicklingError) as error:
            outcome = worker.REFUSED
            value = say("No worker process could be started: {error}. Close other programs.", error=error)
            if helper is not None:
                helper.end()
                value = say("The worker process ended early, perhaps out of memory. Try again.")
        with self._lock:
            jobs, call.jobs = call.jobs, []
            self._running.remove(call)
            self._start_waiting()
        for job in jobs:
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
    """The pool of this process. A fit keeps up to four cores busy."""
    return Pool(max(3, (os.cpu_count() or 1) // 2))
