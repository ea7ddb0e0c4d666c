"""What the first visitor will want, begun in a worker while the server still imports its libraries."""

from concurrent.futures import Future, wait
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import engine
from dashboard.session.finishing import THREAD, then
from engine.compute.jobs import Job, shared_pool
from engine.compute.worker import import_modules

if TYPE_CHECKING:
    from dashboard.plots.maps.frame import MapFrame

_PATIENCE_SECONDS = 2
_jobs: list[Job] = []
_from_disk: list[Future[Any]] = []


def wake_worker() -> None:
    """Start the first worker, and have it import what a fit needs."""
    shared_pool().warm(partial(import_modules, "dashboard.session.prepared", "h5netcdf", "scipy.optimize"))


def _draw_ground(frame: "MapFrame") -> None:
    """Most of this is done outside the interpreter, so the imports go on beside it."""
    from dashboard.plots.maps import ground

    ground.relief_picture(frame)
    ground.shapes(frame)
    _ = frame.home


def begin_fit(data: "engine.Readings | engine.Project | None", seed: int) -> None:
    """Begin the fit that the page will open on. A visitor's own request for it then joins this one."""
    from dashboard.plots.maps.frame import frame_of
    from dashboard.session import networks, prepared
    from engine.gauges.quality.doubts import network_flags
    from engine.heavy_rain.fitting.cache import cache_path
    from engine.heavy_rain.fitting.models import DEFAULT_MODEL, MODELS, events_for

    readings = data or networks.public_readings(networks.DEMO)
    if isinstance(readings, engine.Project):
        if readings.explored is not None:
            network_flags(readings.explored)  # kept, so that the first visitor does not hold up the server for them
        return
    if not is_ready(readings):
        return
    with suppress(engine.PluviscopeError):  # the page gives the reason
        network = networks.shared_network(readings)
        events = events_for(DEFAULT_MODEL, engine.find_events(network))
        settings = DEFAULT_MODEL, MODELS[DEFAULT_MODEL].priors(events, None), seed
        frame = frame_of(network.stations)
        order = prepared.order(events, *settings, frame.grid, {})
        job = shared_pool().submit(order.job, key=order.key)
        shared = then(job.future, order.takes)
        if cache_path(events, *settings[:2], engine.Sampling(), seed).exists():
            _from_disk.append(shared)
        _jobs.append(job)
        if data is not None:  # or the first screen opens, and not the map
            THREAD.submit(_draw_ground, frame)


def await_kept_fit() -> None:
    """Wait a moment for a fit that is only being read. A page that opens with it answers seconds sooner."""
    wait(_from_disk, _PATIENCE_SECONDS)
    _from_disk.clear()


def is_ready(readings: "engine.Readings") -> bool:
    """Whether gauges can be fitted unasked: some have coordinates, and none raises a question."""
    from engine.gauges.readings import blank_question

    return any(gauge.placed for gauge in readings.gauges) and not blank_question(readings.gauges)


def hand_over() -> None:
    """Leave the fit to the visitors, so that their Cancel stops it."""
    while _jobs:
        _jobs.pop().cancel()
