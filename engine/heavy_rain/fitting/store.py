"""A fit as one NetCDF file that ArviZ opens. docs/reference/files.md describes the format.

It is written and read without xarray, which with the Dask that it loads takes as long to import as a small fit takes.
"""

import json
from collections.abc import Mapping
from dataclasses import asdict, astuple, replace
from datetime import date
from functools import partial
from itertools import starmap
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from engine.base.arrays import Array, in_single_precision
from engine.base.cf import opened_fit
from engine.base.files import replacing
from engine.base.inputs import InputFile
from engine.base.source import Source
from engine.base.version import __version__
from engine.base.wording import say
from engine.gauges.network import Doubt, Mask, Stations
from engine.gauges.quality.doubts import doubts_from
from engine.gauges.readings import Flag
from engine.heavy_rain.fitting.fit import Fit
from engine.heavy_rain.fitting.models import find_model
from engine.heavy_rain.observed.events import AUTO, OFF, Events
from engine.numerics.diagnostics import Diagnostics
from engine.numerics.mcmc import Sampling
from engine.spatial.relief import Term

FORMAT_VERSION = 2
"""Format 2 added the terrain. A fit that has none is written as format 1, which earlier releases open."""
_FORMAT_KEY = "pluviscope_fit_format"
_EVENT_FLAGS = {"flag_values": np.array([-1, 0, 1], np.int8), "flag_meanings": "missing below_threshold heavy"}


def _narrowest(draws: Array) -> Array:
    """In single precision, if that loses nothing."""
    single = in_single_precision(draws)
    return single if np.array_equal(single, draws) else draws


def _add_group(file: Any, name: str, axes: Mapping[str, Any], variables: Mapping[str, tuple[Any, ...]]) -> Any:
    """`axes` has the dimensions' labels. A variable is its dimensions, its values, and perhaps its attributes."""
    import h5py

    group = file.create_group(name)
    for key, (dimensions, given, *about) in {**{key: ((key,), axes[key]) for key in axes}, **variables}.items():
        values = np.asarray(given)
        for dimension, size in zip(dimensions, values.shape, strict=True):
            if dimension not in group.dimensions:
                group.dimensions[dimension] = size
        kind = h5py.string_dtype() if values.dtype.kind == "U" else values.dtype
        packing = {"compression": "gzip", "shuffle": True} if key == "status" else {}
        group.create_variable(key, dimensions, kind, values.astype(kind, copy=False), **packing).attrs.update(*about)
    return group


def _write(fit: Fit, file: Any) -> None:
    model, events, stations, found = find_model(fit.model), fit.events, fit.events.stations, fit.diagnostics
    station = {"station": stations.ids}
    labels = {**station, **model.coordinates(events)}
    chains, draws = next(iter(fit.posterior.values())).shape[:2]
    posterior = {name: (("chain", "draw", *model.dimensions[name]), _narrowest(v)) for name, v in fit.posterior.items()}
    group = _add_group(file, "posterior", {"chain": range(chains), "draw": range(draws), **labels}, posterior)
    group.attrs.update({"inference_library": "pluviscope", "inference_library_version": __version__})
    health = {name: (("statistic", *model.dimensions[name]), [found.rhat[name], found.ess[name]]) for name in posterior}
    _add_group(file, "convergence", {"statistic": ["rhat", "ess_bulk"], **labels}, health)
    observed = {
        "day": (("day",), range(events.months.length), {"long_name": "days after the record's first day"}),
        "status": (("station", "day"), events.status, _EVENT_FLAGS),
    }
    _add_group(file, "observed_data", station, observed)
    constant = {
        "name": (("station",), stations.names),
        "latitude": (("station",), stations.latitude, {"units": "degrees_north"}),
        "longitude": (("station",), stations.longitude, {"units": "degrees_east"}),
        **{f"site_{k}": (("station",), values) for k, values in enumerate(events.site_values.T)},
        **{f"series_{k}": (("record_month",), values) for k, values in enumerate(events.series.values())},
    }
    _add_group(file, "constant_data", station, constant)
    attributes = {
        _FORMAT_KEY: FORMAT_VERSION if events.relief else 1,
        "pluviscope_version": __version__,
        "model": fit.model,
        "first_day": str(events.start),
        "threshold_mm": events.threshold,
        "source": json.dumps(asdict(events.source)),
        "notes": json.dumps(events.notes),
        "masks": json.dumps([asdict(mask) for mask in events.masks]),
        "doubts": json.dumps([astuple(doubt) for doubt in events.doubts]),
        "site_covariates": json.dumps(events.site_covariates),
        "terrain": events.terrain,
        "relief": json.dumps([asdict(term) for term in events.relief]),
        "series": json.dumps(list(events.series)),
        "priors": json.dumps(fit.priors.to_dict()),
        "sampling": json.dumps(asdict(fit.sampling)),
        "seed": fit.seed,
        "sweeps": fit.sweeps,
        "seconds": fit.seconds,
        "spatial_prior": "sparse" if fit.sparse else "dense",
    }
    if fit.flags is not None:
        attributes["flags"] = json.dumps([[station, *astuple(flag)] for station, flag in fit.flags], default=str)
    file.attrs.update(attributes)


