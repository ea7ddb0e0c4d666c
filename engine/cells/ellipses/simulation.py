"""Simulation on a grid. All cells share one velocity, so each is painted once, on a canvas that moves with them.

Lengths are in pixels and times in frames. The canvas is of integers, so that wiping a cell off leaves exactly nothing.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.seeds import generator
from engine.base.source import Source
from engine.base.wording import say
from engine.cells.ellipses import brush
from engine.cells.ellipses.model import LARGEST_CELL_KM, LARGEST_STORM_KM, RATE_AREA_KM2, VARIANTS, Ellipses
from engine.cells.field import MAX_VALUES, Field, Lattice
from engine.numerics.compiled import kernel

MAX_CELLS, MAX_PAINTED = 20_000_000, 5_000_000_000
_WARM_UP = 10  # mean lives
_STORM_SIGMAS = 2 * math.sqrt(-2 * math.log(0.05))  # across the ellipse that holds 95% of a storm's cells
_LEVELS, _HEAVIEST = 1024, 2000.0  # the canvas's steps in 1 mm/h, and the most that one cell rains


class _Plan(NamedTuple):
    variant: int
    west: float
    south: float
    width: float
    height: float
    warm_up: float
    storms: float
    storm_life: float
    storm_size: float
    storm_shape: float
    largest_storm: float
    cell_rate: float
    cell_life: float
    cell_size: float
    cell_variation: float
    largest_cell: float
    intensity: float
    intensity_variation: float
    correlation: float
    eccentricity: float
    spread: float
    cos: float
    sin: float


def shifts(velocity: Array, frames: int) -> Array:
    """By frame, the whole pixels that the cells have moved east and north."""
    return np.floor(np.outer(np.arange(frames), velocity) + 0.5).astype(np.int64)


def _plan(model: Ellipses, lattice: Lattice) -> _Plan:
    """Storms fall on all the ground that passes under the window, and on a margin that no cell reaches across."""
    km, minutes, angle = lattice.pixel_km, lattice.step_minutes, math.radians(model.orientation_deg)
    east, north = lattice.in_pixels(*model.velocity) * (lattice.frames - 1)
    margin = LARGEST_CELL_KM / km / 2 + 1
    width, height = lattice.columns + abs(east) + 2 * margin, lattice.rows + abs(north) + 2 * margin
    warm_up = _WARM_UP * max(model.storm_minutes, model.cell_minutes) / minutes
    storms = model.storm_rate * width * height * km**2 / RATE_AREA_KM2 * (warm_up + lattice.frames - 1) * minutes / 60
    numbers = (
        *(-max(east, 0) - margin, -max(north, 0) - margin, width, height, warm_up, storms),
        *(model.storm_minutes / minutes, model.storm_km / km, model.storm_variation**-2, LARGEST_STORM_KM / km),
        *(model.cells_per_hour * minutes / 60, model.cell_minutes / minutes, model.cell_km / km),
        *(model.cell_variation, LARGEST_CELL_KM / km, model.intensity_mm_h, model.intensity_variation),
        *(model.size_correlation, model.eccentricity, model.spread, math.cos(angle), math.sin(angle)),
    )
    return _Plan(list(VARIANTS).index(model.variant), *map(float, numbers))


def effort(model: Ellipses, lattice: Lattice) -> tuple[float, float]:
    """About how many storms and cells a simulation draws, and how many pixels it paints."""
    plan = _plan(model, lattice)
    span = plan.cell_life + lattice.frames
    cells = plan.storms * (1 + model.cells_per_storm * span / (plan.warm_up + lattice.frames))
    return cells, 2 * model.cover * lattice.rows * lattice.columns * min(span / plan.cell_life, lattice.frames)


@kernel
def _place_cells(plan: _Plan, last: int, rng: Generator, cells: Array) -> int:
    """Give each cell that lives in any frame its place and its frames. Returns their number, even past its room."""
    count, life, squeeze = 0, plan.cell_life, math.sqrt(1 - plan.eccentricity**2)
    per_width, per_height, wait, room = 1 / plan.width, 1 / plan.height, 1 / plan.cell_rate, len(cells) - 1
    for _ in range(rng.poisson(plan.storms)):
        began = (plan.warm_up + last) * rng.random() - plan.warm_up
        ended = min(began + plan.storm_life * rng.standard_exponential(), last)
        if ended < -_WARM_UP * life:
            continue
        # Cells that are ready at `began` or at frame 0. A life has no memory, so survivors from before start afresh.
        born, ready = max(began, 0.0), 1
        if began < 0:
            first_survives = math.exp(began / life)
            others = plan.cell_rate * life * ((math.exp(ended / life) if ended < 0 else 1.0) - first_survives)
            ready = int(rng.random() < first_survives)
            while (others := others - rng.standard_exponential()) > 0:
                ready += 1
            if ended < 0 and not ready:
                continue
        centre_x, centre_y = plan.width * rng.random(), plan.height * rng.random()
        across = plan.storm_size * plan.storm_shape / rng.standard_gamma(plan.storm_shape)
        sigma = min(across, plan.largest_storm) / _STORM_SIGMAS
        while True:
            ready -= 1
            if ready < 0 and not (born := born + wait * rng.standard_exponential()) < ended:
                break
            first, after = np.ceil(born), np.ceil(min(born + life * rng.standard_exponential(), last + 1.0))
            along, aside = sigma * rng.standard_normal(), sigma * squeeze * rng.standard_normal()
            x, y = centre_x + along * plan.cos - aside * plan.sin, centre_y + along * plan.sin + aside * plan.cos
            # A cell that strays off the ground comes back on its other side, so that none of the ground is drier.
            k = min(count, room)
            cells[k, 0] = plan.west + x - plan.width * np.floor(x * per_width)
            cells[k, 1] = plan.south + y - plan.height * np.floor(y * per_height)
            cells[k, 4], cells[k, 5] = first, after
            count += first < after
    return count


@kernel
def _size_cells(plan: _Plan, shift: Array, rows: int, columns: int, rng: Generator, cells: Array) -> int:
    """Give each cell its diameter, and move those that may touch the window to the front. Returns their number.

    The gamma variable is Marsaglia and Tsang's, written out to keep its constants: most of the time goes here.
    """
    count, shape = 0, plan.cell_variation**-2
    offset = shape - 1 / 3
    slope, scale = (9 * offset) ** -0.5, plan.cell_size * shape / offset
    for k in range(len(cells)):
        x, y, first, last = cells[k, 0], cells[k, 1], np.uint32(cells[k, 4]), np.uint32(cells[k, 5] - 1)
        x0, x1, y0, y1 = shift[first, 0], shift[last, 0], shift[first, 1], shift[last, 1]
        away = max(-x - max(x0, x1), x + min(x0, x1) - columns + 1, -y - max(y0, y1), y + min(y0, y1) - rows + 1)
        while True:
            z = rng.standard_normal()
            if plan.variant == 2:
                diameter = plan.cell_size * math.exp(plan.cell_variation * z)
                break
            cube, u = (1 + slope * z) ** 3, rng.random()
            diameter = scale / cube
            if cube > 0 and (u < 1 - 0.0331 * z**4 or math.log(u) < z * z / 2 + offset * (1 - cube + math.log(cube))):
                break
        major = min(diameter, plan.largest_cell) / 2
        cells[count, 0], cells[count, 1], cells[count, 2] = x, y, major
        cells[count, 4], cells[count, 5], cells[count, 6] = first, last + 1, z
        count += away < major
    return count


@kernel
def _finish_cells(plan: _Plan, rng: Generator, cells: Array) -> None:
    """Give each cell its minor axis and its rain. Until then, its last column has the normal variable of its size."""
    apart = math.sqrt(1 - plan.correlation**2)
    for k in range(len(cells)):
        if plan.variant == 2:
            strength = plan.correlation * cells[k, 6] + apart * rng.standard_normal()
            rate = math.exp(plan.intensity_variation * (strength - plan.intensity_variation / 2))
        else:
            rate = rng.standard_exponential()
        eccentricity = plan.eccentricity if plan.spread == 0 else -1.0
        while not 0 <= eccentricity < 1:
            eccentricity = plan.eccentricity + plan.spread * rng.standard_normal()
        cells[k, 3] = max(cells[k, 2] * math.sqrt(1 - eccentricity**2), 1e-3)
        cells[k, 6] = min(plan.intensity * rate, _HEAVIEST)


@kernel
def _by_frame(frame: Array, frames: int) -> tuple[Array, Array]:
    """The cells in the order of a frame of theirs, and where each frame's begin."""
    edges, order = np.zeros(frames + 3, np.int64), np.empty(len(frame), np.int32)
    for each in frame:
        edges[int(each) + 2] += 1
    edges = np.cumsum(edges)
    for k, each in enumerate(frame):
        order[edges[int(each) + 1]] = k
        edges[int(each) + 1] += 1
    return order, edges


