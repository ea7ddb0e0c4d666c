"""The regional model behind the common interface. The sampler, and so numba, loads only when a fit starts."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from numpy.random import Generator

from engine.base.arrays import Array
from engine.base.wording import MONTH_NAMES, say
from engine.gauges.periods import in_words, per_year
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.regional.predictor import RegionalPredictor
from engine.heavy_rain.regional.priors import PRESETS, RegionalPriors
from engine.heavy_rain.regional.terms import FIELDS, SEASONAL, make_terms
from engine.numerics.marginals import Marginal, PriorForm, compare, normal_prior
from engine.numerics.mcmc import Sampler
from engine.numerics.prior_values import resolve_priors
from engine.spatial.quantities import Quantity, with_uncertainty


class _Prior(NamedTuple):
    """A prior's words, whether it is log-normal, and the parameter and index that it governs."""

    label: str
    meaning: str
    log: bool
    parameter: str
    where: tuple[Any, ...] = ()


_PRIORS = {
    "level_spread": _Prior(
        say("Differences between places"),
        say("How much wetter one place may be than another, where 0.1 is about 10%."),
        True,
        "smooth_spread",
        (0,),
    ),
    "season_spread": _Prior(
        say("Differences in the seasons"),
        say("How much the shape of the year may differ between places."),
        True,
        "smooth_spread",
        (slice(1, 5),),
    ),
    "change_spread": _Prior(
        say("Differences in the trend"),
        say("How much the change over the years may differ between places."),
        True,
        "smooth_spread",
        (5,),
    ),
    "range_km": _Prior(
        say("Distance of likeness, in km"),
        say("How far apart two places may be and still have a like climate."),
        True,
        "range_km",
        (0,),
    ),
    "year_spread": _Prior(
        say("Differences between years"),
        say("How much wetter one year may be than another in the whole region."),
        True,
        "year_spread",
    ),
    "trend_sd": _Prior(
        say("The region's trend per decade"),
        say("How much heavy days may change in ten years, where 0.1 is about 10%."),
        False,
        "plane",
        (5, 0),
    ),
    "series_sd": _Prior(
        say("Effect of El Niño"),
        say("How much heavy days may change with 1 °C of the El Niño index, ONI."),
        False,
        "plane",
        (slice(6, None), 0),
    ),
    "site_sd": _Prior(
        say("Effect of terrain and covariates"),
        say("How much a place's height, or another of its values, may change its heavy days."),
        False,
        "plane",
        (0, slice(3, None)),
    ),
    "excitation_sd": _Prior(
        say("Excitation κ"), say("How much likelier a heavy day may make the next one."), False, "excitation"
    ),
    "excitation_spread": _Prior(
        say("Differences in the excitation"),
        say("How much the clustering of heavy days may differ between places, if it does."),
        True,
        "excitation_spread",
    ),
    "memory_days": _Prior(
        say("Memory of excitation, in days"), say("For how long a heavy day makes others likelier."), True, "memory"
    ),
}
_LOG_NORMAL = say("The prior is log-normal: it puts two thirds of its weight within a factor of 2.7 of the median.")
_NORMAL = say("The prior is normal: it puts two thirds of its weight within one deviation of 0.")
_MEANINGS = {
    "level": say("Log-odds of a heavy day in the rainy season"),
    **{name: say("Seasonal term {k:d}, on the log-odds", k=k) for k, name in enumerate(SEASONAL, 1)},
    "trend": say("Change of the log-odds in a decade"),
    "series": say("Change of the log-odds with 1 °C of ONI"),
    "excitation": say("The region's κ: a heavy day makes the next 1 + κ times as likely"),
    "local_excitation": say("κ at each gauge"),
    "excitation_spread": say("How much κ differs between places"),
    "memory": say("Days over which that fades"),
    "year_spread": say("Standard deviation of the year effects"),
    "year_effect": say("How wet each rain year was in the whole region"),
    "month_effect": say("What the seasonal terms leave of each month"),
    "plane": say("Each field's mean, slopes per degree, and effects of covariates and terrain"),
    "smooth": say("Each field's Gaussian process at the gauges"),
    "smooth_spread": say("Standard deviation of that process"),
    "nugget_spread": say("Standard deviation of a gauge's own part"),
    "range_km": say("Distance over which the process stays alike, in km"),
}


