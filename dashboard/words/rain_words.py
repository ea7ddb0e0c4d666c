"""Results in plain words, shared by the pages and the command line."""

import math
from collections.abc import Sequence

from dashboard.words.language import number, tr
from dashboard.words.town_words import from_town
from engine.base.errors import listing
from engine.base.estimate import Estimate
from engine.gauges.periods import ALL_MONTHS, SHORT_MONTHS, Period, in_short, in_words, per_year
from engine.heavy_rain.fitting.fit import Fit
from engine.heavy_rain.fitting.models import find_model
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.regional.local_excitation import varies
from engine.heavy_rain.results.areas import RegionMean
from engine.heavy_rain.results.maps import COUNT, Mapper
from engine.heavy_rain.results.prediction import Prediction
from engine.spatial.neighbours import Interpolation
from engine.spatial.places import Place
from engine.spatial.quantities import Quantity

_MOST_QUICK_GAUGES = 250


def too_many_gauges(gauges: int, how: str) -> str:
    """Advice for a network whose fit takes a while; empty for any other."""
    advice = f"A fit of {gauges:,} gauges takes several minutes. For a quicker one, choose fewer with {how}."
    return advice * (gauges > _MOST_QUICK_GAUGES)


def region_warnings(means: Sequence[RegionMean], fit: Fit, period: Period) -> list[str]:
    """What must be shown beside regions' means."""
    found = list(fit.warnings_for(period))
    if partial := [each.name for each in means if each.covered < 0.95]:
        found.append(f"The gauges do not reach all of {listing(partial)}. A mean is of the part that they reach.")
    if unlike := [each.name for each in means if each.beyond_heights]:
        found.append(f"Some land in {listing(unlike)} lies far above or below every gauge, so the mean may be off.")
    return found


def count(number: int, thing: str) -> str:
    """So many of a thing whose plural takes an s."""
    return f"{number:,} {thing}{'s' * (number != 1)}"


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
    return ("early ", "mid-", "late ")[third] + SHORT_MONTHS[whole % 12]


def tile(quantity: Quantity, found: Estimate) -> tuple[str, str, str, str, str]:
    """A quantity at a place, for `markup.figures`."""
    values, unit = (found.mean, found.low, found.high), quantity.unit.removeprefix("share of heavy days")
    if quantity.scale == "cyclic":
        (mean, low, high), unit = map(time_of_year, values), ""
    elif quantity.scale == "diverging":
        mean, low, high = (f"{value:+.1f}".replace("-", "−") for value in values)
    else:
        mean, low, high = map(figure, values)
    return quantity.title, mean, unit, f"90%: {low}" + f" to {high}" * (low != high), quantity.meaning


def layer_title(layer: str, quantity: Quantity, events: Events) -> str:
    """What a map shows."""
    return f"Days with {events.threshold:g} mm or more" if layer == COUNT else quantity.title


def only(events: Events) -> str:
    """What ends the title of a figure that leaves out the months that no gauge records."""
    return f", {in_short(events.months.covered())} only" * events.months.seasonal


def layer_meaning(layer: str, quantity: Quantity, mapper: Mapper | None, weights: Interpolation | None = None) -> str:
    """How to read it."""
    if mapper and quantity.scale == "diverging":
        share = mapper.share_near_zero(layer, weights)
        return f"{quantity.meaning} On {share:.0%} of the map it could be 0 (90% interval)."
    if mapper and layer == "excitation" and "local_excitation" in find_model(mapper.fit.model).dimensions:
        alike = "The gauges show no difference between places, so it has one value."
        if "local_excitation" not in mapper.fit.posterior:
            alike = "This fit was saved when the model had one value for all places."
        return quantity.meaning if varies(mapper.fit.posterior) else f"{quantity.meaning} {alike}"
    return quantity.meaning + " Dots show what the gauges observed." * (layer == COUNT)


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
    """What follows the number in a yearly count of these months."""
    heavy = f"with {threshold:g} mm or more"
    return f"days a year {heavy}" if len(months) == 12 else f"days {heavy} {in_words(months)}"


def headline(typical: Estimate, threshold: float, months: Sequence[int] = ALL_MONTHS) -> str:
    """How often in these months, and how much years differ."""
    return (
        f"About {days(typical.mean)} {heavy_days(threshold, months)}; "
        f"9 years in 10 between {typical.low:.0f} and {typical.high:.0f}."
    )


def detail(prediction: Prediction, events: Events) -> str:
    """How sure the long-run mean is, the season's part of it, and what a gauge here observed."""
    average, season, gauge = prediction.annual.average, prediction.seasons[0], prediction.place.gauge
    words = f"The mean over the record lies between {days(average.low)} and {days(average.high)} (90% sure)"
    if len(season.months) < len(prediction.annual.months):
        when = in_words(season.months) if events.months.seasonal else f"in {season.season}"
        words += f"; about {days(season.average.mean)} of those days fall {when}"
    if gauge is not None and (observed := events.observed_mean()[gauge]) >= 0:
        words += f". The gauge observed {observed:.1f} {per_year(events.months.covered())}"
    return words + "."


def clustering(prediction: Prediction) -> str:
    """What the excitation and the triggered share mean at a place, under a model that has seasons of its own."""
    if (times := prediction.quantities.get("next_day")) is None:
        return ""
    if times.low <= 1 <= times.high:
        return "A heavy day here makes the next one no likelier than usual, as far as the gauges can tell."
    digits = 1 if abs(times.mean - 1) > 0.25 else 2
    mean, low, high = (f"{max(value, 0):.{digits}f}" for value in (times.mean, times.low, times.high))
    if times.high < 1:
        return f"The day after a heavy day, another is only {mean} times as likely as usual (90%: {low} to {high})."
    share = prediction.quantities["triggered_share"]
    some, least, most = map(percentage, (share.mean, share.low, share.high))
    return (
        f"The day after a heavy day, another is {mean} times as likely as usual (90%: {low} to {high}). "
        f"About {some} of heavy days here follow from an earlier one ({least} to {most})."
    )


def from_gauge(place: Place, events: Events) -> str:
    """The coordinates, and the gauge that stands there or nearest."""
    name, km = events.stations.names[place.nearest], place.distances.min()
    return f"{place}, at gauge {name}" if place.gauge is not None else f"{place}, {days(km)} km from gauge {name}"


def whereabouts(place: Place, events: Events, wait: bool = True) -> str:
    """The way from a town, and then `from_gauge`. `wait` is that of `from_town`."""
    return "; ".join(filter(None, [from_town(place.latitude, place.longitude, wait), from_gauge(place, events)]))


def gauge_label(station: str, name: str) -> str:
    """A gauge's id, with its name if it has another."""
    return station if name == station else f"{station}: {name}"


def record(events: Events) -> str:
    """How many gauges, which years, and which months if not all."""
    years = dict.fromkeys(events.months.year[[0, -1]])
    return f"{count(len(events.stations), 'gauge')}, {'–'.join(map(str, years))}{only(events)}"


def convergence(fit: Fit) -> str:
    """Whether the chains converged, with the evidence."""
    found = fit.diagnostics
    return (
        f"{'Converged' if found.converged else 'Not converged'}: R-hat {found.max_rhat:.3f}, "
        f"{found.min_ess:,.0f} effective draws, {fit.seconds:.1f} s"
    )


def percentage(share: float) -> str:
    """A weight, where a small one is told apart from none."""
    return "<1%" if 0 < share < 0.005 else f"{share:.0%}"
