"""The occurrence models' results in plain words, shared by the page and the command line."""

import math

from dashboard.words.fitted_words import about, share, signed
from engine import Occurrence, Season
from engine.base.errors import listing
from engine.gauges.periods import in_words
from engine.occurrence.fitting import POISSON, PROCESSES, ProcessFit
from engine.occurrence.records import WetDays

_LEVEL = 0.05


def title(name: str) -> str:
    """A model's name as it is shown."""
    return PROCESSES[name].title


def record(days: WetDays, threshold: float, season: Season) -> str:
    """What was fitted."""
    years = f"{len(days.names)} year{'s' * (len(days.names) != 1)}"
    months = days.months(season)
    when = f"in {season}" if months == season.months else in_words(months)
    return f"{days.events:,} of {days.days:,} days reached {threshold:g} mm {when}, over {years}"


def meaning(fit: ProcessFit) -> str:
    """What a model's estimates say."""
    first, *rest = fit.parameters.values()
    if fit.is_poisson:
        return "It finds no clustering, and is the same as Poisson."
    if fit.model == POISSON:
        chance = about(first, "of days", lambda rate: f"{-math.expm1(-rate):.1%}")
        return f"Events come at random, on {chance}, whatever went before."
    if fit.model == "rcm":
        return (
            f"Wet spells last about {about(first, 'days')} and dry spells {about(rest[0], 'days')}. "
            f"A wet spell brings {about(rest[1], 'events a day')}."
        )
    if fit.model == "neyman-scott":
        return (
            f"Unseen weather systems come {about(first, 'times a day')}. Each brings {about(rest[0], 'events')}, "
            f"about {about(rest[1], 'days')} later."
        )
    if fit.model == "hawkes":
        return f"Earlier rain triggers {about(rest[0], 'of events', share)}, about {about(rest[1], 'days')} later."
    shape = rest[0]
    effect = "bunches them" if shape.high < 1 else "spaces them out" if shape.low > 1 else "could be Poisson's 1"
    effect = f", which {effect}" * shape.determined
    return f"Events are {about(first, 'days')} apart on average. The gaps' shape is {about(shape)}{effect}."


def headline(found: Occurrence, gauge: str) -> str:
    """Which model wins, unless chance does as well."""
    if found.best == POISSON:
        return f"At gauge {gauge}, Poisson fits best: these days come at random."
    test = found.bootstrap
    if POISSON in found.rivals or (test is not None and test.null == POISSON and test.p_value > _LEVEL):
        return f"At gauge {gauge}, {title(found.best)} fits best, but can hardly be told from Poisson."
    return f"At gauge {gauge}, {title(found.best)} fits best."


def detail(found: Occurrence) -> str:
    """The best model's meaning, and how clear its lead is."""
    words, rivals = meaning(found.models[found.best]), found.rivals
    if rivals:
        words += f" About as good: {listing(map(title, rivals))}. The record does not settle which process is at work."
    return words


def verdict(found: Occurrence) -> str:
    """What the bootstrap says; empty without one."""
    if (test := found.bootstrap) is None:
        return ""
    outcome = "is rejected" if test.p_value <= _LEVEL else "is not rejected"
    return (
        f"{title(test.null)} {outcome} at the 5% level: p = {test.p_value:.2g} against its best rival, from "
        f"{test.replicates} simulated records, with which p cannot fall below {1 / (test.replicates + 1):.2g}."
    )


def table(found: Occurrence) -> tuple[list[str], list[list[str]]]:
    """The ranking's header and rows."""
    header = ["Model", "Log-likelihood", "Log ratio to Poisson", "AIC", "Behind the best"]
    rows = []
    for name in found.ranking:
        fit, test = found.models[name], found.bootstrap
        numbers = signed(fit.log_likelihood), signed(found.log_ratio(name)), f"{fit.aic:.1f}"
        rows.append([title(name), *numbers, f"{found.behind(name):.1f}"])
        if test is not None:
            rows[-1].append(f"{test.p_values[name]:.2g}" if name in test.p_values else "–")
    return header + ["Bootstrap p"] * (found.bootstrap is not None), rows
