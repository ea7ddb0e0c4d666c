"""What the built-in terrain does to the number of heavy days, at the network's usual chance of one."""

import numpy as np

from engine.base.arrays import Array
from engine.base.estimate import Estimate
from engine.heavy_rain.fitting.fit import Fit
from engine.heavy_rain.observed.terrain import height_term
from engine.spatial.relief import EXPOSURE, HEIGHT

_CLEAR = 4.61  # the square of the radius that holds 90% of a standard normal pair


def _slopes(fit: Fit) -> dict[str, Array]:
    """Draws of the level's change with each term, as that enters the fit."""
    relief = fit.events.relief
    if not relief:
        return {}
    draws = fit.posterior["plane"][:, :, 0, -len(relief) :].reshape(-1, len(relief))
    return {term.name: draws[:, k] for k, term in enumerate(relief)}


def per_100_metres(fit: Fit) -> Estimate | None:
    """The share by which heavy days change with 100 m of height; None if the fit has no built-in height."""
    if (term := height_term(fit.events)) is None:
        return None
    rate, slope = fit.events.usual_rate, _slopes(fit)[HEIGHT] / term.scale
    return Estimate.of(np.expm1(100 * slope * (1 - rate @ rate / rate.sum())))


def wetter_side(fit: Fit) -> float | None:
    """The bearing, in degrees from north, that the wettest of the usual slopes face; None if that is not clear."""
    if not (slopes := _slopes(fit)):
        return None
    draws = np.reshape([slopes[name] for name in EXPOSURE], (-1, 2, len(slopes[EXPOSURE[0]]))).sum(axis=0)
    north, east = mean = draws.mean(axis=1)
    if mean @ np.linalg.solve(np.cov(draws), mean) < _CLEAR:
        return None
    return float(np.degrees(np.arctan2(-east, -north)) % 360)  # land that rises to the north faces south
