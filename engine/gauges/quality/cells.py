"""The checks that make sense for the cells of a grid, which have no observer and are alike by construction."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.base.wording import say
from engine.gauges.quality import meaning, values
from engine.gauges.readings import GRID, Flag, Gauge, Readings

_MOST_CELLS = 10  # with one kind of flag; beyond that it is told once, for the grid
_YEARLY_MM = 10, 10_000  # the mean over a whole grid


def is_cell(gauge: Gauge, readings: Readings) -> bool:
    """Gauges that come from a network have lost their format, and go by its source."""
    return gauge.format.endswith(GRID) if gauge.format else readings.source.gridded


def _own(cell: Gauge) -> list[Flag]:
    impossible = (flag for flag in values.impossible_values(cell) if flag.kind != "implausible")
    return [*cell.flags, *impossible, *meaning.running_totals(cell), *meaning.codes_as_rain(cell)]


def _odd_unit(cells: Sequence[Gauge]) -> Iterator[Flag]:
    means = [rain.mean() for cell in cells if len(rain := cell.rain[cell.rain >= 0]) >= 300]
    if means and not _YEARLY_MM[0] <= (yearly := 365 * np.median(means)) <= _YEARLY_MM[1]:
        yield Flag(
            "unit",
            say(
                "The usual cell has {yearly:,.1f} mm a year, as hardly any place does. Check the file's unit.",
                yearly=yearly,
            ),
        )


def check_cells(cells: Sequence[Gauge]) -> tuple[list[list[Flag]], list[Flag]]:
    """The flags of each cell, and those of the grid."""
    own, shared, kinds = list(map(_own, cells)), list(_odd_unit(cells)), defaultdict(list)
    for cell, flags in zip(cells, own, strict=True):
        for kind, flag in {flag.kind: flag for flag in flags[::-1]}.items():
            kinds[kind].append((cell, flag))
    many = {kind: found for kind, found in kinds.items() if len(found) > _MOST_CELLS}
    for (cell, flag), *rest in many.values():
        shared.append(
            replace(
                flag,
                message=say(
                    "At {count:,} cells, such as {id}: {message:words}",
                    count=len(rest) + 1,
                    id=cell.id,
                    message=flag.message,
                ),
            )
        )
    return [[flag for flag in flags if flag.kind not in many] for flags in own], shared