@kernel
def _paint(cells: Array, cos: float, sin: float, domed: bool, shift: Array, rain: Array) -> None:
    """Fill `rain` with the cells' rate at each pixel's centre."""
    frames, rows, columns = rain.shape
    east, north = shift[:, 0].max(), shift[:, 1].max()
    pitch = columns + east - shift[:, 0].min() + brush.WIDTH
    canvas = np.zeros((rows + north - shift[:, 1].min()) * pitch, np.int32)
    changes = _by_frame(cells[:, 4], frames), _by_frame(cells[:, 5], frames)
    for frame in range(frames):
        for side in range(2):
            order, edges = changes[side]
            for k in order[edges[frame] : edges[frame + 1]]:
                x, y, major, minor = cells[k, 0] + east, cells[k, 1] + north, cells[k, 2], cells[k, 3]
                first, last = int(cells[k, 4]), int(cells[k, 5]) - 1
                x0, x1 = east - shift[first, 0], east - shift[last, 0]
                y0, y1 = north - shift[first, 1], north - shift[last, 1]
                tall = math.sqrt((major * sin) ** 2 + (minor * cos) ** 2)
                half, lean = major * minor / tall, (major**2 - minor**2) * cos * sin / tall**2
                west, limit = min(x0, x1), max(x0, x1) + columns - 1
                level, bend, taper = (1 - 2 * side) * _LEVELS * cells[k, 6], half**-2, tall**-2
                south, wide = max(math.ceil(y - tall), min(y0, y1)), int(2 * half)
                for row in range(south, min(math.floor(y + tall), max(y0, y1) + rows - 1) + 1):
                    middle, top = x + lean * (row - y), 1 - (row - y) ** 2 * taper
                    start = max(math.ceil(middle - half), west)
                    end = min(start + wide, limit)
                    while start <= end:
                        brush.dab(canvas, row * pitch + start, start - middle, top, bend, level, domed)
                        start += brush.WIDTH
        for row in range(rows):
            at = np.uint64((row + north - shift[frame, 1]) * pitch + east - shift[frame, 0])
            line = rain[frame, row]
            for column in range(columns):
                line[column] = np.float32(canvas[at + np.uint64(column)]) * np.float32(1 / _LEVELS)


