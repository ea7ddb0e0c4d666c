"""Pluviscope's engine: gauges → events → fit → prediction. The names in `__all__` are its public interface."""

from engine.base.errors import PluviscopeError
from engine.base.estimate import Estimate
from engine.base.version import __version__
from engine.cells.discs.seasons import fit_discs
from engine.cells.ellipses.fit import fit_radar
from engine.cells.ellipses.model import Ellipses
from engine.cells.ellipses.simulation import simulate_ellipses
from engine.cells.field import Field, Lattice
from engine.cells.field_files import save_field
from engine.cells.radar.window import Window, cut_window
from engine.cells.store import load_cells, save_cells
from engine.compute.parallel import use_scheduler
from engine.cyclones.comparison import Cyclones, compare_cyclones
from engine.cyclones.selection import StormRule
from engine.cyclones.tracks import Tracks
from engine.datasets.catalogue import fetch
from engine.datasets.covariates import with_covariates
from engine.datasets.sources import load_network, read_gauges, read_radar, read_records
from engine.datasets.tracks import read_tracks
from engine.gauges.indices import IndexSeries, compute_index
from engine.gauges.network import Mask, Network, Stations
from engine.gauges.periods import Period, Season
from engine.gauges.quality.report import QualityReport, check_gauges
from engine.gauges.readings import Flag, Gauge, Readings
from engine.geography.regions import Region, load_regions
from engine.heavy_rain.evaluation.scores import Scores, Validation
from engine.heavy_rain.evaluation.validation import validate
from engine.heavy_rain.fitting.cache import cached_fit
from engine.heavy_rain.fitting.fit import Fit, fit_model
from engine.heavy_rain.fitting.store import load_fit, save_fit
from engine.heavy_rain.hawkes.priors import HawkesPriors, ProcessPrior
from engine.heavy_rain.observed.events import Events, find_events
from engine.heavy_rain.regional.priors import RegionalPriors
from engine.heavy_rain.results.areas import RegionMean, region_means
from engine.heavy_rain.results.maps import predict_map
from engine.heavy_rain.results.prediction import Prediction, predict
from engine.heavy_rain.results.simulation import Simulation, simulate
from engine.numerics.mcmc import Sampling
from engine.occurrence.comparison import Occurrence, compare_occurrence
from engine.occurrence.records import EventTimes, find_wet_days
from engine.spatial.map_files import save_map
from engine.spatial.neighbours import Interpolation

__all__ = [
    "Cyclones",
    "Ellipses",
    "Estimate",
    "EventTimes",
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
    "Occurrence",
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
    "StormRule",
    "Tracks",
    "Validation",
    "Window",
    "__version__",
    "cached_fit",
    "check_gauges",
    "compare_cyclones",
    "compare_occurrence",
    "compute_index",
    "cut_window",
    "fetch",
    "find_events",
    "find_wet_days",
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
    "read_tracks",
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
