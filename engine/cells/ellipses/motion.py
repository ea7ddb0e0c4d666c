"""Velocity, eccentricity and orientation, from a field's autocovariances. ABC holds these fixed."""

import math
from collections.abc import Callable
from dataclasses import astuple

import numpy as np
from scipy import fft
from scipy.optimize import brentq, least_squares

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.estimate import Estimate
from engine.base.wording import say
from engine.cells.ellipses.model import mean_axis_ratio
from engine.cells.field import Field
from engine.cells.jackknife import interval

_BLOCKS = 8  # stretches of time, each of which is left out in turn for the velocity's intervals
_FASTEST_KM_H = 250
_PEAK = 3  # pixels round a peak that place it
_LAGS = np.array([(x, y) for y in range(5) for x in range(-4, 5) if (y, x) > (0, 0) and 2 <= x * x + y * y <= 18])
_LONGEST = 0.99


def _jackknife(blocks: Array, estimate: Callable[[Array], Array]) -> tuple[Array, Array]:
    """The estimate from the sum of all blocks, and a row without each block."""
    whole = blocks.sum(axis=0)
    return estimate(whole), np.array([estimate(whole - block) for block in blocks])


def _differences(field: Field, lag: int, reach: int) -> Array:
    """By block: squared differences between frames `lag` apart, and their number, for each shift within `reach`."""
    known = np.isfinite(field.rain)
    rain = np.sqrt(np.nan_to_num(field.rain))  # or a few downpours would decide
    size = [fft.next_fast_len(side + reach, real=True) for side in rain.shape[1:]]
    seen, plain, squared = (fft.rfft2(each, size) for each in (known.astype(np.float32), rain, rain**2))
    near, blocks = np.arange(-reach, reach + 1), []
    for frames in np.array_split(np.arange(len(rain) - lag), min(_BLOCKS, len(rain) - lag)):
        pairs = [(seen, squared), (squared, seen), (plain, plain), (seen, seen)]
        a, b, both, count = ((one[frames].conj() * two[frames + lag]).sum(axis=0) for one, two in pairs)
        blocks.append(fft.irfft2([a + b - 2 * both, count], size)[:, near[:, None], near])
    return np.array(blocks, float)


def _trough(sums: Array, around: Array | None = None) -> Array:
    """The shift (x, y) at which frames differ least: the centre of the hollow, which is symmetric about it."""
    reach = sums.shape[1] // 2
    mean = np.where(sums[1] > 0.2 * sums[1].max(), sums[0] / np.maximum(sums[1], 1), np.inf)
    y, x = np.indices(mean.shape) - reach
    allowed = np.ones(mean.shape, bool) if around is None else np.hypot(x - around[0], y - around[1]) <= _PEAK
    best = np.where(allowed, mean, np.inf).argmin()
    apart = np.maximum(np.abs(x - x.flat[best]), np.abs(y - y.flat[best]))
    depth = np.where(apart < _PEAK, np.maximum(min(mean[apart == _PEAK].min(), 1e30) - mean, 0), 0)
    depth.flat[best] += 1e-12
    return np.array([(depth * x).sum(), (depth * y).sum()]) / depth.sum()


def velocity(field: Field) -> dict[str, Estimate]:
    """From the shift that best carries each frame on to the next, and then on to the next but one."""
    lattice = field.lattice
    per_km_h, most = lattice.in_pixels(1, 0)[0], min(lattice.rows, lattice.columns) // 2
    reach = min(math.ceil(_FASTEST_KM_H * per_km_h) + _PEAK, most)
    one = _differences(field, 1, reach)
    moved, without = _jackknife(one, _trough)
    if np.abs(moved).max() > reach - _PEAK / 2:
        raise PluviscopeError(say("No motion can be followed from frame to frame. Choose a larger or wetter window."))
    if (reach := 2 * math.ceil(np.abs(moved).max()) + 2 * _PEAK) <= most:
        two = _differences(field, 2, reach)
        if two[:, 1].sum(axis=0).max() > one[:, 1].sum(axis=0).max() / 2:
            moved, without = _jackknife(two, lambda sums: _trough(sums, 2 * moved) / 2)
    # Frames move by whole pixels, so no window tells the speed to better than one pixel over its length.
    found, grain = {}, 1 / (lattice.frames - 1) / per_km_h
    for k, axis in enumerate("xy"):
        each = interval(moved[k] / per_km_h, without[:, k] / per_km_h)
        found[f"velocity_{axis}_km_h"] = Estimate(each.mean, each.low - grain, each.high + grain)
    return found


def _variograms(rain: Array) -> Array:
    """By frame: the sums of squared differences at each of `_LAGS`, and their number."""
    rows, columns = rain.shape[1:]
    sums = np.empty((len(rain), 2, len(_LAGS)))
    for k, (x, y) in enumerate(_LAGS):
        steps = rain[:, y:, max(x, 0) : columns + min(x, 0)] - rain[:, : rows - y, max(-x, 0) : columns - max(x, 0)]
        known = ~np.isnan(steps)
        steps[~known] = 0
        sums[:, 0, k], sums[:, 1, k] = np.einsum("tij,tij->t", steps, steps), np.count_nonzero(known, axis=(1, 2))
    return sums


