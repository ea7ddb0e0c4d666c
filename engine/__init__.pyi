# The public names. __init__.py reads this file, and imports each name when it is first used.

from .base.errors import PluviscopeError
from .base.estimate import Estimate
from .base.version import __version__
from .cells.discs.seasons import fit_discs
from .cells.ellipses.fit import fit_radar
from .cells.ellipses.model import Ellipses
from .cells.ellipses.simulation import simulate_ellipses
from .cells.field import Field, Lattice
from .cells.field_files import save_field
from .cells.radar.window import Window, cut_window
from .cells.store import load_cells, save_cells
from .compute.parallel import use_scheduler
from .cyclones.comparison import Cyclones, compare_cyclones
from .cyclones.selection import StormRule
from .cyclones.tracks import Tracks
from .datasets.catalogue import fetch
from .datasets.covariates import with_covariates
from .datasets.ghcn.folder import GhcnDownload, fetch_ghcn
from .datasets.sources import load_network, make_project, read_gauges, read_radar, read_records
from .datasets.tracks import read_tracks
from .extremes.fitting import ExtremesFit, fit_extremes
from .extremes.levels import Rarity, ReturnLevels, predict_extremes
from .extremes.maps import map_extremes
from .extremes.priors import ExtremesPriors
from .extremes.store import load_extremes, save_extremes
from .extremes.validation import ExtremesValidation, validate_extremes
from .gauges.indices import IndexSeries, compute_index
from .gauges.network import Mask, Network, Stations
from .gauges.periods import Period, Season
from .gauges.quality.report import QualityReport, check_gauges
from .gauges.readings import Flag, Gauge, Readings
from .geography.regions import Region, load_regions
from .geography.towns import Town, find_towns
from .heavy_rain.evaluation.scores import Scores, Validation
from .heavy_rain.evaluation.validation import validate
from .heavy_rain.fitting.cache import cached_fit
from .heavy_rain.fitting.fit import Fit, fit_model
from .heavy_rain.fitting.store import load_fit, save_fit
from .heavy_rain.hawkes.priors import HawkesPriors, ProcessPrior
from .heavy_rain.observed.events import Events, find_events
from .heavy_rain.observed.terrain import with_terrain
from .heavy_rain.regional.priors import RegionalPriors
from .heavy_rain.results.areas import RegionMean, region_means
from .heavy_rain.results.maps import predict_map
from .heavy_rain.results.prediction import Prediction, predict
from .heavy_rain.results.simulation import Simulation, simulate
from .numerics.mcmc import Sampling
from .occurrence.comparison import Occurrence, compare_occurrence
from .occurrence.records import EventTimes, find_wet_days
from .projects.project import Project
from .projects.store import load_project, save_project
from .spatial.map_files import save_map
from .spatial.neighbours import Interpolation

__all__ = [
    "Cyclones",
    "Ellipses",
    "Estimate",
    "EventTimes",
    "Events",
    "ExtremesFit",
    "ExtremesPriors",
    "ExtremesValidation",
    "Field",
    "Fit",
    "Flag",
    "Gauge",
    "GhcnDownload",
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
    "Project",
    "QualityReport",
    "Rarity",
    "Readings",
    "Region",
    "RegionMean",
    "RegionalPriors",
    "ReturnLevels",
    "Sampling",
    "Scores",
    "Season",
    "Simulation",
    "Stations",
    "StormRule",
    "Town",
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
    "fetch_ghcn",
    "find_events",
    "find_towns",
    "find_wet_days",
    "fit_discs",
    "fit_extremes",
    "fit_model",
    "fit_radar",
    "load_cells",
    "load_extremes",
    "load_fit",
    "load_network",
    "load_project",
    "load_regions",
    "make_project",
    "map_extremes",
    "predict",
    "predict_extremes",
    "predict_map",
    "read_gauges",
    "read_radar",
    "read_records",
    "read_tracks",
    "region_means",
    "save_cells",
    "save_extremes",
    "save_field",
    "save_fit",
    "save_map",
    "save_project",
    "simulate",
    "simulate_ellipses",
    "use_scheduler",
    "validate",
    "validate_extremes",
    "with_covariates",
    "with_terrain",
]
