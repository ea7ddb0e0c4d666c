"""Results in plain words, shared by the pages and the command line."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from dashboard.words.language import current_voice, depth, month_name, number, told, tr, tr_n
from dashboard.words.town_words import from_town
from engine.base.errors import listing
from engine.base.estimate import Estimate
from engine.base.source import Source
from engine.gauges.periods import ALL_MONTHS, Period, in_short, in_words, per_year
from engine.heavy_rain.fitting.fit import Fit
from engine.heavy_rain.fitting.models import find_model
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.regional.local_excitation import varies
from engine.heavy_rain.results.areas import RegionMean
from engine.heavy_rain.results.maps import COUNT, UNCERTAINTY, Mapper, layer_quantities
from engine.heavy_rain.results.prediction import Prediction
from engine.spatial.neighbours import Interpolation
from engine.spatial.places import Place
from engine.spatial.quantities import UNCERTAINTY_OF, Quantity

if TYPE_CHECKING:
    from engine.heavy_rain.results.provisional import ProvisionalCounts

_MOST_QUICK_GAUGES = 250
_CLIMATE_YEARS = 30  # the span of a climate normal
TREND = "trend"


def too_many_gauges(gauges: int, how: str) -> str:
    """Advice for a network whose fit takes a while; empty for any other."""
    if gauges <= _MOST_QUICK_GAUGES:
        return ""
    return tr(
        "A fit of {n:,} gauges takes several minutes. For a quicker one, choose fewer with {how}.", n=gauges, how=how
    )


def region_warnings(means: Sequence[RegionMean], fit: Fit, period: Period) -> list[str]:
    """What must be shown beside regions' means."""
    found = list(fit.warnings_for(period))
    if partial := [each.name for each in means if each.covered < 0.95]:
        found.append(
            tr(
                "The gauges do not reach all of {names:list}. A mean is of the part that they reach.",
                names=listing(partial),
            )
        )
    if unlike := [each.name for each in means if each.beyond_heights]:
        found.append(
            tr(
                "Some land in {names:list} lies far above or below every gauge, so the mean may be off.",
                names=listing(unlike),
            )
        )
    return found


def days(value: float) -> str:
    """A number of days, with no more digits than it deserves."""
    return number(value, ".0f" if value >= 9.95 else ".1f" if value >= 0.095 else ".2f")


def figure(value: float) -> str:
    """Two significant digits, never in scientific notation unless it is minute."""
    if not 1e-4 <= abs(value) < 1e6:
        return number(value, ".2g")
    return number(value, f",.{max(1 - math.floor(math.log10(abs(value))), 0)}f")


def time_of_year(month: float) -> str:
    """A point in the calendar, where 1 is the middle of January."""
    whole, third = divmod(math.floor(3 * (month - 0.5)), 3)
    named = whole % 12 + 1
    if third == 1:
        return tr("mid-{month:mon}", month=named)
    return tr("late {month:mon}", month=named) if third else tr("early {month:mon}", month=named)


def short_months() -> list[str]:
    """From January to December."""
    return [month_name(month, short=True) for month in ALL_MONTHS]


def decimal_mark() -> str:
    """For numbers that the browser writes."""
    return number(0.5)[1]


def typed_depth(millimetres: float | None) -> float | None:
    """Rain for a field, in the visitor's unit. Inches are rounded as they are in sentences."""
    if millimetres is None or not current_voice().inches:
        return millimetres
    inches: float = depth(millimetres)
    return round(inches, 2 if inches >= 0.1 else 4)


def source_title(source: Source) -> str:
    """The name of some data. That of a user's own files, which have no credit, is never translated."""
    ours = source.credit or source.simulated or source.title == Source.title
    return told(source.title) if ours else source.title


def trend_caveat(events: Events) -> str:
    """What stands beside every trend."""
    years = max(round(events.months.years_counted), 1)
    if years >= _CLIMATE_YEARS:
        return tr("The trend describes these {n:d} years. It is no forecast, and does not show its cause.", n=years)
    return tr_n(
        "A trend over {n:d} year cannot show climate change: a few wet or dry months are enough to make one.",
        "A trend over {n:d} years cannot show climate change: a few wet or dry years are enough to make one.",
        years,
    )


def local(quantity: Quantity) -> Quantity:
    """The same in the visitor's language."""
    return replace(quantity, title=told(quantity.title), unit=told(quantity.unit), meaning=told(quantity.meaning))


