"""Two things that a field is not fitted to: its correlation far apart, and its depths over longer times."""

import numpy as np
from scipy import fft

from engine.base.arrays import Array
from engine.cells.field import Lattice

RARITIES = (10, 100, 1000)
"""A depth is passed at one place and time in so many."""


def separations(lattice: Lattice) -> Array:
    """The distances of `correlations`, in km."""
    return lattice.pixel_km * np.arange(min(lattice.rows, lattice.columns) // 3 + 1)


def correlations(rain: Array, lattice: Lattice) -> Array:
    """Between pixels of one frame, over all directions, by whole pixels of distance. NaN is missing."""
    reach, known = len(separations(lattice)) - 1, np.isfinite(rain)
    size = [fft.next_fast_len(side + reach, real=True) for side in rain.shape[1:]]
    centred, near = np.where(known, rain - np.nanmean(rain), np.float32(0)), np.arange(-reach, reach + 1)
    ring = np.round(np.hypot(near[:, None], near)).astype(int).ravel()

    def by_ring(values: Array) -> Array:
        products = fft.irfft2((np.abs(fft.rfft2(values, size)) ** 2).sum(axis=0), size)
        return np.bincount(ring, products[near[:, None], near].ravel())[: reach + 1]

    covariance = by_ring(centred) / np.maximum(by_ring(known.astype(np.float32)), 1)
    return covariance / max(covariance[0], 1e-30)


def durations(lattice: Lattice) -> Array:
    """The durations of `depths`, in frames."""
    return np.unique(np.geomspace(1, max(lattice.frames // 2, 1), 6).round().astype(int))


def depths(rain: Array, lattice: Lattice) -> Array:
    """By rarity and duration, the millimetres that so few pixels pass. A total with a missing frame is left out."""
    some = rain[:, ::2, ::2] * (lattice.step_minutes / 60)
    sums, gaps = (np.cumsum(np.insert(each, 0, 0, axis=0), axis=0) for each in (np.nan_to_num(some), np.isnan(some)))
    found = np.full((len(RARITIES), len(durations(lattice))), np.nan)
    for k, frames in enumerate(durations(lattice)):
        if len(totals := (sums[frames:] - sums[:-frames])[gaps[frames:] == gaps[:-frames]]):
            found[:, k] = np.quantile(totals, 1 - 1 / np.array(RARITIES))
    return found
