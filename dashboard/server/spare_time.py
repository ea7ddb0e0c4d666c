"""Making ready what a visitor is likely to want next, while they read the first answer."""

import os
import sys
import threading
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import engine
from dashboard.session.ticks import quiet_seconds
from engine.base.files import cache_folder
from engine.base.progress import Progress, silent
from engine.compute.jobs import Pool

_PAUSE_SECONDS = 45  # a page has loaded by then, even on a slow computer, and compiling would slow that by half
_QUIET_SECONDS = 1.0
_ONCE = threading.Lock()
_timers: list[threading.Timer] = []


def compile_kernels(progress: Progress = silent) -> None:
    """Run the other samplers and the rain cells briefly. numba keeps their machine code, and nothing else is kept."""
    if hasattr(os, "nice"):
        os.nice(19)
    engine.simulate_ellipses(engine.Ellipses(), engine.Lattice(16, 16, 2, 2), 0)
    events = engine.find_events(engine.load_network("demo"))
    for model in ("hawkes", "seasonal-poisson"):
        engine.fit_model(events, model, sampling=engine.Sampling(2, 50, 20, 20), progress=progress)


def done_mark() -> Path:
    """An empty file, whose presence says that this version has been compiled."""
    return cache_folder() / f"compiled-{engine.__version__}-{sys.implementation.cache_tag}"


def _compile() -> None:
    """It has a worker of its own, so that no visitor's work waits behind it."""
    if not _ONCE.acquire(blocking=False):
        return
    pool = Pool(1)
    with suppress(engine.PluviscopeError, OSError):  # the first fit that needs a kernel then compiles it
        pool.submit(compile_kernels).future.result()
        done_mark().touch()
    pool.close()


def compile_soon() -> None:
    """Begin after a pause in which no visitor arrives. Each arrival calls this."""
    if not done_mark().exists() and not _ONCE.locked():
        while _timers:
            _timers.pop().cancel()
        timer = threading.Timer(_PAUSE_SECONDS, _compile)
        timer.daemon = True
        timer.start()
        _timers.append(timer)


def _await_quiet() -> None:
    while (wait := _QUIET_SECONDS - quiet_seconds()) > 0:
        time.sleep(wait)


def _read_ahead() -> None:
    """A thread slows the server's answers, so each short step waits until nobody has asked for one in a while."""
    _await_quiet()
    from dashboard.pages.cyclones.state import read_ahead

    with suppress(engine.PluviscopeError):  # the page gives the reason
        read_ahead(_await_quiet)


@cache
def read_soon() -> None:
    """Read the cyclones' tracks and make their map's ground, once. Call this when a page has loaded."""
    threading.Thread(target=_read_ahead, daemon=True).start()
