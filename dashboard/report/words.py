"""A report's sections that have no figure, as HTML."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

import engine
from dashboard.plots.maps.basemap import CREDITS
from dashboard.session.contents import Contents
from dashboard.words import flag_words, markup, rain_words
from dashboard.words.terrain_words import terrain_used
from engine.base.progress import Progress
from engine.gauges.network import MISSING
from engine.gauges.periods import per_year
from engine.heavy_rain.fitting.models import MODELS
from engine.numerics.diagnostics import MAX_RHAT, MIN_ESS

_MOST_FLAGS = 300


def overview(fit: engine.Fit) -> str:
    """What the gauges saw, in plain words."""
    events, means = fit.events, fit.events.observed_mean()
    when = per_year(events.months.covered())
    words = f"A heavy day has {events.threshold:g} mm of rain or more; {events.index_name} is their number "
    words += f"{when}, the months that the gauges record." if events.months.seasonal else "in a year."
    if np.isfinite(means).sum() > 1:
        least, most = (
            f"{rain_words.days(means[k])}{' a year' * (not events.months.seasonal)} at {events.stations.names[k]}"
            for k in (np.nanargmin(means), np.nanargmax(means))
        )
        words += f" The gauges observed from {least} to {most}."
    missing = float((events.status[:, events.months.counted_days] == MISSING).mean())
    words += (
        f" Of the days{' in those months' * events.months.seasonal}, {rain_words.percentage(missing)} have no reading."
    )
    return markup.text(f"{words} The numbers describe the years of the record. They are no forecast.")


def regions(contents: Contents, progress: Progress) -> str:
    """Each region's mean."""
    settings: dict[str, Any] = {"interpolation": contents.interpolation, "covariates": contents.rasters}
    means = engine.region_means(contents.fit, contents.regions, seed=contents.seed, progress=progress, **settings)
    rows = [[each.name, *(rain_words.estimate_cells(each.days) if each.days else "–––")] for each in means]
    warnings = rain_words.region_warnings(means, contents.fit, engine.Period())
    title = f"Heavy days {per_year(contents.fit.events.months.covered())}"
    return markup.table(["Region", title, "5%", "95%"], rows) + markup.notices("warning", warnings)


def quality(fit: engine.Fit) -> str:
    """The flags, and what was masked or left out."""
    notes = markup.notices("note", fit.notes)
    if fit.flags is None:
        return markup.text("This fit holds no quality flags. 'pluviscope check DATA' gives them.") + notes
    if not fit.flags:
        return markup.text("The checks flag nothing.") + notes
    names = dict(zip(fit.events.stations.ids, fit.events.stations.names, strict=True))
    rows = [[names.get(station, station) or "All", flag_words.when(flag), flag.message] for station, flag in fit.flags]
    raised = rain_words.count(len(rows), "flag")
    words = f"The checks raise {raised}. A flag is a doubt: the readings were fitted as they are."
    words += f" These are the first {_MOST_FLAGS}; 'pluviscope check DATA' lists all." * (len(rows) > _MOST_FLAGS)
    return markup.text(words) + markup.table(["Gauge", "When", "Doubt"], rows[:_MOST_FLAGS], style="words") + notes


def diagnostics(fit: engine.Fit) -> str:
    """Each parameter's worst R-hat and effective sample size."""
    found, meanings = fit.diagnostics, MODELS[fit.model].meanings
    rows = [
        [f"{name}: {meanings[name]}", f"{np.max(found.rhat[name]):.3f}", f"{np.min(found.ess[name]):,.0f}"]
        for name in fit.posterior
    ]
    reached = rain_words.convergence(fit)
    words = f"{reached}. Convergence asks for R-hat of {MAX_RHAT} or less and {MIN_ESS} effective draws."
    return markup.text(words) + markup.table(["Parameter", "Largest R-hat", "Fewest effective draws"], rows)


def methods(fit: engine.Fit) -> str:
    """The model and the meaning of its intervals."""
    model = MODELS[fit.model]
    paragraphs = (
        f"The model is '{model.title}' ({fit.model}). {model.summary.replace('Ours:', 'It has')} "
        "It was fitted to the heavy days of all gauges together by Markov chain Monte Carlo. "
        "Days with no reading were left out, not taken as dry.",
        terrain_used(fit),
        "An interval holds 90%. That of a year is for the count that a gauge at the place would have recorded, with "
        "both the chance of the weather and the doubt about the model's parameters. At a gauge the model has seen the "
        "observations, so agreement there is no test of it. The maps are hatched where the nearest gauge is far.",
        "The models build on Morales et al. (2026). Pluviscope's manual gives their equations, their limits, and how "
        "well they predict gauges that they have not seen.",
    )
    return "".join(markup.text(words, "lead") for words in paragraphs if words)


def _flat(values: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for name, value in values.items():
        yield from _flat(value, f"{name}.") if isinstance(value, Mapping) else [f"{prefix}{name} {value:.6g}"]


def settings(contents: Contents) -> str:
    """All that it takes to get the same numbers."""
    fit, events, chosen = contents.fit, contents.fit.events, contents.interpolation
    radius = f"radius {chosen.radius_km(events.stations):,.0f} km, power {chosen.power:g}"
    rows = [
        ["Record", f"{events.dates[0]} to {events.dates[-1]}"],
        ["Threshold", f"{events.threshold:g} mm a day"],
        ["Model", fit.model],
        ["Covariates", ", ".join(events.covariate_names) or "none"],
        ["Masked", "; ".join(map(str, events.masks)) or "nothing"],
        ["Weights", f"by distance: {radius}" if fit.by_distance(chosen) else "kriged"],
        ["Season", str(contents.season)],
        ["Priors", ", ".join(_flat(fit.priors.to_dict()))],
        ["Chains", f"{fit.sampling.chains}, each of {fit.sweeps:,} draws after {fit.sampling.warmup:,} of warm-up"],
        ["Seed", f"{fit.seed} for the fit, {contents.seed} for the maps and places"],
        ["Software", f"Pluviscope {engine.__version__}"],
    ]
    return markup.table(["Setting", "Value"], rows, style="words")


def credit(fit: engine.Fit) -> str:
    """Whose data these are."""
    source = fit.events.source
    lines = [f"{source.title}. {source.credit}", *CREDITS]
    lines += ["Oceanic Niño Index: NOAA Climate Prediction Center."] * ("oni" in fit.events.series)
    return "".join(map(markup.text, lines))