def layers(model: str, events: Events, period: Period) -> dict[str, Quantity]:
    """Every layer of a model's maps, in the visitor's language. A name such as R20mm is left out under inches."""
    found = {name: local(each) for name, each in layer_quantities(model, events, period).items()}
    found[COUNT] = replace(found[COUNT], title=tr("Heavy days") if current_voice().inches else events.index_name)
    doubt = tr("How far the count at a gauge here might lie from the map's number (one standard deviation).")
    found[UNCERTAINTY] = replace(found[UNCERTAINTY], title=tr("Uncertainty of the count"), meaning=doubt)
    return found


def tile(name: str, quantity: Quantity, found: Estimate) -> tuple[str, str, str, str, str]:
    """A quantity at a place, for `markup.figures`."""
    values, quantity = (found.mean, found.low, found.high), local(quantity)
    unit = quantity.unit
    if quantity.scale == "cyclic":
        (mean, low, high), unit = map(time_of_year, values), ""
    elif quantity.scale == "diverging":
        mean, low, high = (number(value, "+.1f").replace("-", "−") for value in values)
    elif name == "triggered_share":
        (mean, low, high), unit = map(percentage, values), ""
    else:
        mean, low, high = (figure(value).replace("-", "−") for value in values)
    span = low if low == high else tr("{low} to {high}", low=low, high=high)
    return quantity.title, mean, unit, f"90%: {span}", quantity.meaning


def layer_title(layer: str, quantity: Quantity, events: Events) -> str:
    """What a map shows, from one of `layers`."""
    return tr("Days with {threshold:g mm} or more", threshold=events.threshold) if layer == COUNT else quantity.title


def only(events: Events) -> str:
    """What ends the title of a figure that leaves out the months that no gauge records."""
    return ", " + tr("{months:words} only", months=in_short(events.months.covered())) if events.months.seasonal else ""


def layer_meaning(layer: str, quantity: Quantity, mapper: Mapper, weights: Interpolation | None = None) -> str:
    """How to read it."""
    fit, words = mapper.fit, [quantity.meaning]
    if layer.removesuffix(UNCERTAINTY_OF) == TREND:
        words.append(trend_caveat(fit.events))
    if quantity.scale == "diverging":
        share = mapper.share_near_zero(layer, weights)
        words.append(tr("On {share:.0%} of the map it could be 0 (90% interval).", share=share))
    elif layer == "excitation" and "local_excitation" in find_model(fit.model).dimensions:
        if "local_excitation" not in fit.posterior:
            words.append(tr("This fit was saved when the model had one value for all places."))
        elif not varies(fit.posterior):
            words.append(tr("The gauges show no difference between places, so it has one value."))
    elif layer == COUNT:
        words.append(tr("Dots show what the gauges observed."))
    return " ".join(words)


def estimate_cells(found: Estimate) -> list[str]:
    """A mean and its interval's ends, to the digit that the interval's width warrants."""
    digits = min(max(1 - math.floor(math.log10(found.high - found.low or 1)), 0), 9)
    return [number(value, f",.{digits}f").replace("-", "−") for value in (found.mean, found.low, found.high)]


def chance(found: Estimate) -> str:
    """A simulated chance, with the error of the simulation."""
    if not 0.01 <= found.mean <= 0.99:
        return tr("under 1%") if found.mean < 0.5 else tr("over 99%")
    return f"{found.mean:.0%} (± {number(max(50 * (found.high - found.low), 0.1), '.1f')})"


def heavy_days(threshold: float, months: Sequence[int]) -> str:
    """The title of a yearly count of these months."""
    if len(months) == 12:
        return tr("Days a year with {threshold:g mm} or more", threshold=threshold)
    return tr("Days with {threshold:g mm} or more {when:words}", threshold=threshold, when=in_words(months))


def about(count: str, threshold: float, months: Sequence[int]) -> str:
    """How often in these months, with no full stop."""
    if len(months) == 12:
        return tr("About {days} days a year with {threshold:g mm} or more", days=count, threshold=threshold)
    return tr(
        "About {days} days with {threshold:g mm} or more {when:words}",
        days=count,
        threshold=threshold,
        when=in_words(months),
    )


