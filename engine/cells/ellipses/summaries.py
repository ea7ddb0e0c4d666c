"""The paper's 23 summaries of a field."""

import numpy as np

from engine.base.arrays import Array
from engine.cells.field import Field
from engine.numerics.compiled import kernel

_AROUND = [(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)]
NAMES = (
    "mean",
    "deviation",
    *(f"correlation({x},{y},0)" for x, y in _AROUND if x or y),
    *(f"correlation({x},{y},1)" for x, y in _AROUND),
    "dry_probability",
    "dry_to_wet",
    "wet_area_mean",
    "wet_area_deviation",
)
"""Lags are in pixels east and north, and in frames. At a lag of one frame, they count from where the wind leads."""

_MIRRORED = [0, 1, 2, 3, 3, 2, 1, 0, *range(4, 13)]  # each lag within a frame has an equal opposite
_TINY = 1e-6
_BLOCK = 2048  # values that stay in the fastest cache through all the lags


@kernel
def _add_three(part: Array, sheet: Array, starts: Array, products: Array) -> None:
    """Three dot products in one pass."""
    one, two, three = sheet[starts[0] :], sheet[starts[1] :], sheet[starts[2] :]
    first = second = third = np.float32(0)
    for k in range(len(part)):
        first += part[k] * one[k]
        second += part[k] * two[k]
        third += part[k] * three[k]
    products[0] += first
    products[1] += second
    products[2] += third


@kernel
def _sums(rain: Array, known: Array, wet: float, centre: float, lags: Array) -> tuple[Array, Array]:
    """By frame, the number of wet pixels, and the sum and sum of squares about `centre`; by lag, the sum of products.

    Each frame is copied into a border of zeros, so that every lag is one long dot product.
    """
    frames, rows, columns = rain.shape
    pitch = columns + np.abs(lags[:, 0]).max()
    size, border = rows * pitch, (np.abs(lags[:, 1]).max() + 1) * pitch
    sheets, products, by_frame = (
        np.zeros((2, size + 2 * border), np.float32),
        np.zeros(len(lags)),
        np.zeros((3, frames)),
    )
    floor, middle, zero = np.float32(wet), np.float32(centre), np.float32(0)
    for frame in range(frames):
        now, count = sheets[frame % 2], np.int32(0)
        for row in range(rows):
            line, seen, into = rain[frame, row], known[frame, row], now[border + row * pitch :]
            for column in range(columns):
                is_wet = (line[column] >= floor) & seen[column]
                count += np.int32(is_wet)
                into[column] = (line[column] if is_wet else zero) - (middle if seen[column] else zero)
        inner, beside = now[border : border + size], now[border - lags[0, 1] * pitch - lags[0, 0] :]
        total, squares, first = zero, zero, zero
        for k in range(size):
            total += inner[k]
            squares += inner[k] * inner[k]
            first += inner[k] * beside[k]
        products[0] += first
        by_frame[0, frame], by_frame[1, frame], by_frame[2, frame] = count, total, squares
        starts, before = border - lags[:, 1] * pitch - lags[:, 0], sheets[1 - frame % 2]
        for top in range(0, size, _BLOCK):
            part = inner[top : top + _BLOCK]
            for lag in range(1, len(lags), 3):
                _add_three(part, (before if lags[lag, 2] else now)[top:], starts[lag:], products[lag:])
    return by_frame, products


class Summariser:
    """Summarises any rain as it would a field: through the same missing pixels, with the same least wet rate."""

    def __init__(self, field: Field, velocity: tuple[float, float]) -> None:
        self._known, self._wet = np.isfinite(field.rain), field.wet_mm_h
        east, north = np.round(field.lattice.in_pixels(*velocity)).astype(int)
        self._lags = np.array([(x, y, 0) for x, y in _AROUND[:4]] + [(east + x, north + y, 1) for x, y in _AROUND])
        by_frame, self.pairs = _sums(self._known.astype(np.float32), self._known, 0.5, 0.0, self._lags)
        self._pixels = by_frame[0]

    def __call__(self, rain: Array) -> Array:
        """The summaries, in the order of `NAMES`. Areas are shares of the frame."""
        count, seen = self._pixels.sum(), self._pixels > 0
        rough, offset = float(np.fmax(rain[::3, ::5, ::5], 0).mean()), 0.0
        for _ in range(2):  # about a guess of the mean, and again only if the guess was poor
            rough += offset
            (wet, total, squares), products = _sums(rain, self._known, self._wet, rough, self._lags)
            offset = total.sum() / count
            variance = max(squares.sum() / count - offset**2, _TINY**2)
            if offset**2 < 4e-4 * variance:
                break
        correlations = (products / np.maximum(self.pairs, 1) - offset**2) / variance
        wet, pixels = wet[seen], self._pixels[seen]
        shares, ratio = wet / pixels, ((pixels - wet) / np.maximum(wet, 1)).mean()
        moments, areas = [max(rough + offset, 0), variance**0.5], [shares.mean(), shares.std()]
        return np.concatenate([moments, correlations[_MIRRORED], [1 - wet.sum() / count, ratio], areas])


def steadied(summaries: Array) -> Array:
    """On scales where their noise hardly depends on their size: logarithms, log(1 − correlation) and logits."""
    values = np.array(summaries)
    values[..., 2:19] = 1 - values[..., 2:19]
    values[..., [19, 21]] = (values[..., [19, 21]] + 1e-3) / (1 - values[..., [19, 21]] + 1e-3)
    values[..., [20, 22]] += 1e-3
    return np.log(np.maximum(values, _TINY))
