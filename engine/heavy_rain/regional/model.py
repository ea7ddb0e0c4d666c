"""The regional model behind the common interface. The sampler, and so numba, loads only when a fit starts."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from numpy.random import Generator

from engine.base.arrays import Array
from engine.gauges.periods import MONTH_NAMES, in_words, per_year
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.regional.predictor import RegionalPredictor
from engine.heavy_rain.regional.priors import PRESETS, RegionalPriors
from engine.heavy_rain.regional.terms import FIELDS, SEASONAL, make_terms
from engine.numerics.marginals import Marginal, PriorForm, compare, normal_prior
from engine.numerics.mcmc import Sampler
from engine.numerics.prior_values import resolve_priors
from engine.spatial.quantities import Quantity, with_uncertainty

# For each prior: its label, whether it is log-normal, and the parameter and index that it governs.
_PRIORS: dict[str, tuple[str, bool, str, tuple[Any, ...]]] = {
    "level_spread": ("Spread of the level between places", True, "smooth_spread", (0,)),
    "season_spread": ("Spread of the seasons between places", True, "smooth_spread", (slice(1, 5),)),
    "change_spread": ("Spread of the trend between places", True, "smooth_spread", (5,)),
    "range_km": ("Range of the level, in km", True, "range_km", (0,)),
    "year_spread": ("Spread between years", True, "year_spread", ()),
    "trend_sd": ("The region's trend per decade", False, "plane", (5, 0)),
    "series_sd": ("Effect of the series", False, "plane", (slice(6, None), 0)),
    "site_sd": ("Effect of site covariates and terrain", False, "plane", (0, slice(3, None))),
    "excitation_sd": ("Excitation κ", False, "excitation", ()),
    "excitation_spread": ("Spread of κ between places, if any", True, "excitation_spread", ()),
    "memory_days": ("Memory of excitation, in days", True, "memory", ()),
}
_MEANINGS = {
    "level": "Log-odds of a heavy day in the rainy season",
    **{name: f"Seasonal term {name[-1]}, on the log-odds" for name in SEASONAL},
    "trend": "Change of the log-odds in a decade",
    "series": "Change of the log-odds with 1 °C of ONI",
    "excitation": "The region's κ: a heavy day makes the next 1 + κ times as likely",
    "local_excitation": "κ at each gauge",
    "excitation_spread": "How much κ differs between places",
    "memory": "Days over which that fades",
    "year_spread": "Standard deviation of the year effects",
    "year_effect": "How wet each rain year was in the whole region",
    "month_effect": "What the seasonal terms leave of each month",
    "plane": "Each field's mean, slopes per degree, and effects of covariates and terrain",
    "smooth": "Each field's Gaussian process at the gauges",
    "smooth_spread": "Standard deviation of that process",
    "nugget_spread": "Standard deviation of a gauge's own part",
    "range_km": "Distance over which the process stays alike, in km",
}


class Regional:
    """Seasons, a trend and covariates that vary in space; years and weather that are shared; short memory."""

    title = "Regional"
    summary = "Ours: seasons, terrain, shared years and weather, a trend, and short-memory clustering."
    simulation_caveat = ""
    parts: tuple[str, str] = ("season and year", "with the day's weather")
    borrows = False
    takes_covariates = True
    has_seasons = True
    added_later: tuple[str, ...] = ("local_excitation", "excitation_spread")
    presets: Mapping[str, tuple[Any, str]] = {
        "default": (PRESETS["default"], "Weakly informative."),
        "rugged": (PRESETS["rugged"], "For mountains: large differences over short distances."),
        "no-trend": (PRESETS["no-trend"], "Holds the trend at zero."),
    }
    prior_forms: Mapping[str, PriorForm] = {
        name: PriorForm(
            label, "Log-normal." if log else "Normal about 0.", "", {name: "Median" if log else "Deviation"}
        )
        for name, (label, log, _, _) in _PRIORS.items()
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
        only = f", counting only the days {in_words(months)}" * events.months.seasonal
        peak = Quantity(
            "Peak month", "month", "1", f"The time of year at which heavy days are likeliest{only}.", "cyclic"
        )
        meaning = f"The change in a year's heavy days over ten years{only}."
        trend = Quantity("Trend", "days a decade", "1", meaning, "diverging")
        found = {"peak_month": peak, "trend": trend}
        if events.series:
            meaning = f"Heavy days in a year with the ONI at +1, less those with it at −1{only}."
            found["series_effect"] = Quantity(
                "El Niño − La Niña", f"days {per_year(months)}", "year-1", meaning, "diverging"
            )
        meaning = "A heavy day makes the next one 1 + κ times as likely as is usual for the time of year."
        found["excitation"] = Quantity("Excitation κ", "extra chance", "1", meaning)
        meaning = "The share of heavy days that follow from earlier ones, beyond what the season and the year explain."
        found["triggered_share"] = Quantity("Triggered share", "share of heavy days", "1", meaning)
        meaning = "How many times likelier a heavy day is just after another, for the time of year."
        return {**with_uncertainty(found), "next_day": Quantity("Day after one", "× as likely", "1", meaning, "none")}

    def priors(self, events: Events, given: Any) -> RegionalPriors:
        priors: RegionalPriors = resolve_priors("default" if given is None else given, RegionalPriors, PRESETS)
        return priors

    def marginal(self, name: str, priors: RegionalPriors, posterior: Mapping[str, Array] | None) -> Marginal:
        _, log, parameter, index = _PRIORS[name]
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
