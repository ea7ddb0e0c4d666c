"""Which model predicts held-out gauges best, and whether its lead could be chance."""

from collections.abc import Mapping

import numpy as np
from scipy.special import stdtrit

from engine.base.estimate import TAILS, Estimate
from engine.heavy_rain.evaluation.scores import Validation


def rank(results: Mapping[str, Validation]) -> list[str]:
    """The models, from the lowest annual MAE to the highest; by mean MAD where no gauge has a whole year."""
    scores = {name: each.scores for name, each in results.items()}
    return sorted(scores, key=lambda name: (scores[name].annual_mae or 0, scores[name].mean_mad or 0))


def lead(first: Validation, second: Validation) -> Estimate | None:
    """How much lower the first's annual MAE is, with a 90% interval from the scatter between their shared gauges."""
    others = {held.gauge: held for held in second.gauges}
    pairs = [(held, others[held.gauge]) for held in first.gauges if len(held.years) and held.gauge in others]
    if len(pairs) < 3:
        return None
    gains = np.array([(other.errors - held.errors).sum() for held, other in pairs])
    years = np.array([len(held.years) for held, _ in pairs])
    mean = gains.sum() / years.sum()
    error = (gains - mean * years).std(ddof=1) * np.sqrt(len(pairs)) / years.sum()
    return Estimate(float(mean), *(mean + error * stdtrit(len(pairs) - 1, TAILS)).tolist())