class Regional:
    """Seasons, a trend and covariates that vary in space; years and weather that are shared; short memory."""

    title = say("Seasons and weather (regional)")
    summary = say(
        "Heavy days follow each place's seasons and terrain, and the wet and dry spells that the region shares. "
        "It has a trend too."
    )
    simulation_caveat = ""
    parts: tuple[str, str] = (say("season and year"), say("with the day's weather"))
    borrows = False
    takes_covariates = True
    has_seasons = True
    added_later: tuple[str, ...] = ("local_excitation", "excitation_spread")
    presets: Mapping[str, tuple[Any, str]] = {
        "default": (PRESETS["default"], say("Rules out only the implausible, and lets the gauges speak.")),
        "rugged": (PRESETS["rugged"], say("For mountains: large differences over short distances.")),
        "no-trend": (PRESETS["no-trend"], say("Holds the trend at zero.")),
    }
    prior_forms: Mapping[str, PriorForm] = {
        name: PriorForm(
            each.label,
            f"{each.meaning} {_LOG_NORMAL if each.log else _NORMAL}",
            "",
            {name: say("Median") if each.log else say("Deviation")},
        )
        for name, each in _PRIORS.items()
    }
    dimensions: Mapping[str, tuple[str, ...]] = {
        **dict.fromkeys(FIELDS, ("station",)),
        **dict.fromkeys(("excitation", "memory"), ()),
        "local_excitation": ("station",),
        **dict.fromkeys(("excitation_spread", "year_spread"), ()),
        "year_effect": ("rain_year",),
        "month_effect": ("month",),
        "plane": ("field", "term"),
        "smooth": ("field", "station"),
        **dict.fromkeys(("smooth_spread", "nugget_spread", "range_km"), ("field",)),
    }

    meanings: Mapping[str, str] = _MEANINGS

    def parameters(self, events: Events) -> list[str]:
        return [name for name in self.dimensions if name != "series" or events.series]

    def coordinates(self, events: Events) -> Mapping[str, Sequence[Any]]:
        terms = make_terms(events)
        return {
            "field": terms.fields,
            "term": (
                "intercept",
                "north",
                "east",
                *events.site_covariates,
                *(f"terrain_{t.name}" for t in events.relief),
            ),
            "rain_year": range(terms.first_year, terms.first_year + terms.years),
            "month": MONTH_NAMES,
        }

    def quantities(self, events: Events) -> Mapping[str, Quantity]:
        months = events.months.covered()
        only = (
            " " + say("Only the days {months:words} are counted.", months=in_words(months))
            if events.months.seasonal
            else ""
        )
        meaning = say("The time of year at which heavy days are likeliest.") + only
        found = {"peak_month": Quantity(say("Peak month"), say("month"), "1", meaning, "cyclic")}
        meaning = say("The change in a year's heavy days over ten years.") + only
        found["trend"] = Quantity(say("Trend"), say("days a decade"), "1", meaning, "diverging")
        if events.series:
            meaning = say("Heavy days in a year with the El Niño index, ONI, at +1, less those with it at −1.") + only
            unit = say("days {when:words}", when=per_year(months))
            found["series_effect"] = Quantity(say("El Niño − La Niña"), unit, "year-1", meaning, "diverging")
        meaning = say("A heavy day makes the next one 1 + κ times as likely as is usual for the time of year.")
        found["excitation"] = Quantity(say("Excitation κ"), say("extra chance"), "1", meaning)
        meaning = say(
            "The share of heavy days that follow from earlier ones, beyond what the season and the year explain."
        )
        found["triggered_share"] = Quantity(say("Triggered share"), say("share of heavy days"), "1", meaning)
        meaning = say("How many times likelier a heavy day is just after another, for the time of year.")
        next_day = Quantity(say("Day after one"), say("× as likely"), "1", meaning, "none")
        return {**with_uncertainty(found), "next_day": next_day}

    def priors(self, events: Events, given: Any) -> RegionalPriors:
        priors: RegionalPriors = resolve_priors("default" if given is None else given, RegionalPriors, PRESETS)
        return priors

    def marginal(self, name: str, priors: RegionalPriors, posterior: Mapping[str, Array] | None) -> Marginal:
        _, _, log, parameter, index = _PRIORS[name]
        value = getattr(priors, name)
        draws = posterior[parameter][(..., *index)] if posterior and parameter in posterior else None
        prior = normal_prior(math.log(value), 1, log=True) if log else normal_prior(0, value)
        return compare(prior, draws if draws is not None and draws.size else None)

    def sampler(self, events: Events, priors: RegionalPriors, sparse: bool, generators: Sequence[Generator]) -> Sampler:
        from engine.heavy_rain.regional.sampler import RegionalSampler
        from engine.heavy_rain.regional.sparse.sampler import SparseRegionalSampler

        return (SparseRegionalSampler if sparse else RegionalSampler)(events, priors, generators)

    def is_compiled(self, sparse: bool) -> bool:
        from engine.heavy_rain.regional.gibbs import sweep
        from engine.heavy_rain.regional.sparse.working import subtract_product
        from engine.numerics.compiled import has_code

        return has_code(subtract_product if sparse else sweep)

    def predictor(self, events: Events, posterior: Mapping[str, Array], sparse: bool) -> RegionalPredictor:
        return RegionalPredictor(events, posterior, sparse)

    def notes(self, events: Events, priors: RegionalPriors) -> tuple[str, ...]:
        return ()
