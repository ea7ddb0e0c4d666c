"""A report's sections that have no figure, as HTML."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

import engine
from dashboard.plots.maps.basemap import CREDITS
from dashboard.session.contents import Contents
from dashboard.words import flag_words, markup, rain_words
from dashboard.words.language import current_voice, number, told, tr, tr_as, tr_n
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
    when, seasonal = per_year(events.months.covered()), events.months.seasonal
    words = [tr("A heavy day has {threshold:g mm} of rain or more.", threshold=events.threshold)]
    if not current_voice().inches:
        words.append(tr("Their number is the index {index}.", index=events.index_name))
    if seasonal:
        words.append(tr("They are counted {when:words}, the months that the gauges record.", when=when))
    if np.isfinite(means).sum() > 1:
        least, most = (
            tr(
                "{days} {when:words} at {name}",
                days=rain_words.days(means[k]),
                when=when,
                name=events.stations.names[k],
            )
            for k in (np.nanargmin(means), np.nanargmax(means))
        )
        words.append(tr("The gauges observed between {least} and {most}.", least=least, most=most))
    share = rain_words.percentage(float((events.status[:, events.months.counted_days] == MISSING).mean()))
    words += [
        tr("Of the days in those months, {share} have no reading.", share=share)
        if seasonal
        else tr("Of the days, {share} have no reading.", share=share),
        tr("The numbers describe the years of the record. They are no forecast."),
    ]
    return markup.text(" ".join(words))


def regions(contents: Contents, progress: Progress) -> str:
    """Each region's mean."""
    settings: dict[str, Any] = {"interpolation": contents.interpolation, "covariates": contents.rasters}
    means = engine.region_means(contents.fit, contents.regions, seed=contents.seed, progress=progress, **settings)
    rows = [[each.name, *(rain_words.estimate_cells(each.days) if each.days else "–––")] for each in means]
    warnings = rain_words.region_warnings(means, contents.fit, engine.Period())
    title = tr("Heavy days {when:words}", when=per_year(contents.fit.events.months.covered()))
    return markup.table([tr("Region"), title, "5%", "95%"], rows) + markup.notices("warning", warnings)


def quality(fit: engine.Fit) -> str:
    """The flags, and what was masked or left out."""
    notes = markup.notices("note", fit.notes)
    if fit.flags is None:
        return markup.text(tr("This fit holds no quality flags. 'pluviscope check DATA' gives them.")) + notes
    if not fit.flags:
        return markup.text(tr("The checks flag nothing.")) + notes
    names = dict(zip(fit.events.stations.ids, fit.events.stations.names, strict=True))
    rows = [
        [names.get(station, station) or tr_as("gauges", "All"), flag_words.when(flag), told(flag.message)]
        for station, flag in fit.flags
    ]
    words = tr_n("The checks raise {n:,} flag.", "The checks raise {n:,} flags.", len(rows))
    words += " " + tr("A flag is a doubt: the readings were fitted as they are.")
    if len(rows) > _MOST_FLAGS:
        words += " " + tr("These are the first {n:d}; 'pluviscope check DATA' lists all.", n=_MOST_FLAGS)
    return (
        markup.text(words)
        + markup.table([tr("Gauge"), tr("When"), tr("Doubt")], rows[:_MOST_FLAGS], style="words")
        + notes
    )


def diagnostics(fit: engine.Fit) -> str:
    """Each parameter's worst R-hat and effective sample size."""
    found, meanings = fit.diagnostics, MODELS[fit.model].meanings
    rows = [
        [
            f"{name}: {told(meanings[name])}",
            number(np.max(found.rhat[name]), ".3f"),
            number(np.min(found.ess[name]), ",.0f"),
        ]
        for name in fit.posterior
    ]
    asked = tr(
        "Convergence asks for R-hat of {rhat:g} or less and {draws:g} effective draws.", rhat=MAX_RHAT, draws=MIN_ESS
    )
    words = f"{rain_words.convergence(fit)}. {rain_words.convergence_meaning()} {asked}"
    return markup.text(words) + markup.table([tr("Parameter"), tr("Largest R-hat"), tr("Fewest effective draws")], rows)


def methods(fit: engine.Fit) -> str:
    """The model and the meaning of its intervals."""
    model = MODELS[fit.model]
    paragraphs = (
        tr("The model is '{title}' ({name}).", title=told(model.title), name=fit.model) + f" {told(model.summary)}",
        tr(
            "It was fitted to the heavy days of all gauges together by Markov chain Monte Carlo, which draws many "
            "plausible versions of the model. Days with no reading were left out, not taken as dry."
        ),
        terrain_used(fit),
        tr(
            "An interval holds 90%. That of a year is for the count that a gauge at the place would have recorded, "
            "with both the chance of the weather and the doubt about the model's parameters. At a gauge the model has "
            "seen the observations, so agreement there is no test of it. The maps are hatched where the nearest gauge "
            "is far."
        ),
        tr(
            "The models build on Morales et al. (2026). Pluviscope's manual gives their equations, their limits, and "
            "how well they predict gauges that they have not seen."
        ),
    )
    return "".join(markup.text(words, "lead") for words in paragraphs if words)


def _flat(values: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for name, value in values.items():
        yield from (
            _flat(value, f"{name}.") if isinstance(value, Mapping) else [f"{prefix}{name} {number(value, '.6g')}"]
        )


def settings(contents: Contents) -> str:
    """All that it takes to get the same numbers."""
    fit, events, chosen = contents.fit, contents.fit.events, contents.interpolation
    km, sampling = chosen.radius_km(events.stations), fit.sampling
    weights = tr("by distance: radius {km:,.0f} km, power {power:g}", km=km, power=chosen.power)
    chains = {"chains": sampling.chains, "draws": fit.sweeps, "warmup": sampling.warmup}
    rows = [
        [tr("Record"), tr("{first:date} to {last:date}", first=events.dates[0], last=events.dates[-1])],
        [tr("Threshold"), tr("{threshold:g mm} a day", threshold=events.threshold)],
        [tr("Model"), fit.model],
        [tr("Covariates"), ", ".join(events.covariate_names) or tr_as("covariates", "none")],
        [tr("Masked"), "; ".join(told(str(mask)) for mask in events.masks) or tr("nothing")],
        [tr("Weights"), weights if fit.by_distance(chosen) else tr("kriged")],
        [tr("Season"), told(str(contents.season))],
        [tr("Priors"), "; ".join(_flat(fit.priors.to_dict()))],
        [tr("Chains"), tr("{chains:d}, each of {draws:,} draws after {warmup:,} of warm-up", **chains)],
        [tr("Seed"), tr("{fit:d} for the fit, {maps:d} for the maps and places", fit=fit.seed, maps=contents.seed)],
        [tr("Software"), f"Pluviscope {engine.__version__}"],
    ]
    return markup.table([tr("Setting"), tr("Value")], rows, style="words")


def credit(fit: engine.Fit) -> str:
    """Whose data these are."""
    source = fit.events.source
    lines = [f"{rain_words.source_title(source)}. {told(source.credit)}", *map(told, CREDITS)]
    lines += [tr("Oceanic Niño Index: NOAA Climate Prediction Center.")] * ("oni" in fit.events.series)
    return "".join(map(markup.text, lines))
