"""The networks that visitors open: those that all may share, and those of reopened fits."""

from dataclasses import dataclass
from functools import lru_cache
from hashlib import sha256
from pathlib import Path
from typing import ClassVar
from weakref import WeakKeyDictionary

import numpy as np

import engine
from engine.datasets import catalogue
from engine.datasets.sources import DEMO
from engine.gauges.network import HEAVY, MISSING

PAPER = "maranhao"
_LINK_NAMES: WeakKeyDictionary[engine.Network, str] = WeakKeyDictionary()


@lru_cache(maxsize=2)
def _read(name: str, _folder: Path | None) -> engine.Readings:
    return engine.read_gauges(name)


def public_names() -> list[str]:
    """The data sets that any visitor, and so any link, can open."""
    return [DEMO, *[PAPER] * bool(catalogue.locate(PAPER))]


def public_readings(name: str) -> engine.Readings:
    """One of those, read once."""
    return _read(name, None if name == DEMO else catalogue.locate(name))


@lru_cache(maxsize=3)
def shared_network(readings: engine.Readings) -> engine.Network:
    """The network of public readings, or of those that the server began with."""
    return readings.network()


def _digest(network: engine.Network) -> str:
    stations = network.stations
    about = repr((stations.ids, str(network.start), stations.latitude.tolist(), stations.longitude.tolist()))
    return sha256(about.encode() + np.nan_to_num(network.rain, nan=-1).tobytes()).hexdigest()[:10]


def link_name(network: engine.Network) -> str:
    """The name of a public network that is as published. For any other, a digest that gives nothing away."""
    if network not in _LINK_NAMES:
        _LINK_NAMES[network] = _link_name(network)
    return _LINK_NAMES[network]


def _link_name(network: engine.Network) -> str:
    digest = _digest(network)
    for name in public_names():
        if (name == DEMO or network.source == catalogue.CATALOGUE[name].source) and digest == _digest(
            shared_network(public_readings(name))
        ):
            return name
    return digest


@dataclass(frozen=True, eq=False)
class Reopened(engine.Network):
    """The gauges of a saved fit. Its `rain` is the threshold on heavy days and 0 on others: a fit holds no more."""

    fit: engine.Fit | None = None
    holds_amounts: ClassVar[bool] = False

    @classmethod
    def of(cls, fit: engine.Fit) -> "Reopened":
        """The network that gives this fit's events."""
        events = fit.events
        rain = np.where(events.status == MISSING, np.nan, events.threshold * (events.status == HEAVY))
        return cls(
            events.stations, events.start, rain, events.source, events.notes, None, events.masks, events.doubts, fit
        )
