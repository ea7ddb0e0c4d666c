"""The cyclone models' results in plain words, shared by the page and the command line."""

import datetime

from dashboard.words.fitted_words import about, digits, interval, share, signed
from engine import Cyclones
from engine.cyclones.fitting import CANDIDATES, FUNCTIONAL, POISSON, TITLES, TWO_STEP, UNMARKED, CycloneFit
from engine.numerics.estimation import Fitted

_CLOSE_AIC = 2.0


def title(name: str) -> str:
    """A model's name as it is shown."""
    return CANDIDATES[name].title


def according_to(name: str) -> str:
    """The opening of a sentence on what a model says."""
    models = {POISSON: "Poisson's model", TWO_STEP: "the paper's two-step fit"}
    return f"In {models.get(name, f'the {title(name).lower()} model')},"


def day_of_year(day: float) -> str:
    """Such as 4 September, for days from the start of a year."""
    date = datetime.date(2001, 1, 1) + datetime.timedelta(day % 365)
    return f"{date.day} {date:%B}"


def _rounded(value: float) -> str:
    return f"{float(f'{value:.2g}'):,g}"


def headline(found: Cyclones) -> str:
    """Whether storms breed storms: by held-out years if there are any, and else by AIC."""
    if found.models[POISSON].aic - found.models[found.best].aic < _CLOSE_AIC:
        return "These storms show no sign of breeding others."
    if found.background.bandwidth_km is None:
        return "Storms form near earlier ones, but a uniform background cannot say why."
    if found.held_out is None:
        return "Storms form in clusters, going by AIC alone."
    if found.held_out.gain(found.best, POISSON).low > 0:
        return "Storms form in clusters: after one, another is likelier nearby."
    return "Storms may cluster a little, but held-out years do not confirm it."


def meaning(fit: CycloneFit) -> str:
    """What a model's estimates say."""
    derived = fit.derived
    peak = derived["peak_day"]
    season = about(peak, show=day_of_year) if peak.high - peak.low < 365 else "no clear day"
    words = f"{according_to(fit.model)} the season peaks on {season}."
    if "triggered_share" in derived:
        words += (
            f" Earlier ones trigger {about(derived['triggered_share'], 'of storms', share)}, typically "
            f"{about(derived['typical_delay_days'], 'days', _rounded)} later and "
            f"{about(derived['typical_range_km'], 'km', _rounded)} away."
        )
    return words


def marks_verdict(found: Cyclones) -> str:
    """Whether the wind's curve helps on held-out years."""
    if found.held_out is None:
        return "No years were held out. That needs 7 years or more, with 30 storms in the earlier half."
    gain, years = found.held_out.gain(FUNCTIONAL, UNMARKED), found.held_out.years
    effect = "help" if gain.low > 0 else "do harm" if gain.high < 0 else "do not clearly help"
    effect = "do not help" if gain.value <= 0 <= gain.high else effect
    return (
        f"Functional marks {effect} on the held-out years {years[0]}–{years[-1]}: they change the unmarked model's "
        f"log-likelihood by {about(gain, show=signed)}."
    )


def table(found: Cyclones) -> tuple[list[str], list[list[str]]]:
    """The comparison's header and rows."""
    header, rows = ["Model", "Log-likelihood", "AIC", "Behind the best"], []
    for name, fit in found.models.items():
        rows.append([title(name), signed(fit.log_likelihood), f"{fit.aic:.1f}"])
        rows[-1].append(f"{fit.aic - found.models[found.best].aic:.1f}")
        if found.held_out is not None:
            gain = found.held_out.gain(name, POISSON)
            rows[-1].append("–" if name == POISSON else f"{signed(gain.value)} ({interval(gain, signed)})")
    return header + ["Held-out gain on Poisson (90%)"] * (found.held_out is not None), rows


def _cells(found: Fitted) -> list[str]:
    return [digits(found.value), digits(found.standard_error) if found.determined else "–", interval(found)]


def parameter_table(fit: CycloneFit) -> tuple[list[str], list[list[str]]]:
    """One model's estimates."""
    rows = [[TITLES[name][0].upper() + TITLES[name][1:], *_cells(each)] for name, each in fit.parameters.items()]
    return [title(fit.model), "Estimate", "Standard error", "90% interval"], rows
