"""The Weibull–Hawkes model behind the common interface. The sampler, and so numba, loads only when a fit starts."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.random import Generator

from engine.arrays import Array
from engine.errors import listing
from engine.gauges.network import Stations
from engine.geometry import KM_PER_DEGREE
from engine.heavy_rain.events import Events
from engine.heavy_rain.hawkes.predictor import HawkesPredictor
from engine.heavy_rain.hawkes.priors import PRESETS, PROCESSES, HawkesPriors
from engine.heavy_rain.interface import Quantity
from engine.heavy_rain.kriging import trend_design
from engine.heavy_rain.mcmc import Sampler
from engine.heavy_rain.neighbours import reach_km

_FEWEST_SITES = 8  # three go to the trend; with under five to spare, the posterior of σ² has no useful upper tail
_LEAST_WIDTH = 0.15  # the gauges' spread across their narrowest direction, as a share of the map's reach


def _is_sparse(stations: Stations) -> bool:
    """Whether the gauges are too few, or too nearly in line, to pin down a trend and a variance by themselves."""
    sites = np.unique(trend_design(stations, stations.latitude, stations.longitude)[:, 1:].round(3), axis=0)
    if len(sites) < _FEWEST_SITES:
        return True
    width = np.sqrt(max(np.linalg.eigvalsh(np.cov(sites.T))[0], 0)) * KM_PER_DEGREE
    return bool(width < _LEAST_WIDTH * reach_km(stations))


class Hawkes:
    """λ(t) = γηt^(η−1) + Σ α·exp(−β(t − tₖ)), with Gaussian processes on log γ, log η and log α."""

    title = "Weibull–Hawkes"
    simulation_caveat = (
        "This model has no seasons: it takes the rainy season for clustering. Left to itself it spreads heavy days "
        "evenly over the calendar, and its years differ far more than real ones."
    )
    quantities: Mapping[str, Quantity] = {
        "excitation": Quantity(
            "Excitation α", "per day", "day-1", "How much one heavy day raises the rate just after it."
        ),
        "memory": Quantity("Memory 1/β", "days", "day", "How long a heavy day keeps the rate raised."),
        "triggered_share": Quantity(
            "Triggered share α/β", "share of heavy days", "1", "The share of heavy days that follow from earlier ones."
        ),
        "background": Quantity(
            "Background rate", "days a year", "year-1", "The rate of heavy days that follow from no earlier one."
        ),
    }
    dimensions: Mapping[str, tuple[str, ...]] = {
        **dict.fromkeys((*PROCESSES, "beta"), ("station",)),
        "tau": (),
        **{f"{name}_trend": ("term",) for name in PROCESSES},
        **{f"{name}_{part}": () for name in PROCESSES for part in ("variance", "decay")},
    }
    coordinates: Mapping[str, Sequence[str]] = {"term": ("intercept", "north", "east")}

    def priors(self, events: Events, given: Any) -> HawkesPriors:
        if given is None:
            given = "cautious" if _is_sparse(events.stations) else "paper"
        if isinstance(given, str):
            return HawkesPriors.preset(given)
        return given if isinstance(given, HawkesPriors) else HawkesPriors.from_dict(given)

    def sampler(self, events: Events, priors: HawkesPriors, generators: Sequence[Generator]) -> Sampler:
        from engine.heavy_rain.hawkes.likelihood import records
        from engine.heavy_rain.hawkes.sampler import HawkesSampler
        from engine.heavy_rain.hawkes.target import make_target

        return HawkesSampler(make_target(records(events), events.stations, priors), generators)

    def is_compiled(self) -> bool:
        from engine.heavy_rain.hawkes.sampler import is_compiled

        return is_compiled()

    def predictor(self, events: Events, posterior: Mapping[str, Array]) -> HawkesPredictor:
        return HawkesPredictor(events, posterior)

    def notes(self, events: Events, priors: HawkesPriors) -> tuple[str, ...]:
        notes = []
        if _is_sparse(events.stations):
            notes.append(
                "These gauges are too few, or too nearly in line, to show how rain changes across the map. "
                + (
                    "The cautious priors are used, and away from the gauges the results lean on them."
                    if priors == PRESETS["cautious"]
                    else "Away from them the results lean on the priors; the cautious ones are made for this."
                )
            )
        if dry := [name for name, count in zip(events.stations.names, events.counts, strict=True) if not count]:
            notes.append(
                f"No day reached {events.threshold:g} mm at {listing(dry)}. That is fitted as observed; "
                "if the gauge was out of order, leave its days empty."
            )
        return tuple(notes)
