"""Exact simulation at sites. Cells centred far away and storms from before the start are all accounted for."""

import math

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.wording import say
from engine.cells.discs.model import CellType, Sites, Storms, StormType
from engine.numerics.compiled import kernel

MAX_CELLS, MAX_VALUES = 500_000_000, 250_000_000
_WARM_UP = 25  # mean delays and lifetimes


def lead_hours(storm: StormType) -> float:
    """How long before the start a storm may begin and still matter."""
    return _WARM_UP * (storm.delay_hours + max(cell.hours for cell in storm.cells))


def mixture_of(cell: CellType, reach: float) -> Array:
    """How many of a storm's cells touch a circle of radius `reach`, by the shape of their gamma radius: 1, 2 or 3.

    A larger cell touches it from farther away, which makes the exponential radius such a mixture.
    """
    return cell.count * np.array([(reach / cell.radius_km) ** 2 / 2, reach / cell.radius_km, 1])


@kernel
def _rain(origins: Array, cell: Array, reach: float, mixture: Array, sites: Array, rng: Generator, rain: Array) -> None:
    """Add one type's cells to `rain`, by site and step. Times are in steps, and `cell` holds the four means.

    The cells are those that touch a circle of radius `reach` round the sites.
    """
    delay, life, radius, intensity = cell
    count, steps = mixture.sum(), rain.shape[1]
    for origin in origins:
        for _ in range(rng.poisson(count)):
            pick, size = count * rng.random(), rng.standard_exponential()
            size += rng.standard_exponential() if pick > mixture[0] else 0.0
            size += rng.standard_exponential() if pick > mixture[0] + mixture[1] else 0.0
            size *= radius
            x = y = 1.0
            while x * x + y * y > 1:
                x, y = 2 * rng.random() - 1, 2 * rng.random() - 1
            x, y, start, end, rate = x * (reach + size), y * (reach + size), 0.0, 0.0, -1.0
            frailty = 0.0
            for site in range(len(sites)):
                if (sites[site, 0] - x) ** 2 + (sites[site, 1] - y) ** 2 > size * size:
                    continue
                if rate < 0:  # most cells miss every site, and need no more numbers
                    start = origin + delay * rng.standard_exponential()
                    end, rate = start + life * rng.standard_exponential(), intensity * rng.standard_exponential()
                    frailty = rng.random()
                if frailty >= sites[site, 3]:
                    continue
                for step in range(int(max(start, 0.0)), min(math.ceil(end), steps)):
                    rain[site, step] += sites[site, 2] * rate * (min(end, step + 1.0) - max(start, step))


def simulate_sites(storms: Storms, sites: Sites, steps: int, rng: Generator, step_hours: float = 1.0) -> Array:
    """Depths in mm, by site and step."""
    x, y = (axis - (axis.min() + axis.max()) / 2 for axis in (sites.x, sites.y))
    reach, table, plans = float(np.hypot(x, y).max()), np.column_stack([x, y, sites.scale, sites.survival]), []
    for storm in storms:
        before, mixtures = lead_hours(storm) / step_hours, [mixture_of(cell, reach) for cell in storm.cells]
        plans.append((storm, before, storm.rate * step_hours * (steps + before), mixtures))
    cells = sum(arrivals * (1 + np.sum(mixtures)) for _, _, arrivals, mixtures in plans)
    if cells > MAX_CELLS or steps * len(x) > MAX_VALUES or max(plan[2] for plan in plans) > MAX_VALUES / 10:
        raise PluviscopeError(
            say(
                "That would take {cells:,.0f} cells and {values:,} values; the limits are {most_cells:,} and "
                "{most_values:,}. Simulate fewer years, or fewer and larger cells.",
                cells=cells,
                values=steps * len(x),
                most_cells=MAX_CELLS,
                most_values=MAX_VALUES,
            )
        )
    rain = np.zeros((len(x), steps), np.float32)
    for storm, before, arrivals, mixtures in plans:
        origins = np.sort(rng.uniform(-before, steps, rng.poisson(arrivals)))
        for cell, mixture in zip(storm.cells, mixtures, strict=True):
            means = [
                storm.delay_hours / step_hours,
                cell.hours / step_hours,
                cell.radius_km,
                cell.intensity * step_hours,
            ]
            _rain(origins, np.array(means), reach, mixture, table, rng, rain)
    return rain
