"""One server under a class: `python -m benchmarks.class_load`. It reads /proc, so it needs Linux."""

import asyncio
import itertools
import re
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

import engine
from benchmarks.timing import report, run_parts
from dashboard.plots.maps.frame import project
from tests.support import browsing
from tests.support.light_visitor import LightVisitor

_VISITORS, _SECONDS, _PAUSE = 30, 60, (2, 5)
_VISITS, _LOOKS, _FREED_SECONDS = 100, 5, 25


async def _keep_fitting(visitor: LightVisitor, fits: list[float]) -> None:
    for threshold in itertools.count(20.01, 0.01):
        await visitor.type("Threshold (mm a day)", f"{threshold:.2f}")
        await visitor.hears(f"Days with {threshold:g} mm or more")
        fits.append(threshold)


async def _keep_clicking(visitor: LightVisitor, stations: engine.Stations, seed: int) -> list[float]:
    rng, waits, end = np.random.default_rng(seed), [], time.perf_counter() + _SECONDS
    await asyncio.sleep(rng.uniform(0, _PAUSE[1]))
    while (began := time.perf_counter()) < end:
        near, (north, east) = rng.integers(len(stations)), rng.uniform(-0.3, 0.3, 2)
        x, y = project(stations.latitude[near] + north, stations.longitude[near] + east)
        await visitor.click(float(x), float(y))
        waits.append(time.perf_counter() - began)
        await asyncio.sleep(rng.uniform(*_PAUSE) - waits[-1])
    return waits


async def _class(url: str) -> None:
    teacher = await LightVisitor().open(url)
    await teacher.hears("Converged")
    pupils, fits = [await LightVisitor().open(url) for _ in range(_VISITORS)], list[float]()
    stations, fitting = engine.load_network("maranhao").stations, asyncio.create_task(_keep_fitting(teacher, fits))
    waits = np.hstack(await asyncio.gather(*(_keep_clicking(each, stations, k) for k, each in enumerate(pupils))))
    if fitting.done() or not fits:
        raise RuntimeError("The teacher's fits stopped.") from (fitting.exception() if fitting.done() else None)
    fitting.cancel()
    report(f"{len(waits)} clicks of {_VISITORS} visitors, during {len(fits)} fits", waits.tolist())
    report("their 95th percentile", [float(np.quantile(waits, 0.95))], 1)
    for each in (teacher, *pupils):
        each.leave()


async def _visits(url: str, pid: int) -> None:
    await (await LightVisitor().open(url)).hears("Converged")
    for look in range(1, _LOOKS + 1):
        for _ in range(_VISITS // _LOOKS):
            visitor = await LightVisitor().open(url)
            await visitor.click(*map(float, project(-4.0, -44.5)))
            visitor.leave()
        await asyncio.sleep(_FREED_SECONDS)
        kilobytes = int(re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0])
        print(f"the server after {look * _VISITS // _LOOKS} visits: {kilobytes / 1024:.0f} MB", flush=True)


@contextmanager
def _server() -> Iterator[tuple[Any, str]]:
    """Any error in its log fails the run."""
    command = [*browsing.PLUVISCOPE, "maranhao", "--no-browser"]
    with (
        tempfile.TemporaryDirectory() as folder,
        browsing.server_process(command, Path.cwd(), Path(folder, "log"), PLUVISCOPE_CACHE=folder) as started,
    ):
        yield started


def clicks() -> None:
    """A class clicks while its teacher starts one fit after another."""
    with _server() as (_, url):
        asyncio.run(_class(url))


def memory() -> None:
    """Visitors come, click and go."""
    with _server() as (process, url):
        asyncio.run(_visits(url, process.pid))


if __name__ == "__main__":
    run_parts(clicks, memory)