def _flag(station: str, kind: str, message: str, *days: str | None) -> tuple[str, Flag]:
    return str(station), Flag(str(kind), str(message), *(date.fromisoformat(day) if day else None for day in days))


def _doubt(message: str, station: str, kind: str, share: float) -> Doubt:
    return Doubt(str(message), str(station), str(kind), float(share))


def _values(variable: Any, *dimensions: str) -> Array:
    """With its axes in this order. A value that another program has packed or marked as missing is no fit's."""
    values, about, own = variable[...], variable.attrs, variable.dimensions
    marks = [about[key] for key in ("_FillValue", "missing_value") if key in about]
    if "scale_factor" in about or "add_offset" in about or any(np.isin(values, mark).any() for mark in marks):
        raise ValueError("some values are packed or missing")
    return np.transpose(values, [own.index(name) for name in dimensions])


def _read(file: Any) -> Fit:
    about, constant = dict(file.attrs), file["constant_data"]
    ids, names, latitude, longitude = (constant[key][...] for key in ("station", "name", "latitude", "longitude"))
    site, series = (
        {name: constant[f"{kind}_{k}"][...] for k, name in enumerate(json.loads(about.get(key, "[]")))}
        for kind, key in (("site", "site_covariates"), ("series", "series"))
    )
    events = Events(
        Stations(tuple(ids), tuple(names), latitude, longitude, site),
        np.datetime64(about["first_day"], "D"),
        _values(file["observed_data/status"], "station", "day"),
        float(about["threshold_mm"]),
        Source(**json.loads(about["source"])),
        tuple(json.loads(about["notes"])),
        series,
        tuple(site),
        tuple(Mask(**mask) for mask in json.loads(about.get("masks", "[]"))),
        tuple(starmap(_doubt, json.loads(about.get("doubts", "[]")))),
    )
    flags = tuple(starmap(_flag, json.loads(about["flags"]))) if "flags" in about else None
    if flags and "doubts" not in about:  # earlier releases stored only the flags
        events = replace(events, doubts=doubts_from(flags, events.stations.ids, events.start, events.status))
    model = find_model(about["model"])
    relief = tuple(Term(**term) for term in json.loads(about.get("relief", "[]")))
    events = replace(events, terrain=about.get("terrain", OFF if model.takes_covariates else AUTO), relief=relief)
    posterior = {
        name: _values(file[f"posterior/{name}"], "chain", "draw", *model.dimensions[name])
        for name in model.parameters(events)
        if name in file["posterior"] or name not in model.added_later
    }
    if not all(np.isfinite(draws).all() for draws in posterior.values()):
        raise ValueError("some draws are not numbers")
    if not len(events.status) == file["posterior"].dimensions["station"].size == len(ids):
        raise ValueError("its groups have different gauges")
    health = {name: file[f"convergence/{name}"][...] for name in posterior}
    rhat, ess = ({name: rows[row] for name, rows in health.items()} for row in (0, 1))
    return Fit(
        about["model"],
        events,
        model.priors(events, json.loads(about["priors"])),
        Sampling(**json.loads(about["sampling"])),
        int(about["seed"]),
        posterior,
        Diagnostics(rhat, ess),
        int(about["sweeps"]),
        float(about["seconds"]),
        flags,
        sparse=about.get("spatial_prior") == "sparse",
    )


def save_fit(fit: Fit, path: str | PathLike[str]) -> None:
    """Write a fit. A file that is already there is replaced only once the new one is whole."""
    import h5netcdf

    with replacing(Path(path)) as scratch, h5netcdf.File(scratch, "w") as file:
        _write(fit, file)


def load_fit(path: str | PathLike[str] | InputFile) -> Fit:
    """Read a fit that `save_fit` or `pluviscope fit` wrote."""
    import h5netcdf

    mend = say("Make a fit with 'pluviscope fit DATA -o FILE'.")
    opener = partial(h5netcdf.File, mode="r", phony_dims="sort", decode_vlen_strings=True)
    with opened_fit(path, _FORMAT_KEY, FORMAT_VERSION, "fit", mend, opener) as file:
        return _read(file)
