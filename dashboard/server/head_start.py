"""What the first visitor will want, begun in a worker and a thread while the server still imports its libraries."""

from concurrent.futures import Future
from contextlib import suppress
from functools import partial

import engine
from engine.compute.jobs import Job, shared_pool
from engine.compute.worker import import_modules

_jobs: list[Job] = []


def wake_worker() -> None:
    """Start the first worker, and have it import what a fit needs."""
    shared_pool().warm(partial(import_modules, "engine.heavy_rain.fitting.cache", "xarray", "h5netcdf"))


def begin_fit(readings: "engine.Readings | None", seed: int) -> None:
    """Begin the fit that the page will open on. A visitor's own request for it then joins this one."""
    from dashboard.session import networks, prepared
    from dashboard.session.state import Session
    from dashboard.session.task import THREAD

    readings = readings or networks.public_readings(networks.DEMO)
    if not is_ready(readings):
        return
    with suppress(engine.PluviscopeError):  # the page gives the reason
        session = Session(networks.shared_network(readings), seed, readings)
        events, model = session.events_of(session.model_name), session.model_name
        key = prepared.key_of(events, model, session.priors, seed)
        job = shared_pool().submit(partial(engine.cached_fit, events, model, priors=session.priors, seed=seed), key=key)

        def fitted(fit: Future[engine.Fit]) -> None:
            if not fit.cancelled() and fit.exception() is None:
                THREAD.submit(prepared.prepare, key, session.frame, seed, {}, fit.result())

        job.future.add_done_callback(fitted)
        _jobs.append(job)


def is_ready(readings: "engine.Readings") -> bool:
    """Whether gauges can be fitted unasked: some have coordinates, none raises a question, and they are few."""
    from dashboard.words.rain_words import too_many_gauges
    from engine.gauges.readings import blank_question

    placed = sum(gauge.placed for gauge in readings.gauges)
    return bool(placed) and not too_many_gauges(placed, "") and not blank_question(readings.gauges)


def hand_over() -> None:
    """Leave the fit to the visitors, so that their Cancel stops it."""
    while _jobs:
        _jobs.pop().cancel()