def headline(typical: Estimate, threshold: float, months: Sequence[int] = ALL_MONTHS) -> str:
    """The same, and how much years differ."""
    spread = tr("9 years in 10 between {low:.0f} and {high:.0f}", low=typical.low, high=typical.high)
    return f"{about(days(typical.mean), threshold, months)}; {spread}."


def provisional_meaning() -> str:
    """What stands beside every provisional number."""
    return tr("Until the fit is ready, this is only an average of the nearest gauges. It ignores the terrain.")


def detail(prediction: "Prediction | ProvisionalCounts", events: Events) -> str:
    """How sure the long-run mean is, the season's part of it, and what a gauge here observed."""
    average, season, gauge = prediction.annual.average, prediction.seasons[0], prediction.place.gauge
    words = [
        tr(
            "The mean over the record lies between {low} and {high} (90% sure).",
            low=days(average.low),
            high=days(average.high),
        )
    ]
    if len(season.months) < len(prediction.annual.months):
        some = days(season.average.mean)
        words.append(tr("About {days} of those days fall {when:words}.", days=some, when=in_words(season.months)))
    if gauge is not None and (observed := events.observed_mean()[gauge]) >= 0:
        when = per_year(events.months.covered())
        words.append(tr("The gauge observed {days:.1f} {when:words}.", days=observed, when=when))
    return " ".join(words)


def clustering(prediction: Prediction) -> str:
    """What the excitation and the triggered share mean at a place, under a model that has seasons of its own."""
    if (times := prediction.quantities.get("next_day")) is None:
        return ""
    if times.low <= 1 <= times.high:
        return tr("A heavy day here makes the next one no likelier than usual, as far as the gauges can tell.")
    digits = ".1f" if abs(times.mean - 1) > 0.25 else ".2f"
    ratio = {name: number(max(getattr(times, name), 0), digits) for name in ("mean", "low", "high")}
    if times.high < 1:
        return tr(
            "The day after a heavy day, another is only {mean} times as likely as usual (90%: {low} to {high}).",
            **ratio,
        )
    share = {name: percentage(getattr(prediction.quantities["triggered_share"], name)) for name in ratio}
    likelier = tr(
        "The day after a heavy day, another is {mean} times as likely as usual (90%: {low} to {high}).", **ratio
    )
    return likelier + " " + tr("About {mean} of heavy days here follow from an earlier one ({low} to {high}).", **share)


def degrees(place: Place) -> str:
    """Its coordinates."""
    return told(str(place))


def from_gauge(place: Place, events: Events) -> str:
    """The coordinates, and the gauge that stands there or nearest."""
    where = {"place": degrees(place), "name": events.stations.names[place.nearest]}
    if place.gauge is not None:
        return tr("{place}, at gauge {name}", **where)
    return tr("{place}, {km} km from gauge {name}", km=days(place.distances.min()), **where)


def whereabouts(place: Place, events: Events, wait: bool = True) -> str:
    """The way from a town, and then `from_gauge`. `wait` is that of `from_town`."""
    return "; ".join(filter(None, [from_town(place.latitude, place.longitude, wait), from_gauge(place, events)]))


def gauge_label(station: str, name: str) -> str:
    """A gauge's id, with its name if it has another."""
    return station if name == station else f"{station}: {name}"


def record(events: Events) -> str:
    """How many gauges, which years, and which months if not all."""
    years = dict.fromkeys(events.months.year[[0, -1]])
    gauges = tr_n("{n:,} gauge", "{n:,} gauges", len(events.stations))
    return f"{gauges}, {'–'.join(map(str, years))}{only(events)}"


def convergence(fit: Fit) -> str:
    """Whether the chains converged, with the evidence."""
    found = fit.diagnostics
    evidence = {"rhat": found.max_rhat, "draws": found.min_ess, "seconds": fit.seconds}
    if found.converged:
        return tr("Converged: R-hat {rhat:.3f}, {draws:,.0f} effective draws, {seconds:.1f} s", **evidence)
    return tr("Not converged: R-hat {rhat:.3f}, {draws:,.0f} effective draws, {seconds:.1f} s", **evidence)


def convergence_meaning() -> str:
    """The terms of `convergence`."""
    return tr(
        "A fit has converged when separate runs of it agree. R-hat is 1 when they agree fully. Effective draws count "
        "the independent samples behind each number."
    )


def percentage(share: float) -> str:
    """A weight, where a small one is told apart from none."""
    return "<1%" if 0 < share < 0.005 else f"{share:.0%}"
