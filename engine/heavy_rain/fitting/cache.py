"""Fits kept on disk, so that the same data and settings are never fitted twice."""

import json
from contextlib import suppress
from dataclasses import asdict, replace
from hashlib import sha256
from typing import Any

from engine.base.errors import PluviscopeError
from engine.base.files import cache_folder, prune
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
    check_seed(seed)
    priors, sampling = find_model(model).priors(events, priors), sampling or Sampling()
    path = cache_folder() / "fits" / f"{fit_key(events, model, priors, sampling, seed)}.nc"
    with suppress(PluviscopeError, OSError):
        found = load_fit(path)
        found = replace(found, events=replace(events, relief=found.events.relief))  # names are not in the key
        with suppress(OSError):
            path.touch()
        return found
    fit = fit_model(events, model, priors=priors, sampling=sampling, seed=seed, progress=progress)
    with suppress(PluviscopeError, OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        save_fit(fit, path)
        prune(path.parent, "?" * 32 + ".nc", MOST_BYTES)
    return fit