def draw(model: Ellipses, lattice: Lattice, rng: Generator, rain: Array | None = None) -> tuple[Array, Array]:
    """The rain, in `rain` if that is given, and its cells. Too much work is refused before memory is taken."""
    plan, (drawn, painted) = _plan(model, lattice), effort(model, lattice)
    shift = shifts(lattice.in_pixels(*model.velocity), lattice.frames)
    if drawn > MAX_CELLS or painted > MAX_PAINTED or model.cover * model.intensity_mm_h > 1e5:
        raise PluviscopeError(
            say(
                "That would take {cells:,.0f} cells, {deep:,.0f} deep; the limit is {limit:,}, and fewer if "
                "they are large. Ask for fewer storms or cells, smaller cells, or a smaller field.",
                cells=drawn,
                deep=model.cover,
                limit=MAX_CELLS,
            )
        )
    if math.prod(np.add(np.abs(shift[-1]), (lattice.columns, lattice.rows)).tolist()) > MAX_VALUES:
        raise PluviscopeError(
            say("The cells would travel too many pixels. Ask for less wind, less time or larger pixels.")
        )
    state, count = rng.bit_generator.state, int(1.2 * drawn)
    while True:  # a second pass, over the same random numbers, if there was no room for all
        cells, rng.bit_generator.state = np.empty((count + 1, 7), np.float32), state
        if (count := _place_cells(plan, lattice.frames - 1, rng, cells)) < len(cells):
            break
    cells = cells[: _size_cells(plan, shift, lattice.rows, lattice.columns, rng, cells[:count])]
    _finish_cells(plan, rng, cells)
    rain = np.empty(lattice.shape, np.float32) if rain is None else rain
    _paint(cells, plan.cos, plan.sin, model.variant != "cin", shift, rain)
    return rain, cells


def simulate_ellipses(model: Ellipses, lattice: Lattice | None = None, seed: int = 0) -> Field:
    """Snapshots of the rain rate: by default, 180 × 180 pixels of 1 km, every 6 minutes for 4 hours."""
    lattice = lattice or Lattice()
    rain, cells = draw(model, lattice, generator(seed))
    source = Source(say("{variant} rain cells", variant=VARIANTS[model.variant]), simulated=True)
    return Field(
        rain, lattice, source, velocity=model.velocity, cells=cells.copy(), orientation_deg=model.orientation_deg
    )
