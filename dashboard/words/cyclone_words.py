"""The cyclone models' results in plain words, shared by the page and the command line."""

import datetime

from dashboard.words.fitted_words import about, digits, interval, share, signed
from dashboard.words.language import number, told, tr, tr_as, tr_n
from engine import Cyclones
from engine.cyclones.fitting import CANDIDATES, FUNCTIONAL, POISSON, TITLES, UNMARKED, CycloneFit
from engine.numerics.estimation import Fitted

_CLOSE_AIC, _CLIMATE_YEARS = 2.0, 30


def title(name: str) -> str:
    """A model's name as it is shown."""
    return told(CANDIDATES[name].title)


def day_and_month(date: datetime.date) -> str:
    """Such as 4 September."""
    return tr("{day:d} {month:month}", day=date.day, month=date.month)


def whole_date(date: datetime.date) -> str:
    """Such as 4 September 2005."""
    return tr("{day:d} {month:month} {year}", day=date.day, month=date.month, year=date.year)


def _day_of_year(day: float) -> str:
    return day_and_month(datetime.date(2001, 1, 1) + datetime.timedelta(day % 365))


def _rounded(value: float) -> str:
    return number(float(f"{value:.2g}"), ",g")


def headline(found: Cyclones) -> str:
    """Whether storms breed storms: by held-out years if there are any, and else by AIC."""
    if found.models[POISSON].aic - found.models[found.best].aic < _CLOSE_AIC:
        return tr("These storms show no sign of breeding others.")
    if found.background.bandwidth_km is None:
        return tr("Storms form near earlier ones, but perhaps only because some waters suit them.")
    if found.held_out is None:
        return tr("Storms seem to form in clusters, but that was not tested on other years.")
    if found.held_out.gain(found.best, POISSON).low > 0:
        return tr("Storms form in clusters: after one, another is likelier nearby.")
    return tr("Storms may cluster a little, but a test on other years does not confirm it.")


def meaning(fit: CycloneFit) -> str:
    """What a model's estimates say."""
    derived, model = fit.derived, title(fit.model)
    peak = derived["peak_day"]
    if peak.high - peak.low < 365:
        words = [
            tr("In the model “{model}”, the season peaks on {day}.", model=model, day=about(peak, show=_day_of_year))
        ]
    else:
        words = [tr("In the model “{model}”, the season has no clear peak.", model=model)]
    if "triggered_share" in derived:
        words += [
            tr(
                "Earlier ones trigger {share} of storms, typically {delay} later and {distance} away.",
                share=about(derived["triggered_share"], show=share),
                delay=about(derived["typical_delay_days"], tr_as("after a number", "days"), _rounded),
                distance=about(derived["typical_range_km"], "km", _rounded),
            )
        ]
    return " ".join(words)


def of_a_trend(years: int) -> str:
    """What a fitted trend cannot show."""
    if years < _CLIMATE_YEARS:
        return tr_n(
            "The record has {n:d} year, and so short a record cannot show a change of climate.",
            "The record has {n:d} years, and so few cannot show a change of climate.",
            years,
        )
    return tr(
        "A trend need not be a change of climate. It may come from slow natural swings, or from changes in observing."
    )


def marks_verdict(found: Cyclones) -> str:
    """Whether the wind's curve helps on held-out years."""
    if found.held_out is None:
        return tr("No years were held out. That needs 7 years or more, with 30 storms in the earlier half.")
    gain, years = found.held_out.gain(FUNCTIONAL, UNMARKED), found.held_out.years
    if gain.low > 0:
        effect = tr("A storm's wind history helps to predict new storms.")
    elif gain.high < 0:
        effect = tr("Using a storm's wind history makes predictions worse.")
    else:
        effect = tr("A storm's wind history does not clearly help to predict new storms.")
    size = tr(
        "It changes the log-likelihood on the held-out years {first}–{last} by {gain}.",
        first=years[0],
        last=years[-1],
        gain=about(gain, show=signed),
    )
    return f"{effect} {size}"


def table(found: Cyclones) -> tuple[list[str], list[list[str]]]:
    """The comparison's header and rows."""
    header, rows = [tr("Model"), tr("Log-likelihood"), "AIC", tr("Behind the best")], []
    for name, fit in found.models.items():
        rows.append([title(name), signed(fit.log_likelihood), number(fit.aic, ".1f")])
        rows[-1].append(number(fit.aic - found.models[found.best].aic, ".1f"))
        if found.held_out is not None:
            gain = found.held_out.gain(name, POISSON)
            rows[-1].append("–" if name == POISSON else f"{signed(gain.value)} ({interval(gain, signed)})")
    return header + [tr("Held-out gain on Poisson (90%)")] * (found.held_out is not None), rows


def _cells(found: Fitted) -> list[str]:
    return [digits(found.value), digits(found.standard_error) if found.determined else "–", interval(found)]


def parameter_table(fit: CycloneFit) -> tuple[list[str], list[list[str]]]:
    """One model's estimates."""
    titles = {name: told(TITLES[name]) for name in fit.parameters}
    rows = [[words[0].upper() + words[1:], *_cells(fit.parameters[name])] for name, words in titles.items()]
    return [title(fit.model), tr("Estimate"), tr("Standard error"), tr("90% interval")], rows
