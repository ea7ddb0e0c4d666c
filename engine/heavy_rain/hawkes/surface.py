"""The model at many places at once. A change of radius or power only re-weights what is kept here."""

import numpy as np

from engine.base.arrays import Array
from engine.gauges.periods import Months, Period
from engine.heavy_rain.hawkes.local import LOG_ETA_RANGE, Local, LocalParameters
from engine.heavy_rain.hawkes.memory import Memory
from engine.spatial.blocks import in_turn

_ETA_NODES = 4001


class HawkesSurface:
    """Kriged draws at each place, and their moments in the period that was last asked for."""

    def __init__(
        self,
        parameters: LocalParameters,
        memory: Memory,
        months: Months,
        latitude: Array,
        longitude: Array,
        deviates: Array,
    ) -> None:
        self._parameters, self._memory, self._months = parameters, memory, months
        self._blocks, vague = [], []
        for some in in_turn(len(latitude)):
            local = parameters.between_gauges(latitude[some], longitude[some], deviates)
            self._blocks.append(Local(*(values.astype(np.float32) for values in local)))
            vague.append(parameters.is_vague(local))
        self.vague = np.concatenate(vague)
        self.dispersion = np.ones(len(self.vague))
        self._latest: tuple[Period, list[Array]] | None = None

    def _moments(self, period: Period) -> list[Array]:
        """The background's mean and mean square, and what each gauge's history would add to each of them."""
        if (latest := self._latest) is not None and latest[0] == period:
            return latest[1]
        weights = self._months.weights(period)
        memory = self._memory.in_period(weights).astype(np.float32)
        # The background is γ times a smooth function of η alone, which is read from a table.
        grid, spacing = np.linspace(*LOG_ETA_RANGE, _ETA_NODES, retstep=True)
        table = np.log(np.diff(self._months.edges ** np.exp(grid)[:, None]) @ weights).astype(np.float32)
        rise = np.append(np.diff(table), np.float32(0))
        wave = (self._parameters.wave(self._months.edges) * weights).sum(axis=1, keepdims=True).astype(np.float32)
        most, draws, parts = np.float32(np.log(weights @ self._months.days)), len(memory), []
        for block in self._blocks:
            place = (block.log_eta - np.float32(grid[0])) / np.float32(spacing)
            below = place.astype(np.intp)
            log_count = block.log_gamma + table[below] + rise[below] * (place - np.floor(place))
            background = np.maximum(np.exp(np.clip(log_count, -30, most)) + wave, np.float32(0))
            alpha = np.maximum(block.alpha, np.float32(1e-15))
            square = 2 * (alpha * background).T @ memory + (alpha**2).T @ memory**2
            parts.append((background.sum(axis=0), (background**2).sum(axis=0), alpha.T @ memory, square))
        moments = [np.concatenate(part, dtype=float) / draws for part in zip(*parts, strict=True)]
        self._latest = period, moments
        return moments

    def count_moments(self, period: Period, weights: Array) -> tuple[Array, Array]:
        background, square, by_gauge, square_by_gauge = self._moments(period)
        mean = background + np.vecdot(weights, by_gauge)
        return mean, np.maximum(square + np.vecdot(weights, square_by_gauge) - mean**2, 0)

    def quantity(self, name: str, period: Period, weights: Array) -> Array:
        if name == "background":
            months = self._months
            return self._moments(period)[0] * months.year_days.sum() / (months.weights(period) @ months.days)
        if name == "memory":
            return self._parameters.memory(weights)
        scale = 1 / self._parameters.beta if name == "triggered_share" else np.ones_like(self._parameters.beta)
        return np.concatenate([scale @ block.alpha for block in self._blocks]) / len(scale)
