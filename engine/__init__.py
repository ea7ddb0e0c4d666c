"""Pluviscope's engine: gauges → events → fit → prediction. The names in `__all__` are its public interface."""

from engine.catalogue import fetch
from engine.cells.discs.seasons import fit_discs
from engine.cells.ellipses.fit import fit_radar
from engine.cells.ellipses.model import Ellipses
from engine.cells.ellipses.simulation import simulate_ellipses
from engine.cells.field import Field, Lattice
from engine.cells.field_files import save_field
from engine.cells.radar.window import Window, cut_window
from engine.cells.store import load_cells, save_cells
from engine.errors import PluviscopeError
from engine.fit_cache import cached_fit
from engine.gauges.indices import IndexSeries, compute_index
from engine.gauges.network import Mask, Network, Stations
from engine.gauges.quality.report import QualityReport, check_gauges
from engine.gauges.readings import Flag, Gauge, Readings
from engine.heavy_rain.areas import RegionMean, region_means
from engine.heavy_rain.covariates import with_covariates
from engine.heavy_rain.events import Events, find_events
from engine.heavy_rain.fit import Fit, fit_model
from engine.heavy_rain.hawkes.priors import HawkesPriors, ProcessPrior
from engine.heavy_rain.interface import Estimate
from engine.heavy_rain.map_files import save_map
from engine.heavy_rain.maps import predict_map
from engine.heavy_rain.mcmc import Sampling
from engine.heavy_rain.neighbours import Interpolation
from engine.heavy_rain.periods import Period, Season
from engine.heavy_rain.prediction import Prediction, predict
from engine.heavy_rain.regional.priors import RegionalPriors
from engine.heavy_rain.scores import Scores, Validation
from engine.heavy_rain.simulation import Simulation, simulate
from engine.heavy_rain.validation import validate
from engine.parallel import use_scheduler
from engine.regions import Region, load_regions
from engine.sources import load_network, read_gauges, read_radar, read_records
from engine.store import load_fit, save_fit
from engine.version import __version__

__all__ = [
    "Ellipses",
    "Estimate",
    "Events",
    "Field",
    "Fit",
    "Flag",
    "Gauge",
    "HawkesPriors",
    "IndexSeries",
    "Interpolation",
    "Lattice",
    "Mask",
    "Network",
    "Period",
    "PluviscopeError",
    "Prediction",
    "ProcessPrior",
    "QualityReport",
    "Readings",
    "Region",
    "RegionMean",
    "RegionalPriors",
    "Sampling",
    "Scores",
    "Season",
    "Simulation",
    "Stations",
    "Validation",
    "Window",
    "__version__",
    "cached_fit",
    "check_gauges",
    "compute_index",
    "cut_window",
    "fetch",
    "find_events",
    "fit_discs",
    "fit_model",
    "fit_radar",
    "load_cells",
    "load_fit",
    "load_network",
    "load_regions",
    "predict",
    "predict_map",
    "read_gauges",
    "read_radar",
    "read_records",
    "region_means",
    "save_cells",
    "save_field",
    "save_fit",
    "save_map",
    "simulate",
    "simulate_ellipses",
    "use_scheduler",
    "validate",
    "with_covariates",
]
