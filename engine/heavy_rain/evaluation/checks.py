"""Whether a fit describes a gauge: predictive checks, and time-rescaling residuals made for daily data."""

from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc

from engine.base.arrays import Array
from engine.base.estimate import TAILS, Estimate
from engine.base.progress import Progress, silent
from engine.base.seeds import generator
from engine.gauges.network import HEAVY, MISSING
from engine.gauges.periods import Period
from engine.heavy_rain.fitting.fit import Fit
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.results.simulation import simulate

GAP_EDGES = (1, 2, 4, 8, 16, 32, 64, 128)
"""The gaps between heavy days are counted from each of these up to the next."""

_RUNS, _LEVEL = 300, 0.05


@dataclass(frozen=True, eq=False)
class Check:
    """A statistic of the gauge's record, and its mean and 90% range (three rows) in simulated records."""

    observed: Array
    simulated: Array

    @property
    def compared(self) -> int:
        """How many values there are. A month that the gauge does not record has none."""
        return int(np.isfinite(self.observed).sum())

    @property
    def outside(self) -> int:
        """How many observed values lie outside their range."""
        return int(((self.observed < self.simulated[1] - 1e-9) | (self.observed > self.simulated[2] + 1e-9)).sum())

    @property
    def fails(self) -> bool:
        """Whether more do than chance would put there one time in twenty."""
        return bool(bdtrc(self.outside - 1, self.compared, 0.1) < _LEVEL)


@dataclass(frozen=True, eq=False)
class GaugeChecks:
    """Simulated records miss the real one's missing days. `residuals` are sorted; a right model's are uniform."""

    by_month: Check
    gap_shares: Check
    spreads: Array  # the standard deviation between years: the observed one, then the runs'; none with under two years
    residuals: Array

    @property
    def simulated_spread(self) -> Estimate | None:
        """The runs' standard deviation between years."""
        return Estimate.of(self.spreads[1:]) if len(self.spreads) else None

    @property
    def failed(self) -> list[str]:
        """The checks that fail at the 5% level."""
        distance, limit = self.residual_distance
        low, high = np.quantile(self.spreads[1:], [_LEVEL / 2, 1 - _LEVEL / 2]) if len(self.spreads) else (0, 0)
        verdicts = {
            "seasons": self.by_month.fails,
            "gaps": self.gap_shares.fails,
            "spread": len(self.spreads) > 0 and not low <= self.spreads[0] <= high,
            "timing": distance > limit,
        }
        return [name for name, fails in verdicts.items() if fails]

    @property
    def residual_distance(self) -> tuple[float, float]:
        """The Kolmogorov–Smirnov distance from uniform, and the limit that a right model keeps 19 times in 20."""
        count = max(len(self.residuals), 1)
        distance = np.abs(self.residuals - (np.arange(len(self.residuals)) + 0.5) / count).max(initial=0) + 0.5 / count
        return float(distance), 1.36 / count**0.5


def rescaled_gaps(status: Array, chance: Array, seed: int) -> Array:
    """Discrete time rescaling (Haslinger et al. 2010): each event falls at a random point within its day."""
    status, chance = status[status != MISSING], np.clip(chance[status != MISSING], 1e-12, 1 - 1e-12)
    hazard, heavy = -np.log1p(-chance), status == HEAVY
    hazard[heavy] = -np.log1p(-generator(seed).random(heavy.sum()) * chance[heavy])
    return np.sort(-np.expm1(-np.diff(hazard.cumsum()[heavy], prepend=0)))


def _gap_shares(heavy: Array, left_out: Array) -> Array:
    """`left_out` is the running count of days that no gauge records. A gap over any of them is unknown."""
    days = np.flatnonzero(heavy)
    counts = np.histogram(np.diff(days)[np.diff(left_out[days]) == 0], [*GAP_EDGES, np.inf])[0]
    return counts / max(int(counts.sum()), 1)


def _check(values: Array) -> Check:
    return Check(values[0], np.vstack([values[1:].mean(axis=0), np.quantile(values[1:], TAILS, axis=0)]))


def _year_weights(events: Events, gauge: int) -> list[Array]:
    years = [year for year in events.months.complete_years() if events.observed(Period(year))[gauge] >= 0]
    return [events.months.weights(Period(year)) for year in years]


def check_gauge(fit: Fit, gauge: int, seed: int = 0, progress: Progress = silent) -> GaugeChecks:
    """Compare one gauge's record with records that the model makes there by itself."""
    events, months, stations = fit.events, fit.events.months, fit.events.stations
    status, own = events.status[gauge], dict(zip(events.site_covariates, events.site_values[gauge], strict=True))
    place = stations.latitude[gauge], stations.longitude[gauge]
    runs = simulate(fit, *place, runs=_RUNS, covariates=own, seed=seed, progress=progress)
    records = np.vstack([status == HEAVY, runs.heavy & (status != MISSING)]) & months.counted_days
    monthly = months.totals(records)
    lengths = months.by_calendar_month(months.weights(Period()) * months.days)
    read = months.by_calendar_month(events.monthly_valid[gauge] * months.counted)
    by_month = months.by_calendar_month(monthly) * lengths / np.where(read > 0, read, np.nan)
    left_out = (~months.counted_days).cumsum()
    years = _year_weights(events, gauge)
    spread = (monthly @ np.transpose(years)).std(axis=1, ddof=1) if len(years) > 1 else np.empty(0)
    return GaugeChecks(
        _check(by_month),
        _check(np.array([_gap_shares(record, left_out) for record in records])),
        spread,
        rescaled_gaps(status, fit.predictor.next_day_chance(gauge), seed),
    )
