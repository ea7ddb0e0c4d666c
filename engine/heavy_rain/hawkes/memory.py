"""What a record's heavy days leave behind: the integral of Σ exp(−β(t − tₖ)) over each day and each month."""

import numpy as np
from scipy.linalg.lapack import dtbtrs

from engine.base.arrays import Array
from engine.gauges.periods import Months
from engine.numerics.nodes import spread_over_nodes

_LOG_BETA_SPACING = 0.05  # interpolating over this step errs by under 0.1%


def daily_memory(history: Array, beta: float) -> Array:
    """The integral over each day, for a `history` whose last axis is days. A heavy day acts from the next day on."""
    added = np.zeros(history.shape)
    added[..., 1:] = history[..., :-1] * (-np.expm1(-beta) / beta)
    # Each day keeps exp(−β) of the day before: a bidiagonal system, which spares the slow import of scipy.signal.
    bands = np.repeat([[1.0], [-np.exp(-beta)]], history.shape[-1], axis=1)
    return dtbtrs(bands, np.atleast_2d(added).T, uplo="L", diag="U")[0].T.reshape(history.shape)


class Memory:
    """The memory of some histories (rows) under each draw of β."""

    def __init__(self, history: Array, months: Months, beta: Array) -> None:
        nodes, self._shares = spread_over_nodes(np.log(beta), _LOG_BETA_SPACING)
        self._history, self._betas = history, np.exp(nodes)
        self._monthly = np.array([months.totals(daily_memory(history, node)) for node in self._betas])

    def in_period(self, month_weights: Array) -> Array:
        """The weighted sum over months, by draw and history."""
        return self._shares @ (self._monthly @ month_weights)

    def mixed(self, weights: Array) -> Array:
        """The weighted mean over the histories, by draw and month."""
        return self._shares @ (weights @ self._monthly)

    def picked(self, histories: Array) -> Array:
        """Each draw's own pick of history, by draw and month."""
        result = np.empty((len(histories), self._monthly.shape[2]))
        for history in np.unique(histories):
            result[histories == history] = self._shares[histories == history] @ self._monthly[:, history]
        return result

    def mean_excitation(self, weights: Array, alpha: Array) -> Array:
        """The mean over draws of α times the weighted mean memory, by day."""
        history, strengths = weights @ self._history, alpha @ self._shares / len(alpha)
        return np.sum([k * daily_memory(history, beta) for k, beta in zip(strengths, self._betas, strict=True)], axis=0)
