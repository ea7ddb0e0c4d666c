"""The spatial models, by name."""

from dataclasses import replace

from engine.base.errors import unknown_name
from engine.base.wording import say
from engine.heavy_rain.hawkes.model import Hawkes, Poisson, SeasonalPoisson
from engine.heavy_rain.observed.events import AUTO, Events
from engine.heavy_rain.observed.interface import Model
from engine.heavy_rain.regional.model import Regional
from engine.spatial.neighbours import DISTANCE, KRIGED, Interpolation

MODELS: dict[str, Model] = {
    "regional": Regional(),
    "hawkes": Hawkes(),
    "seasonal-poisson": SeasonalPoisson(),
    "poisson": Poisson(),
}
DEFAULT_MODEL = "regional"


def find_model(name: str) -> Model:
    """The model of this name."""
    if name not in MODELS:
        raise unknown_name(say("model"), name, MODELS)
    return MODELS[name]


def weighting_of(name: str, interpolation: Interpolation) -> str:
    """How a model's gauges are weighted: as was chosen, or else in the model's own way."""
    return interpolation.weighting or (DISTANCE if find_model(name).borrows else KRIGED)


def as_it_acts(name: str, interpolation: Interpolation) -> Interpolation:
    """One spelling for all the settings under which a model, or a baseline, gives the same numbers."""
    if name not in MODELS:
        return Interpolation()
    weighting = weighting_of(name, interpolation)
    unusual = None if weighting == weighting_of(name, Interpolation()) else weighting
    return replace(interpolation if weighting == DISTANCE else Interpolation(), weighting=unusual)


def events_for(name: str, events: Events) -> Events:
    """The events, with their covariates and terrain only if the model of this name takes them. No baseline does."""
    if (name in MODELS and MODELS[name].takes_covariates) or not (events.covariate_names or events.terrain != AUTO):
        return events
    return replace(events, series={}, site_covariates=(), terrain=AUTO, relief=())
