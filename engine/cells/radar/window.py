"""The part of a radar sequence that is fitted, and whether it can be."""

from dataclasses import dataclass, replace

import numpy as np

from engine.base.errors import PluviscopeError
from engine.base.wording import say
from engine.cells.field import Field, Lattice

USUAL_FRAMES, USUAL_KM, USUAL_PIXEL_KM = 40, 180.0, 1.0
_FEWEST_FRAMES, _FEWEST_PIXELS, _MOST_VALUES = 8, 24, 6_000_000
_LEAST_WET = 0.005
_DRIFT = 1.5  # the ratio of the rain in a window's first and last thirds that earns a warning


@dataclass(frozen=True)
class Window:
    """A square of `size_km` round `centre_km` (x, y), from `first` to `last`, in pixels of about `pixel_km`.

    Times are such as "2018-06-16T12:00" or "12:00". With neither, the wettest 40 frames in a row are taken.
    """

    first: str | None = None
    last: str | None = None
    size_km: float = USUAL_KM
    centre_km: tuple[float, float] | None = None
    pixel_km: float = USUAL_PIXEL_KM


def _moment(field: Field, text: str) -> np.datetime64:
    try:
        if ":" in text and "-" not in text:
            clock = np.datetime64(f"{field.start.astype('datetime64[D]')}T{text.strip().zfill(5)}", "s")
            later = clock + np.timedelta64(1, "D")
            return later if clock < field.start and later <= field.times[-1] else clock
        if np.isnat(moment := np.datetime64(text.strip().removesuffix("Z"), "s")):
            raise ValueError(text)
    except ValueError:
        raise PluviscopeError(say("'{text}' is not a time. Write HH:MM, or YYYY-MM-DDTHH:MM.", text=text)) from None
    return moment


def _frames(field: Field, window: Window) -> slice:
    times = field.times
    if window.first is None and window.last is None:
        count = min(USUAL_FRAMES, len(times))
        first = int(np.convolve(np.nan_to_num(field.wet_share), np.ones(count), "valid").argmax())
        return slice(first, first + count)
    start = times[0] if window.first is None else _moment(field, window.first)
    end = times[-1] if window.last is None else _moment(field, window.last)
    if not len(inside := np.flatnonzero((times >= start) & (times <= end))):
        raise PluviscopeError(
            say(
                "No frame is from {start} to {end}. Choose times from {first} to {last}.",
                start=start,
                end=end,
                first=times[0],
                last=times[-1],
            )
        )
    return slice(inside[0], inside[-1] + 1)


def cut_window(field: Field, window: Window) -> Field:
    """A coarse pixel is the mean of the fine ones that are known, and is missing if over half of them are."""
    if not (0 < window.size_km < np.inf and 0 < window.pixel_km < np.inf):
        raise PluviscopeError(say("The window's size and its pixel must be above 0 km."))
    old = field.lattice
    factor, spans = max(round(window.pixel_km / old.pixel_km), 1), []
    for axis, middle in zip((old.x, old.y), window.centre_km or old.centre_km, strict=True):
        if not axis[0] <= middle <= axis[-1]:
            raise PluviscopeError(
                say("The window's centre is off the radar. Give {low:g} to {high:g} km.", low=axis[0], high=axis[-1])
            )
        if not (count := min(round(window.size_km / old.pixel_km), len(axis)) // factor * factor):
            raise PluviscopeError(
                say("The window is smaller than one pixel. Choose a larger window or smaller pixels.")
            )
        first = int(np.clip(round((middle - axis[0]) / old.pixel_km - (count - 1) / 2), 0, len(axis) - count))
        spans.append(slice(first, first + count))
    square = replace(field, rain=field.rain[:, spans[1], spans[0]])
    frames = _frames(square, window)
    fine = square.rain[frames]
    blocks = fine.reshape(len(fine), fine.shape[1] // factor, factor, -1, factor)
    known = np.isfinite(blocks).sum(axis=(2, 4))
    rain = (np.nansum(blocks, axis=(2, 4)) / np.where(2 * known >= factor**2, known, np.nan)).astype(np.float32)
    centre = float(old.x[spans[0]].mean()), float(old.y[spans[1]].mean())
    lattice = Lattice(rain.shape[2], rain.shape[1], len(rain), factor * old.pixel_km, old.step_minutes, centre)
    return replace(field, rain=rain, lattice=lattice, start=field.times[frames.start], cells=None)


def check_fittable(field: Field) -> None:
    """Refuse a window that is too small, too large, or too dry."""
    lattice, shares = field.lattice, field.wet_share
    seen = np.isfinite(shares)
    if min(lattice.rows, lattice.columns) < _FEWEST_PIXELS or (seen[1:] & seen[:-1]).sum() < _FEWEST_FRAMES - 1:
        raise PluviscopeError(
            say(
                "A fit needs {least:d} frames in a row of {side:d} × {side:d} pixels; this window "
                "has {frames:d} of {columns:d} × {rows:d}. Choose a larger window or smaller pixels.",
                least=_FEWEST_FRAMES,
                side=_FEWEST_PIXELS,
                frames=seen.sum(),
                columns=lattice.columns,
                rows=lattice.rows,
            )
        )
    if field.rain.size > _MOST_VALUES:
        raise PluviscopeError(
            say(
                "A fit takes {most:,} values at most; this window has {values:,}. "
                "Choose fewer frames, a smaller window or larger pixels.",
                most=_MOST_VALUES,
                values=field.rain.size,
            )
        )
    if (wet := shares[seen].mean()) < _LEAST_WET:
        raise PluviscopeError(
            say("This window is dry: {wet:.1%} of it has rain. Choose a time and place with more.", wet=wet)
        )
    if np.nanmin(field.rain) == np.nanmax(field.rain):
        raise PluviscopeError(
            say("Every pixel of this window has the same value. Check that the variable is the rain.")
        )


def drift(field: Field) -> list[str]:
    """A warning if the rain builds or dies away: the models are of steady rain."""
    if len(seen := np.flatnonzero(np.isfinite(shares := field.wet_share))) < 3:
        return []
    ends = seen[: len(seen) // 3], seen[-(len(seen) // 3) :]
    wet, mean = [shares[end].mean() for end in ends], [np.nanmean(field.rain[end]) for end in ends]
    if all(max(pair) <= _DRIFT * min(pair) for pair in (wet, mean)):
        return []
    return [
        say(
            "This rain is not steady: from the window's first third to its last, the wet area goes from "
            "{wet_first:.0%} to {wet_last:.0%} and the mean from {first:.2g depth} to {last:.2g mm/h}. A fit describes "
            "the average; a shorter window may suit it better.",
            wet_first=wet[0],
            wet_last=wet[1],
            first=mean[0],
            last=mean[1],
        )
    ]