def _quarters(field: Field) -> list[Array]:
    """The variograms of each quarter of the window."""
    return [_variograms(part) for half in np.array_split(field.rain, 2, 1) for part in np.array_split(half, 2, 2)]


def _contours(sums: Array) -> Array:
    """The eccentricity and orientation under which the variogram is a smooth curve of distance alone."""
    seen = np.log(np.maximum(sums[0], 1e-12) / np.maximum(sums[1], 1))
    x, y = _LAGS.T

    def misses(stretch: Array) -> Array:
        size = math.hypot(*stretch) + 1e-9
        lean = (stretch[0] * (x * x - y * y) + stretch[1] * 2 * x * y) / size
        curve = np.vander(np.log(math.cosh(size) * (x * x + y * y) - math.sinh(size) * lean), 3)
        return seen - curve @ np.linalg.lstsq(curve, seen)[0]

    stretch = least_squares(misses, [0.01, 0.01], bounds=(-3, 3), xtol=1e-4).x
    eccentricity = math.sqrt(-math.expm1(-2 * math.hypot(*stretch)))
    return np.array([min(eccentricity, _LONGEST), math.degrees(math.atan2(stretch[1], stretch[0])) / 2 % 180])


def outline(field: Field) -> dict[str, Estimate]:
    """The eccentricity, and the major axis in degrees anticlockwise from east, of the correlation's contours.

    The intervals leave out quarters of the window in turn. Stretches of time share their cells, and agree too well.
    """
    eccentricity, angle = _contours(_variograms(field.rain).sum(axis=0))
    _, without = _jackknife(np.array([sums.sum(axis=0) for sums in _quarters(field)]), _contours)
    return {
        "eccentricity": interval(eccentricity, without[:, 0], 0, 1),
        "orientation_deg": interval(angle, (without[:, 1] - angle + 90) % 180, angle - 90, angle + 90),
    }


def _widest_spread(eccentricity: Estimate) -> float:
    """The largest σ_e at which some μ_e gives the cells mean axes within this interval.

    The wider the spread, the nearer the mean ratio of the axes comes to π/4, which is that of uniform eccentricities.
    """
    ratio = np.clip(math.pi / 4, math.sqrt(1 - eccentricity.high**2), math.sqrt(1 - eccentricity.low**2))

    def miss(spread: float) -> float:
        return float(max(mean_axis_ratio(1, spread) - ratio, ratio - mean_axis_ratio(0, spread)))

    return 1.0 if miss(1) <= 0 else 0.0 if miss(0) >= 0 else float(brentq(miss, 0, 1, xtol=1e-4))


def eccentricity_spread(field: Field, eccentricity: Estimate) -> Estimate:
    """The paper's σ_e: the deviation of each quarter's eccentricity from frame to frame, taken as an AR(1) series.

    A quarter averages hundreds of cells, so that is nearly all chance, and hardly moves with the true σ_e.
    The interval therefore holds every spread that the `eccentricity` of the contours allows.
    """
    x, y = _LAGS.T
    length = np.log(x * x + y * y)
    # To first order, the contours' stretch is the variogram's wave round the compass over its slope with distance.
    terms = np.column_stack([(x * x - y * y) / np.exp(length), 2 * x * y / np.exp(length), length - length.mean()])
    solve, variances = np.linalg.pinv(np.column_stack([terms, np.ones(len(x))])), []
    for sums in _quarters(field):
        sums = sums[(sums > 0).all(axis=(1, 2))]
        cosine, sine, slope, _ = solve @ np.log(sums[:, 0] / sums[:, 1]).T
        series = np.sqrt(-np.expm1(-2 * np.hypot(cosine, sine) / np.maximum(slope, 1e-3)))
        if len(series) > 3 and series.var() > 0:
            centred = series - series.mean()
            memory = np.clip(centred[1:] @ centred[:-1] / (centred @ centred), 0, 0.9)
            apart = np.abs(np.subtract.outer(*[np.arange(len(series))] * 2))
            variances.append(series.var() / (1 - (memory**apart).mean()))
    widest = _widest_spread(eccentricity)
    return Estimate(min(math.sqrt(np.mean(variances or [0])), widest), 0.0, widest)


def _centre(eccentricity: float, spread: float) -> float:
    """The μ_e at which cells of varied shape have, on average, the axes of this eccentricity."""

    def miss(centre: float) -> float:
        return mean_axis_ratio(centre, spread) - math.sqrt(1 - eccentricity**2)

    return 0.0 if miss(0) <= 0 else _LONGEST if miss(_LONGEST) >= 0 else float(brentq(miss, 0, _LONGEST, xtol=1e-4))


def held_values(field: Field, variant: str) -> dict[str, Estimate]:
    """All that a variant takes from the autocovariances."""
    found = velocity(field) | outline(field)
    if variant != "cin":
        spread = found["eccentricity_sd"] = eccentricity_spread(field, found["eccentricity"])
        found["eccentricity"] = Estimate(*(_centre(each, spread.mean) for each in astuple(found["eccentricity"])))
    return found
