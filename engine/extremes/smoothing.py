"""The spatial GEV of one duration over one block of gauges.

Each gauge's likelihood is replaced by a normal one. That is found by Fisher scoring on the gradient averaged over the
gauge's posterior, which removes most of the bias of a short record. The three parameters are turned so that their
errors are uncorrelated, and each is then a field of its own.
"""

from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Array
from engine.extremes import gev, storms
from engine.extremes.fields import FieldPrior, Seen
from engine.extremes.maxima import DRY_MM
from engine.extremes.priors import ExtremesPriors

FIELDS = ("median", "ratio", "shape")
SETTLED = 0.02
"""The scoring has converged once a round moves no gauge's parameter by this many posterior standard deviations."""

# A maximum beyond these counts only as beyond them: a drought says little of the upper tail, and no one value may carry
# the fit away.
_CENSORED = np.array([-np.log(-np.log(0.05)), gev.variate_of(1000)])
_VARIATES = -3.0, 8.5
_USUAL_MM, _LOG_MEDIAN_SD, _GRADIENT_SD = 50.0, 2.0, 0.1  # the last is for each degree north or east
_LOWEST, _HIGHEST = np.array([[-2.0], [-4.0], [-0.45]]), np.array([[9.0], [2.5], [0.8]])
_LONGEST_STEP = np.array([[0.3], [0.3], [0.05]])
_POINTS = np.sqrt(3) * np.vstack([np.eye(3), -np.eye(3)])  # a rule that is exact for cubics of a normal vector
_PACE = 0.7  # the share of a step that is taken; it is halved when the steps swing to and fro
_FIRST_ROUNDS, _MOST_ROUNDS = 8, 120


def field_priors(priors: ExtremesPriors) -> tuple[FieldPrior, ...]:
    """For each of `FIELDS`."""
    steps = (-2.1, -1.4, -0.7, 0.0, 0.7, 1.4, 2.1)
    return (
        FieldPrior(priors.median_variation, priors.range_km, steps, (0.01, 0.04, 0.12, 0.3, 0.6)),
        FieldPrior(priors.ratio_variation, 2 * priors.range_km, steps[1::2], (0.05, 0.25, 0.6)),
        FieldPrior(priors.shape_variation, 4 * priors.range_km, steps[2:5:2], (0.05, 0.3)),
    )


def designs(priors: ExtremesPriors, offsets: Array, terrain: Array) -> list[Array]:
    """Each field's trend at some places, scaled by its prior. Both arguments are counted from the block's centre."""
    ones = np.ones((len(offsets), 1))
    median = np.hstack([_LOG_MEDIAN_SD * ones, _GRADIENT_SD * offsets, priors.terrain_sd * terrain])
    return [median, priors.ratio_sd * ones, priors.shape_sd * ones]


def prior_centre(priors: ExtremesPriors) -> Array:
    """The GEV's parameters where every field is 0."""
    return np.array([np.log(_USUAL_MM), np.log(priors.ratio), priors.shape_mean])


@dataclass(frozen=True, eq=False)
class Approximation:
    """The normal likelihoods of a block's gauges.

    Attributes
    ----------
    values, errors
        By field and gauge: the estimate, and its standard error.
    shared
        By field, what `storms.shared_parts` gives.
    turn
        The matrix that takes the fields to the GEV's parameters, less their `prior_centre`.
    ceilings
        By gauge, the rain in mm above which a maximum was censored.
    last_step
        To be compared with `SETTLED`.
    """

    values: Array
    errors: Array
    shared: Array
    turn: Array
    ceilings: Array
    last_step: float

    def seen(self, known: Array, trends: list[Array], separation: Array) -> list[Seen]:
        """Each field as the gauges see it."""
        alike = [storms.error_covariance(parts, known, separation) for parts in self.shared]
        return _seen(self, alike, trends, separation)


def _seen(found: Approximation, alike: list[Array], trends: list[Array], separation: Array) -> list[Seen]:
    return [
        Seen(values, shared * np.outer(sd, sd), trend, separation)
        for values, sd, shared, trend in zip(found.values, found.errors, alike, trends, strict=True)
    ]


def _first_guess(rain: Array) -> Array:
    median = np.maximum(np.nanmedian(rain, axis=1), DRY_MM)
    spread = np.nanmedian(np.abs(rain / median[:, None] - 1)) / 0.75
    return np.array([np.log(median), np.full(len(rain), np.log(np.clip(spread, 0.1, 2))), np.full(len(rain), 0.05)])


def _uncorrelating(covariance: Array) -> Array:
    """The unit upper triangular U of U·D·Uᵀ. The shape stays as it is."""
    factor = np.linalg.cholesky(covariance[::-1, ::-1])[::-1, ::-1]
    return factor / np.diag(factor)


