"""Running cases on Dask distributed. The scheduler sees only bytes, so it needs no Pluviscope of its own."""

import itertools
import operator
import pickle
import random
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from typing import Any
from uuid import uuid4

from engine.base.errors import PluviscopeError
from engine.base.version import __version__
from engine.base.wording import say

_CONNECT_SECONDS, _POLL_SECONDS, _IDLE_SECONDS = 4, 0.2, 30
_CLIENTS: dict[str, Any] = {}


def connect(address: str) -> Any:
    """The one client of a scheduler."""
    if address in _CLIENTS and _CLIENTS[address].status == "running":
        return _CLIENTS[address]
    try:
        from distributed import Client
    except ImportError as error:
        raise PluviscopeError('A scheduler needs Dask. Install it with: pip install "pluviscope[dask]"') from error
    try:
        if not address.strip():
            raise ValueError("no address")  # Dask would start a cluster of its own
        _CLIENTS[address] = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        if isinstance(error, (TypeError, RuntimeError)):  # it answered, or was never asked
            raise PluviscopeError(f"Dask cannot use '{address}': {error}. Check its address and version.") from error
        raise PluviscopeError(
            f"No Dask scheduler answers at '{address}'. Give the address that 'dask scheduler' prints, "
            "such as tcp://127.0.0.1:8786, or leave --scheduler out."
        ) from error
    return _CLIENTS[address]


def _unpack(version: str, packed: bytes) -> Callable[[bytes], Any]:
    if version != __version__:
        raise PluviscopeError(
            say("A Dask worker has Pluviscope {there}. Install {here} there, as here.", there=__version__, here=version)
        )
    work = pickle.loads(packed)
    return partial(_run_case, work)


class _CaseError(Exception):
    """Carries the work's own error past the handlers that blame the cluster for errors of that type."""


def _run_case(work: Callable[[Any], Any], case: bytes) -> Any:
    arguments = pickle.loads(case)
    try:
        return work(arguments)
    except (OSError, ModuleNotFoundError, CancelledError) as error:
        raise _CaseError(error) from error


def _finished(client: Any, left: dict[Any, int]) -> Iterator[tuple[int, Any] | None]:
    from distributed import wait

    staffed = time.monotonic()
    while left:
        yield None
        with suppress(TimeoutError), client.as_current():
            wait(list(left), _POLL_SECONDS, "FIRST_COMPLETED")
        done = [future for future in left if future.done()]
        for future in done:
            yield left.pop(future), future.result()
        if client.status != "running":
            raise CancelledError
        if done or client.nthreads():
            staffed = time.monotonic()
        elif time.monotonic() - staffed > _IDLE_SECONDS:
            raise PluviscopeError(say("The Dask scheduler has no workers. Start some with 'dask worker ADDRESS'."))


def _places(client: Any) -> Iterator[list[str] | None]:
    """Each worker's threads in turn. Left alone, Dask may queue every case on the worker that holds the work."""
    threads = client.nthreads()
    workers = random.SystemRandom().sample(sorted(threads), len(threads))  # so that small jobs spread too
    turns = [[each] for turn in range(max(threads.values(), default=0)) for each in workers if turn < threads[each]]
    return itertools.cycle(turns) if turns else itertools.repeat(None)


def run(address: str, work: Callable[[Any], Any], cases: Sequence[Any]) -> Iterator[tuple[int, Any] | None]:
    """Each case's number and result as it ends, and None now and then meanwhile.

    `work` is the result of a task, not scattered data, so that Dask can make it again if a worker dies.
    """
    client = connect(address)
    from distributed import KilledWorker
    from distributed.client import FuturesCancelledError

    left: dict[Any, int] = {}
    try:
        maker = client.submit(pickle.loads, pickle.dumps(partial(_unpack, __version__, pickle.dumps(work))), pure=False)
        ready = client.submit(operator.call, maker, pure=False)
        for index, (case, place) in enumerate(zip(cases, _places(client), strict=False)):
            wish = {"workers": place, "allow_other_workers": True} if place else {}
            wish["priority"] = -index  # a page shows the first results while the rest run
            left[client.submit(operator.call, ready, pickle.dumps(case), key=f"case-{uuid4().hex}", **wish)] = index
        yield from _finished(client, left)
    except _CaseError as error:
        raise error.args[0] from error
    except ModuleNotFoundError as error:
        raise PluviscopeError(
            say("A Dask worker lacks '{name}'. Install Pluviscope {here} there.", name=error.name, here=__version__)
        ) from error
    except KilledWorker as error:
        raise PluviscopeError(
            say("The work ended one Dask worker after another, perhaps for want of memory. See their logs.")
        ) from error
    except (CancelledError, FuturesCancelledError, OSError) as error:
        raise PluviscopeError(
            say("The Dask scheduler at {address} has gone. Start it, and try again.", address=address)
        ) from error
    finally:
        for future in left:
            future.release()
