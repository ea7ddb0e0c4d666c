"""Results in plain words, shared by the pages and the command line."""

import math

from engine.heavy_rain.events import Events
from engine.heavy_rain.fit import Fit
from engine.heavy_rain.interface import Estimate
from engine.heavy_rain.places import Place
from engine.heavy_rain.prediction import Prediction


def days(value: float) -> str:
    """A number of days, with no more digits than it deserves."""
    return f"{value:.0f}" if value >= 9.95 else f"{value:.1f}" if value >= 0.095 else f"{value:.2f}"


def figure(value: float) -> str:
    """Two significant digits, never in scientific notation unless it is minute."""
    if not 1e-4 <= abs(value) < 1e6:
        return f"{value:.2g}"
    return f"{value:,.{max(1 - math.floor(math.log10(abs(value))), 0)}f}"


def headline(typical: Estimate, threshold: float) -> str:
    """How often, and how much years differ."""
    return (
        f"About {days(typical.mean)} days a year with {threshold:g} mm or more; "
        f"9 years in 10 between {typical.low:.0f} and {typical.high:.0f}."
    )


def detail(prediction: Prediction, events: Events) -> str:
    """How sure the long-run mean is, the season's part of it, and what a gauge here observed."""
    average, season, gauge = prediction.annual.average, prediction.seasons[0], prediction.place.gauge
    words = f"The mean over the record lies between {days(average.low)} and {days(average.high)} (90% sure)"
    if season.season.rest:
        words += f"; about {days(season.average.mean)} of those days fall in {season.season}"
    if gauge is not None and (observed := events.observed_mean()[gauge]) >= 0:
        words += f". The gauge observed {observed:.1f} a year"
    return words + "."


def whereabouts(place: Place, events: Events) -> str:
    """The coordinates, and the gauge that stands there or nearest."""
    name, km = events.stations.names[place.nearest], place.distances.min()
    return f"{place}, " + (f"at gauge {name}" if place.gauge is not None else f"{days(km)} km from gauge {name}")


def record(events: Events) -> str:
    """How many gauges, and which years."""
    count, years = len(events.stations), dict.fromkeys(events.months.year[[0, -1]])
    return f"{count} gauge{'s' * (count != 1)}, {'–'.join(map(str, years))}"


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
