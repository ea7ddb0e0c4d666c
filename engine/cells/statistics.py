"""The statistics of gauges' records that rain cell models are fitted to."""

from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Array
from engine.gauges.network import TOLERANCE_MM

Statistics = dict[str, Array]
"""By name, such as `variance_6h`: a value for each site, or for each pair in a cross-correlation. NaN is unknown."""

DRY_MM = 0.2
"""A day with less than this is dry."""

DURATIONS = {1: (1, 6, 24), 24: (24, 48, 96)}
"""The hours over which rain is summed, by the record's own step."""

_FEWEST_VALUES = 10


def _known_mean(values: Array, known: Array) -> Array:
    count = known.sum(axis=1)
    return np.where(
        count >= _FEWEST_VALUES, np.where(known, values, 0).sum(axis=1, dtype=float) / np.maximum(count, 1), np.nan
    )


def _correlation(centred: Array, known: Array) -> Array:
    """Of each pair, over the steps that both have."""
    both = known.astype(float)
    count, sums, squares = both @ both.T, centred @ both.T, centred**2 @ both.T
    spread = squares - sums**2 / np.maximum(count, 1)
    scale = np.sqrt(np.maximum(spread * spread.T, 0))
    usable = (count >= _FEWEST_VALUES) & (scale > 1e-12)
    return (centred @ centred.T - sums * sums.T / np.maximum(count, 1)) / np.where(usable, scale, np.nan)


def measure(stretches: Sequence[Array], step_hours: int, dry_mm: float = DRY_MM) -> Statistics:
    """Pool stretches of record, each by site and step from a midnight. A total with a missing step is missing."""
    found: Statistics = {}
    for hours in DURATIONS[step_hours]:
        size, parts = hours // step_hours, []
        for rain in stretches:
            whole = rain[:, : rain.shape[1] // size * size].reshape(len(rain), -1, size).sum(axis=2, dtype=float)
            parts += [whole, np.full((len(rain), 1), np.nan)]  # no lag reaches across two stretches
        totals = np.hstack(parts)
        known = ~np.isnan(totals)
        mean = _known_mean(totals, known)
        centred = np.where(known, totals - np.nan_to_num(mean)[:, None], 0)
        variance = found[f"variance_{hours}h"] = _known_mean(centred**2, known)
        if hours == step_hours:
            following = _known_mean(centred[:, 1:] * centred[:, :-1], known[:, 1:] & known[:, :-1])
            found |= {"mean_1h": mean / hours, f"lag1_{hours}h": following / np.where(variance > 0, variance, np.nan)}
        if hours in (step_hours, 24):
            found[f"cross_correlation_{hours}h"] = _correlation(centred, known)[np.triu_indices(len(totals), 1)]
        if hours == 24:
            found["dry_24h"] = _known_mean((totals == 0) | (totals < dry_mm - TOLERANCE_MM), known)
    return found
