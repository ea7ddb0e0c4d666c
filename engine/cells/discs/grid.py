"""Exact simulation of the discs on a grid, and the grid of a fit's own region."""

import math

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.seeds import generator
from engine.base.source import Source
from engine.base.wording import say
from engine.cells.discs.model import CellType, Sites, Storms
from engine.cells.discs.simulation import lead_hours, mixture_of
from engine.cells.field import Field, Lattice
from engine.numerics.compiled import kernel

MAX_CELLS, MAX_PAINTED = 5_000_000, 5_000_000_000
_STEPS_MINUTES = (5, 10, 15, 20, 30, 60, 120, 180)
_FRAMES, _PIXELS, _LEAST_KM, _MOST_KM = 48, 220, 60.0, 800.0


@kernel
def _paint(cells: Array, scale: Array, survival: Array, rain: Array) -> None:
    """Add each cell (x, y and radius in pixels; start and end in frames; rate; frailty) to the frames' means."""
    frames, rows, columns = rain.shape
    for k in range(len(cells)):
        x, y, radius, start, end, rate, frailty = cells[k]
        for frame in range(int(max(start, 0.0)), min(math.ceil(end), frames)):
            level = rate * (min(end, frame + 1.0) - max(start, frame))
            for row in range(max(math.ceil(y - radius), 0), min(math.floor(y + radius) + 1, rows)):
                half = math.sqrt(max(radius**2 - (row - y) ** 2, 0.0))
                for column in range(max(math.ceil(x - half), 0), min(math.floor(x + half) + 1, columns)):
                    rain[frame, row, column] += level * scale[row, column] * (frailty < survival[row, column])


def _draw(origins: Array, delay: float, cell: CellType, reach: float, rng: Generator) -> Array:
    """The cells of one type that touch a circle of radius `reach`, with a row each, in km and hours."""
    mixture = mixture_of(cell, reach)
    began = np.repeat(origins, rng.poisson(mixture.sum(), len(origins)))
    count = len(began)
    radius = cell.radius_km * rng.standard_gamma(1 + rng.choice(3, count, p=mixture / mixture.sum()))
    place = (reach + radius) * np.sqrt(rng.random(count)) * np.exp(2j * np.pi * rng.random(count))
    start = began + rng.exponential(delay, count)
    end, rate = start + rng.exponential(cell.hours, count), rng.exponential(cell.intensity, count)
    return np.column_stack([place.real, place.imag, radius, start, end, rate, rng.random(count)])


def simulate_discs(
    storms: Storms,
    lattice: Lattice,
    seed: int = 0,
    scale: ArrayLike = 1.0,
    survival: ArrayLike = 1.0,
    *,
    opening_storm: bool = False,
) -> Field:
    """Each frame's mean rate. `scale` and `survival` may vary by row and column.

    Most hours are dry, so `opening_storm` shows the rain given that a storm of the first type begins with frame 0.
    """
    rng, km, step = generator(seed), lattice.pixel_km, lattice.step_minutes / 60
    reach, hours = km * math.hypot(lattice.columns, lattice.rows) / 2, step * lattice.frames
    drawn = painted = 0.0
    for storm in storms:
        drawn += (1 + storm.rate * (hours + lead_hours(storm))) * (
            1 + sum(mixture_of(c, reach).sum() for c in storm.cells)
        )
        painted += (1 + storm.rate * hours) * sum(
            c.count * min(1 + c.hours / step, lattice.frames) for c in storm.cells
        )
    if drawn > MAX_CELLS or painted * lattice.rows * lattice.columns > MAX_PAINTED:
        raise PluviscopeError(
            say(
                "That would take {cells:,.0f} cells; the limit is {limit:,}, and fewer if they are large. "
                "Ask for fewer cells or a smaller field.",
                cells=drawn,
                limit=MAX_CELLS,
            )
        )
    tables = []
    for k, storm in enumerate(storms):
        lead = lead_hours(storm)
        origins = rng.uniform(-lead, hours, rng.poisson(storm.rate * (hours + lead)))
        origins = np.append(origins, [0.0] * (opening_storm and not k))
        tables += [_draw(origins, storm.delay_hours, cell, reach, rng) for cell in storm.cells]
    cells = np.vstack(tables) / [km, km, km, step, step, 1, 1]
    cells = cells[(cells[:, 4] > 0) & (cells[:, 3] < lattice.frames)]
    cells[:, :2] += (lattice.columns - 1) / 2, (lattice.rows - 1) / 2
    rain = np.zeros(lattice.shape, np.float32)
    ground = [np.array(np.broadcast_to(each, lattice.shape[1:]), float) for each in (scale, survival)]
    _paint(cells, ground[0], ground[1], rain)
    x, y, radius, start, end, rate, _ = cells.T
    table = np.column_stack(
        [x, y, radius, radius, np.floor(np.maximum(start, 0)), np.ceil(end), rate * ground[0].mean()]
    )
    return Field(
        rain, lattice, Source(say("Still discs of rain (Neyman–Scott)"), simulated=True), cells=table.astype(np.float32)
    )


def storm_lattice(storms: Storms, sites: Sites) -> Lattice:
    """A square round the sites, for long enough to see a storm through."""
    first = storms[0]
    minutes = 60 * (2.5 * first.delay_hours + max(cell.hours for cell in first.cells)) / _FRAMES
    step = next((each for each in _STEPS_MINUTES if each >= minutes), _STEPS_MINUTES[-1])
    side = max(1.3 * float(max(np.ptp(sites.x), np.ptp(sites.y))), _LEAST_KM)
    x, y = (float(axis.min() + axis.max()) / 2 for axis in (sites.x, sites.y))
    return Lattice(_PIXELS, _PIXELS, _FRAMES, float(f"{side / _PIXELS:.2g}"), step, (x, y))


def day_lattice(x: Array, y: Array) -> Lattice:
    """A day in half hours, over these places. If they span too much for cells to show, round a middling one."""
    side = max(1.3 * float(max(np.ptp(x), np.ptp(y))), _LEAST_KM)
    centre = [(axis.min() + axis.max()) / 2 for axis in (x, y)]
    if side > 1.3 * _MOST_KM:
        middling = np.hypot(x - np.median(x), y - np.median(y)).argmin()
        centre = [x[middling], y[middling]]
    pixel = float(f"{min(side, _MOST_KM) / _PIXELS:.2g}")
    return Lattice(_PIXELS, _PIXELS, _FRAMES, pixel, 24 * 60 / _FRAMES, (round(centre[0]), round(centre[1])))


def simulate_storm(storms: Storms, sites: Sites, seed: int = 0, lattice: Lattice | None = None) -> Field:
    """One storm over the sites' region. Between them, scale and survival are weighted by inverse squared distance."""
    lattice = lattice or storm_lattice(storms, sites)
    weights = 1 / (
        (lattice.x[:, None] - sites.x) ** 2 + (lattice.y[:, None, None] - sites.y) ** 2 + lattice.pixel_km**2
    )
    scale, survival = (weights @ each / weights.sum(axis=2) for each in (sites.scale, sites.survival))
    return simulate_discs(storms, lattice, seed, scale, survival, opening_storm=True)