class _Scoring:
    """The gauges' posterior means and deviations, as they are improved round by round."""

    def __init__(
        self, rain: Array, share: Array, wild: Array, priors: ExtremesPriors, trends: list[Array], separation: Array
    ) -> None:
        self._rain, self._known, self._trends, self._separation = rain, np.isfinite(rain), trends, separation
        self._share, self._centre = np.where(self._known, share, 1), prior_centre(priors)[:, None]
        self._shared = storms.shared_parts(rain, separation)
        self._alike = [storms.error_covariance(parts, self._known, separation) for parts in self._shared]
        self._tame = np.where(wild.any(axis=1), np.nanmax(np.where(wild, 0, rain), axis=1), np.inf)
        self._mean = _first_guess(rain)
        self._deviation = np.zeros_like(self._mean)
        self._move = np.zeros_like(self._mean)
        self.renew()

    def renew(self) -> None:
        """Set the censoring and the turn from the present means."""
        self._floor, self._ceiling = np.maximum(gev.level(self._mean, _CENSORED[:, None]), [[DRY_MM / 2], [2 * DRY_MM]])
        self._ceiling = np.maximum(np.minimum(self._ceiling, self._tame), 1.1 * self._floor)
        self._turn = _uncorrelating(self._covariance().mean(axis=0))

    def _covariance(self) -> Array:
        """By gauge, that of an estimate from one year."""
        lowest, highest = gev.variate_at(self._mean, np.array([self._floor, self._ceiling]))
        return np.linalg.inv(gev.information(self._mean, np.clip(lowest, -2, 0.5), np.clip(highest, 1, 9)))

    def _errors(self, covariance: Array) -> Array:
        back = np.linalg.inv(self._turn)
        return np.sqrt(np.einsum("fa,gab,fb->fg", back, covariance, back))

    def _scores(self, parameters: Array) -> Array:
        floor, ceiling = self._floor[:, None], self._ceiling[:, None]
        rain = np.where(self._known, self._rain, floor)
        variate = np.clip(gev.variate_at(parameters[..., None], np.clip(rain, floor, ceiling)), *_VARIATES)
        side = (rain > ceiling).astype(int) - (rain < floor)
        return gev.scores(parameters[..., None], variate, side, self._share) * self._known

    def approximation(self) -> tuple[Approximation, list[Seen]]:
        """The likelihoods about the present means."""
        points = self._mean + self._turn @ (_POINTS[..., None] * self._deviation)
        gradient = np.mean([self._scores(np.clip(each, _LOWEST, _HIGHEST)).sum(axis=2) for each in points], axis=0)
        covariance = self._covariance() / self._known.sum(axis=1)[:, None, None]
        estimates = self._mean + np.einsum("gab,bg->ag", covariance, gradient)
        values, errors = np.linalg.solve(self._turn, estimates - self._centre), self._errors(covariance)
        found = Approximation(values, errors, self._shared, self._turn, self._ceiling, np.inf)
        return found, _seen(found, self._alike, self._trends, self._separation)

    def settle(self, settings: list[Array], rounds: int) -> float:
        """Go on for so many rounds, or until converged. Returns the last step, in standard deviations."""
        pace, step = _PACE, np.inf
        for _ in range(rounds):
            found = [field.smoothed(each) for field, each in zip(self.approximation()[1], settings, strict=True)]
            mean, deviation = np.array(found).transpose(1, 0, 2)
            move = self._centre + self._turn @ mean - self._mean
            scaled = np.linalg.solve(self._turn, move) / deviation
            pace = max(0.5 * pace, 0.05) if (scaled * self._move).sum() < 0 else min(1.1 * pace, _PACE)
            self._mean = np.clip(self._mean + np.clip(pace * move, -_LONGEST_STEP, _LONGEST_STEP), _LOWEST, _HIGHEST)
            self._deviation, self._move, step = deviation, scaled, float(np.abs(scaled).max())
            if step < SETTLED:
                break
        return step


def _typical(weighed: list[tuple[Array, Array]]) -> list[Array]:
    return [np.exp(chance @ np.log(settings)) for settings, chance in weighed]


def fit_block(
    rain: Array, share: Array, wild: Array, priors: ExtremesPriors, trends: list[Array], separation: Array
) -> tuple[Approximation, list[tuple[Array, Array]]]:
    """From maxima by gauge and year: their likelihoods, and each field's settings with their posterior chances.

    A `wild` maximum counts only as larger than its gauge's others.
    """
    scoring, fields = _Scoring(rain, share, wild, priors, trends, separation), field_priors(priors)
    settings = [np.array([2 * each.variation, each.variation, each.range_km]) for each in fields]
    for _ in range(2):
        scoring.settle(settings, _FIRST_ROUNDS)
        scoring.renew()
        seen = scoring.approximation()[1]
        settings = _typical([field.weigh(prior.coarse()) for field, prior in zip(seen, fields, strict=True)])
    last_step = scoring.settle(settings, _MOST_ROUNDS)
    found, seen = scoring.approximation()
    return replace(found, last_step=last_step), [field.weigh(prior) for field, prior in zip(seen, fields, strict=True)]
