"""Pluviscope's engine: gauges → events → fit → prediction. The names in `__all__` are its public interface."""

from engine.catalogue import fetch
from engine.errors import PluviscopeError
from engine.fit_cache import cached_fit
from engine.gauges.network import Network, Stations
from engine.heavy_rain.covariates import with_covariates
from engine.heavy_rain.events import Events, find_events
from engine.heavy_rain.fit import Fit, fit_model
from engine.heavy_rain.hawkes.priors import HawkesPriors, ProcessPrior
from engine.heavy_rain.map_files import save_map
from engine.heavy_rain.maps import predict_map
from engine.heavy_rain.mcmc import Sampling
from engine.heavy_rain.neighbours import Interpolation
from engine.heavy_rain.periods import Period, Season
from engine.heavy_rain.prediction import Prediction, predict
from engine.heavy_rain.regional.priors import RegionalPriors
from engine.heavy_rain.simulation import Simulation, simulate
from engine.heavy_rain.validation import Scores, Validation, validate
from engine.sources import load_network
from engine.store import load_fit, save_fit
from engine.version import __version__

__all__ = [
    "Events",
    "Fit",
    "HawkesPriors",
    "Interpolation",
    "Network",
    "Period",
    "PluviscopeError",
    "Prediction",
    "ProcessPrior",
    "RegionalPriors",
    "Sampling",
    "Scores",
    "Season",
    "Simulation",
    "Stations",
    "Validation",
    "__version__",
    "cached_fit",
    "fetch",
    "find_events",
    "fit_model",
    "load_fit",
    "load_network",
    "predict",
    "predict_map",
    "save_fit",
    "save_map",
    "simulate",
    "validate",
    "with_covariates",
]
