"""What the Data page says of an index and its trend, in the visitor's language and unit."""

from typing import Any

from dashboard.words.language import depth, depth_unit, number, tr, tr_n
from engine.base.estimate import Estimate
from engine.gauges.indices import CLIMATE_YEARS, INDICES, Index

ANY_THRESHOLD, ANY_RUN = "rnnmm", "rxnday"


def choices() -> dict[str, str]:
    """Each index by what it measures, and then by the name that climatologists know."""
    names = {
        "r20mm": tr("Heavy days"),
        "r10mm": tr("Moderately heavy days"),
        "rx1day": tr("Wettest day"),
        "rx5day": tr("Wettest five days"),
        "r95p": tr("Rain of very wet days"),
        "r99p": tr("Rain of extreme days"),
        "r95ptot": tr("Share of very wet days"),
        "r99ptot": tr("Share of extreme days"),
        "prcptot": tr("Total rain"),
        "sdii": tr("Rain of a wet day"),
        "cdd": tr("Longest dry spell"),
        "cwd": tr("Longest wet spell"),
    }
    own = {tr("Days from my own threshold (Rnnmm)"): ANY_THRESHOLD, tr("Wettest N days (RxNday)"): ANY_RUN}
    return {f"{names[name]} ({index.title})": name for name, index in INDICES.items()} | own


def unit(index: Index) -> str:
    """The unit in which an index is shown."""
    units = {"days": tr("days"), "mm": depth_unit(), "mm a day": tr("{unit} a day", unit=depth_unit())}
    return units.get(index.unit, index.unit)


def shown(index: Index, values: Any) -> Any:
    """Values of an index, or of its trend, in that unit."""
    return depth(values) if index.unit.startswith("mm") else values


def amount(index: Index, value: float, sign: str = "") -> str:
    """One of them, as text."""
    return number(value, f"{sign}.1f{' depth' * index.unit.startswith('mm')}").replace("-", "−")


def slope(index: Index, trend: Estimate, years: int) -> str:
    """A trend, its interval, and the years that it rests on."""
    mean, low, high = (amount(index, value, "+") for value in (trend.mean, trend.low, trend.high))
    return tr_n(
        "{mean} {unit} a decade (90%: {low} to {high}), from {n:d} year",
        "{mean} {unit} a decade (90%: {low} to {high}), from {n:d} years",
        years,
        mean=mean,
        unit=unit(index),
        low=low,
        high=high,
    )


def headline(index: Index, trend: Estimate | None, years: int) -> str:
    """A gauge's trend, with what it cannot show."""
    if trend is None:
        return tr("There are too few whole periods for a trend.")
    sentences = [tr("Trend: {slope}.", slope=slope(index, trend, years))]
    if trend.low <= 0 <= trend.high:
        sentences.append(tr("That could be no change."))
    if years < CLIMATE_YEARS:
        sentences.append(tr("So few years cannot show a change of climate."))
    return " ".join(sentences)
