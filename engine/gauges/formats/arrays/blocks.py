"""What the readers of arrays find: rain by time and place, as the files state it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from engine.base import cf, limits
from engine.base.arrays import Array
from engine.base.wording import say
from engine.gauges.formats.pieces import Place

Ask = Callable[[str, str, str, Mapping[str, str]], str]
"""As `Answers.ask`."""

_SLAB = 4_000_000  # values read at once
_CODES = np.array([999.9, 999.99, 9999, 9999.9, 9999.99, 99999], np.float32)
_LEAST_CODE = -9


@dataclass(frozen=True)
class Kind:
    """What a file's numbers are. Files of one kind and with the same places are one record."""

    format: str
    unit: str
    calendar: str = "standard"
    methods: tuple[str, ...] = ()  # what was done along time
    centre: str = ""  # "ECMWF" for that centre's total precipitation, and "GRIB" if it is as the centre delivers it


@dataclass(frozen=True, eq=False)
class Block:
    """Some steps of a file. `values` has a column for each of `columns`: the indices of the `places` that have data."""

    file: str
    kind: Kind
    places: tuple[Place, ...]
    times: cf.Times
    columns: Array
    values: Array
    invalid: int = 0  # how many values lay outside the file's valid range

    @classmethod
    def of(
        cls, file: str, kind: Kind, places: tuple[Place, ...], times: cf.Times, values: Array, invalid: int = 0
    ) -> "Block":
        """From a column for every place. Codes for missing values are taken out, and so are steps without a time."""
        dated = np.isfinite(times.stamp)
        values = values[dated].astype(np.float32)
        values[(values <= _LEAST_CODE) | np.isin(values, _CODES)] = np.nan
        columns = np.flatnonzero(~np.isnan(values).all(axis=0))
        return cls(file, kind, places, some(times, dated), columns, values[:, columns], invalid)


def joined(*parts: cf.Times) -> cf.Times:
    """The steps of some axes, in one row."""
    stamp, start, end = (np.concatenate([np.ravel(each[k]) for each in parts]) for k in range(3))
    return cf.Times(stamp, start, end)


def some(times: cf.Times, chosen: Array | slice) -> cf.Times:
    """Some of the steps."""
    return times._replace(stamp=times.stamp[chosen], start=times.start[chosen], end=times.end[chosen])


def slabs(name: str, steps: int, width: int, chunk: int = 1) -> Iterator[slice]:
    """Stretches of steps that are small enough to read at once, and that unpack no chunk twice if they can."""
    if steps * width > 10 * limits.MAX_GAUGE_DAYS:
        raise too_many_values(name)
    size = max(_SLAB // max(width, 1), 1)
    size = -(-size // chunk) * chunk if chunk <= 4 * size else size
    return (slice(first, first + size) for first in range(0, steps, size))


def too_many_values(name: str) -> limits.TooLarge:
    """The refusal of a record that would not fit in memory."""
    return limits.TooLarge(
        say(
            "With {name}, there are more than {most:,} values of rain, which is the limit. Give fewer "
            "years, or a smaller area (--box S,W,N,E).",
            name=name,
            most=limits.MAX_GAUGE_DAYS,
        )
    )
