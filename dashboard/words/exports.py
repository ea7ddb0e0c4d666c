"""What every file to take away is written with. Text stays text in a spreadsheet."""

import csv
import io
import math
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import engine

if TYPE_CHECKING:
    from engine.cyclones.fitting import CycloneFit
    from engine.occurrence.fitting import ProcessFit

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def written(save: Callable[[Any, Path], None], value: Any, ending: str = ".nc") -> bytes:
    """What a saving function writes."""
    with tempfile.TemporaryDirectory() as folder:
        save(value, path := Path(folder, f"export{ending}"))
        return path.read_bytes()


def _cell(value: object) -> str:
    if isinstance(value, str):
        return "'" * value.startswith(_FORMULA_STARTS) + value
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.10g}"
    return "" if value is None else str(value)


def as_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it. NaN and None are empty."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_cell(value) for value in row] for row in (header, *rows))
    return text.getvalue()


def ends(estimate: engine.Estimate | None) -> list[float | None]:
    """The cells of a mean and its interval."""
    return [None] * 3 if estimate is None else [round(each, 3) for each in (estimate.mean, estimate.low, estimate.high)]


def estimates_csv(models: "Mapping[str, ProcessFit] | Mapping[str, CycloneFit]") -> str:
    """Every parameter of every model, with its 90% interval."""
    rows = (
        (model, fit.log_likelihood, name, each.value, each.standard_error, each.low, each.high)
        for model, fit in models.items()
        for name, each in fit.parameters.items()
    )
    return as_csv(["model", "log_likelihood", "parameter", "estimate", "standard_error", "low", "high"], rows)
