"""Independent pieces of one computation, spread over this computer's cores or a Dask cluster.

Each case carries its own seed, so where it runs changes no result. Work must pickle, and leave its arguments alone.
"""

import os
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, nullcontext
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from engine.base.progress import Progress, silent
from engine.compute import cluster

T = TypeVar("T")

_SCHEDULER = "PLUVISCOPE_SCHEDULER"  # in the environment, which the dashboard's workers inherit
_POLL_SECONDS = 0.2


class _Share(threading.local):
    """What the case that runs in this thread may use for a spread of its own."""

    cores: int | None = None
    stops: tuple[threading.Event, ...] = ()


_share = _Share()


@contextmanager
def use_scheduler(address: str | None) -> Iterator[None]:
    """Within this block, run chains, folds, bootstraps and simulations on the Dask scheduler at `address`.

    It needs the extra `[dask]`, and the same version of Pluviscope on the workers. None changes nothing.
    """
    before = os.environ.get(_SCHEDULER, "")
    if address is not None:
        cluster.connect(address)
    os.environ[_SCHEDULER] = before if address is None else address
    try:
        yield
    finally:
        os.environ[_SCHEDULER] = before


def scheduler() -> str | None:
    """Where a spread would now go, if not to this computer."""
    return (os.environ.get(_SCHEDULER) or None) if _share.cores is None else None


def heed_stop(fraction: float = 0, message: str = "") -> None:
    """The progress callback for a long case: it ends the case once its spread has been stopped."""
    if any(stop.is_set() for stop in _share.stops):
        raise CancelledError


def _confined(work: Callable[[Any], T], case: Any, cores: int, stops: tuple[threading.Event, ...] = ()) -> T:
    before = _share.cores, _share.stops
    _share.cores, _share.stops = cores, stops
    try:
        return work(case)
    finally:
        _share.cores, _share.stops = before


def _locally(work: Callable[[Any], T], cases: Sequence[Any], cores: int) -> Iterator[tuple[int, T] | None]:
    mine, stop = _share.cores or os.cpu_count() or 1, threading.Event()
    if mine == 1 and _share.cores:
        yield from ((index, work(case)) for index, case in enumerate(cases))
        return
    threads, stops = max(1, min(mine // cores, len(cases))), (*_share.stops, stop)
    # The limit is the whole process's, so it must outlast cases that set and restore it themselves.
    with threadpool_limits(1) if cores > 1 else nullcontext(), ThreadPoolExecutor(threads) as pool:
        share = mine // threads
        left = {pool.submit(_confined, work, case, share, stops): index for index, case in enumerate(cases)}
        try:
            while left:
                yield None
                for future in wait(left, _POLL_SECONDS, FIRST_COMPLETED).done:
                    yield left.pop(future), future.result()
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)


def as_finished(
    work: Callable[[Any], T], cases: Iterable[Any], progress: Progress = silent, message: str = "", cores: int = 1
) -> Generator[tuple[int, T], None, None]:
    """Each case's number and result, as it ends. `cores` is how many a case can use for a spread of its own."""
    cases, address, done = list(cases), scheduler(), 0
    source: Any = cluster.run(address, _OnWorker(work), cases) if address else _locally(work, cases, cores)
    progress(0, message)
    with closing(source):
        for found in source:
            heed_stop()
            if found is not None:
                done += 1
                yield found
            progress(done / len(cases), message)


def spread(
    work: Callable[[Any], T], cases: Iterable[Any], progress: Progress = silent, message: str = "", cores: int = 1
) -> list[T]:
    """`work` on each case, in order."""
    results = dict(as_finished(work, cases, progress, message, cores))
    return [results[index] for index in range(len(results))]


class _OnWorker:
    """Work as a Dask worker's thread runs it: on one core."""

    def __init__(self, work: Callable[[Any], Any]) -> None:
        self._work = work

    def __call__(self, case: Any) -> Any:
        threadpool_limits(1)
        return _confined(self._work, case, 1)
