"""The occurrence models' results in plain words, shared by the page and the command line."""

import math

from dashboard.words.fitted_words import about, share, signed
from dashboard.words.language import number, told, tr, tr_as, tr_n
from engine import Occurrence, Season
from engine.gauges.periods import in_words
from engine.numerics.estimation import Fitted
from engine.occurrence.fitting import POISSON, PROCESSES, ProcessFit
from engine.occurrence.records import WetDays

_LEVEL = 0.05


def title(name: str) -> str:
    """A model's name as it is shown."""
    return told(PROCESSES[name].title)


def record(days: WetDays, threshold: float, season: Season) -> str:
    """What was fitted."""
    return tr_n(
        "{events:,} of {days:,} days reached {threshold:g mm} {months:words}, over {n:d} year",
        "{events:,} of {days:,} days reached {threshold:g mm} {months:words}, over {n:d} years",
        len(days.names),
        events=days.events,
        days=days.days,
        threshold=threshold,
        months=in_words(days.months(season)),
    )


def _days(found: Fitted) -> str:
    return about(found, tr_as("after a number", "days"))


def _of_gaps(gap: Fitted, shape: Fitted) -> str:
    values = {"gap": _days(gap), "shape": about(shape)}
    words = tr("Events are {gap} apart on average. The gaps' shape is {shape}.", **values)
    if not shape.determined:
        return words
    if shape.high < 1:
        return f"{words} {tr('A shape under 1 bunches the events.')}"
    if shape.low > 1:
        return f"{words} {tr('A shape over 1 spaces the events out.')}"
    return f"{words} {tr('It could be 1, which means that they come at random.')}"


def meaning(fit: ProcessFit) -> str:
    """What a model's estimates say."""
    first, *rest = fit.parameters.values()
    if fit.is_poisson:
        return tr("It finds no clustering, and is the same as Poisson.")
    if fit.model == POISSON:
        chance = about(first, show=lambda rate: number(-math.expm1(-rate), ".1%"))
        return tr("Any day has the same chance of being wet, whatever went before: {chance}.", chance=chance)
    if fit.model == "rcm":
        return tr(
            "Wet spells last about {wet} and dry spells {dry}. A wet spell brings {rate}.",
            wet=_days(first),
            dry=_days(rest[0]),
            rate=about(rest[1], tr("events a day")),
        )
    if fit.model == "neyman-scott":
        return tr(
            "Unseen weather systems come {rate}. Each brings {events}, about {delay} later.",
            rate=about(first, tr("times a day")),
            events=about(rest[0], tr_as("after a number", "events")),
            delay=_days(rest[1]),
        )
    if fit.model == "hawkes":
        return tr(
            "Earlier rain triggers {share} of events, about {delay} later.",
            share=about(rest[0], show=share),
            delay=_days(rest[1]),
        )
    return _of_gaps(first, rest[0])


def headline(found: Occurrence, gauge: str) -> str:
    """Which model wins, unless chance does as well."""
    if found.best == POISSON:
        return tr("At gauge {gauge}, these days show no clear pattern: they may come at random.", gauge=gauge)
    test, names = found.bootstrap, {"gauge": gauge, "model": title(found.best)}
    if POISSON in found.rivals or (test is not None and test.null == POISSON and test.p_value > _LEVEL):
        return tr("At gauge {gauge}, “{model}” fits best, but can hardly be told from chance.", **names)
    return tr("At gauge {gauge}, “{model}” fits best.", **names)


def detail(found: Occurrence) -> str:
    """The best model's meaning, and how clear its lead is."""
    words, rivals = [meaning(found.models[found.best])], [title(name) for name in found.rivals]
    if rivals:
        words += [tr("About as good: {names:list}. The record does not settle which process is at work.", names=rivals)]
    return " ".join(words)


def verdict(found: Occurrence) -> str:
    """What the bootstrap says; empty without one."""
    if (test := found.bootstrap) is None:
        return ""
    values = {"model": title(test.null), "p": test.p_value}
    if test.p_value <= _LEVEL:
        outcome = tr("“{model}” is rejected at the 5% level: p = {p:.2g}.", **values)
    else:
        outcome = tr("“{model}” is not rejected at the 5% level: p = {p:.2g}.", **values)
    how = tr(
        "That is how often its own {count:,} simulated records favour a rival as much as the real one does (a "
        "bootstrap). With so many, p cannot fall below {least:.2g}.",
        count=test.replicates,
        least=1 / (test.replicates + 1),
    )
    return f"{outcome} {how}"


def table(found: Occurrence) -> tuple[list[str], list[list[str]]]:
    """The ranking's header and rows."""
    header = [tr("Model"), tr("Log-likelihood"), tr("Log ratio to Poisson"), "AIC", tr("Behind the best")]
    rows = []
    for name in found.ranking:
        fit, test = found.models[name], found.bootstrap
        numbers = signed(fit.log_likelihood), signed(found.log_ratio(name)), number(fit.aic, ".1f")
        rows.append([title(name), *numbers, number(found.behind(name), ".1f")])
        if test is not None:
            rows[-1].append(number(test.p_values[name], ".2g") if name in test.p_values else "–")
    return header + [tr("Bootstrap p")] * (found.bootstrap is not None), rows
