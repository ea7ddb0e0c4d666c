"""Compiling what a visitor is likely to want next, once after installing, while they read the first answer."""

import os
import sys
import threading
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path

import engine
from engine.base.files import cache_folder
from engine.base.progress import Progress, silent
from engine.compute.jobs import Pool

_PAUSE_SECONDS = 10  # the page has loaded by then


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


def compile_soon() -> None:
    """It has a worker of its own, so that no visitor's work waits behind it."""
    mark, pool = done_mark(), Pool(1)

    def done(work: Future[None]) -> None:
        pool.close()
        with suppress(OSError):
            if work.exception() is None:
                mark.touch()

    if not mark.exists():
        timer = threading.Timer(_PAUSE_SECONDS, lambda: pool.submit(compile_kernels).future.add_done_callback(done))
        timer.daemon = True
        timer.start()
