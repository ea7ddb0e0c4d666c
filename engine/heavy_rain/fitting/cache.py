"""Fits kept on disk, so that the same data and settings are never fitted twice."""

import json
import shutil
from contextlib import suppress
from dataclasses import asdict, replace
from hashlib import sha256
from pathlib import Path
from typing import Any

from engine.base.errors import PluviscopeError
from engine.base.files import cache_folder, prune, replacing
from engine.base.progress import Progress, silent
from engine.base.seeds import check_seed
from engine.base.version import __version__
from engine.heavy_rain.fitting.fit import Fit, fit_model
from engine.heavy_rain.fitting.models import DEFAULT_MODEL, find_model
from engine.heavy_rain.fitting.store import FORMAT_VERSION, load_fit, save_fit
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.observed.interface import Priors
from engine.numerics.mcmc import Sampling

MOST_BYTES = 500 * 2**20
"""Beyond this, the fits that were used longest ago are deleted."""


def fit_key(events: Events, model: str, priors: Priors | None, sampling: Sampling, seed: int) -> str:
    """A digest of all that a fit's numbers depend on."""
    stations = events.stations
    data = [stations.ids, list(stations.latitude), list(stations.longitude), str(events.start), events.threshold]
    data += [events.covariate_names, events.site_values.tolist(), [list(v) for v in events.series.values()]]
    data += [events.terrain, events.source.simulated]
    settings = [model, priors and priors.to_dict(), asdict(sampling), int(seed), __version__, FORMAT_VERSION]
    return sha256(json.dumps([data, settings]).encode() + events.status.tobytes()).hexdigest()[:32]


def cache_path(events: Events, model: str, priors: Any, sampling: Sampling, seed: int) -> Path:
    """Where such a fit is kept."""
    check_seed(seed)
    key = fit_key(events, model, find_model(model).priors(events, priors), sampling, seed)
    return cache_folder() / "fits" / f"{key}.nc"


def find_cached(path: Path, events: Events) -> Fit | None:
    """The fit that is kept there, with the names and notes of these events, which are not in its key."""
    with suppress(PluviscopeError, OSError):
        found = load_fit(path)
        with suppress(OSError):
            path.touch()
        return replace(found, events=replace(events, relief=found.events.relief), flags=None)
    return None


def keep(path: Path, fit: Fit | Path) -> None:
    """Keep a fit, or a copy of its file, which is made sooner."""
    with suppress(PluviscopeError, OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(fit, Fit):
            save_fit(fit, path)
        else:
            with replacing(path) as scratch:
                shutil.copyfile(fit, scratch)
        prune(path.parent, "?" * 32 + ".nc", MOST_BYTES)


def cached_fit(
    events: Events,
    model: str = DEFAULT_MODEL,
    *,
    priors: Any = None,
    sampling: Sampling | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Fit:
    """`fit_model`, through the cache. A cache that is damaged or cannot be written only costs time."""
    path = cache_path(events, model, priors, sampling or Sampling(), seed)
    if (fit := find_cached(path, events)) is None:
        keep(path, fit := fit_model(events, model, priors=priors, sampling=sampling, seed=seed, progress=progress))
    return fit
