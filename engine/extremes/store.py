"""A fit of return levels as one NetCDF file that ArviZ opens. docs/reference/files.md describes the format."""

import json
from dataclasses import asdict, astuple
from itertools import starmap
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.base.cf import opened_fit
from engine.base.files import replacing
from engine.base.inputs import InputFile
from engine.base.limits import check_extent
from engine.base.source import Source
from engine.base.version import __version__
from engine.extremes import blocks, storms
from engine.extremes.fields import SETTINGS
from engine.extremes.fitting import ExtremesFit
from engine.extremes.maxima import DURATIONS, Maxima
from engine.extremes.priors import ExtremesPriors
from engine.extremes.smoothing import FIELDS, Approximation
from engine.gauges.network import Doubt, Mask, Stations
from engine.spatial.relief import Term

if TYPE_CHECKING:
    import xarray

FORMAT_VERSION = 1
_FORMAT_KEY = "pluviscope_extremes_format"
_DRAWN = "chain", "draw", "block", "days", "field"
_BY_MEMBER = {"values": ("field", "member"), "errors": ("field", "member"), "ceilings": ("member",)}
_BY_BLOCK = {"shared": ("field", "storm_range"), "turn": ("parameter", "field"), "last_step": ()}


def _likelihood(fit: ExtremesFit) -> dict[str, Any]:
    """A member is a gauge in one block. The blocks' members stand end to end."""
    variables: dict[str, Any] = {"home": ("fitted", fit.home), "gauge": ("member", np.concatenate(fit.members))}
    variables["size"] = "block", [len(each) for each in fit.members]
    for name, axes in (_BY_MEMBER | _BY_BLOCK).items():
        parts = [np.array([getattr(each, name) for each in block]) for block in fit.likelihoods]
        by_member = name in _BY_MEMBER
        variables[name] = (
            (("days", *axes), np.concatenate(parts, -1)) if by_member else (("block", "days", *axes), parts)
        )
    return variables


def _as_tree(fit: ExtremesFit) -> "xarray.DataTree":
    import xarray

    maxima, stations = fit.maxima, fit.maxima.stations
    labels = {"days": list(DURATIONS), "field": list(FIELDS)}
    numbers = {axis: np.arange(size) for axis, size in zip(_DRAWN[:3], fit.posterior[SETTINGS[0]].shape, strict=False)}
    posterior = xarray.Dataset({name: (_DRAWN, draws) for name, draws in fit.posterior.items()}, numbers | labels)
    for draws in posterior.data_vars.values():
        draws.encoding["zlib"] = True
    observed = {
        "maximum": (("days", "station", "year"), maxima.rain, {"units": "mm"}),
        "share": (("station", "year"), maxima.share),
        "recorded": (("station", "month"), maxima.recorded.astype(np.int8)),
        "name": ("station", list(stations.names)),
        "latitude": ("station", stations.latitude, {"units": "degrees_north"}),
        "longitude": ("station", stations.longitude, {"units": "degrees_east"}),
    }
    written = {
        "source": asdict(maxima.source),
        "notes": maxima.notes,
        "masks": [asdict(mask) for mask in maxima.masks],
        "doubts": [astuple(doubt) for doubt in maxima.doubts],
        "flagged": [astuple(doubt) for doubt in maxima.flagged],
        "priors": fit.priors.to_dict(),
        "terrain": [asdict(term) for term in fit.terms],
    }
    about = {_FORMAT_KEY: FORMAT_VERSION, "pluviscope_version": __version__, "first_month": maxima.first_month}
    about |= {"reported_days": fit.days, "seed": fit.seed, "seconds": fit.seconds}
    return xarray.DataTree.from_dict(
        {
            "/": xarray.Dataset(attrs=about | {name: json.dumps(value) for name, value in written.items()}),
            "posterior": posterior,
            "observed_data": xarray.Dataset(
                observed, {"days": labels["days"], "station": list(stations.ids), "year": maxima.years}
            ),
            "likelihood": xarray.Dataset(_likelihood(fit), labels | {"storm_range": [0, *storms.RANGES_KM]}),
        }
    )


def _doubts(text: str) -> tuple[Doubt, ...]:
    return tuple(
        Doubt(str(words), str(gauge), str(kind), float(share)) for words, gauge, kind, share in json.loads(text)
    )


def _maxima(about: Any, observed: "xarray.DataTree") -> Maxima:
    check_extent(observed.sizes["station"], 365 * observed.sizes["year"])
    ids, names, latitude, longitude = (observed[key].to_numpy() for key in ("station", "name", "latitude", "longitude"))
    rain = observed["maximum"].transpose("days", "station", "year").to_numpy().astype(float)
    share, recorded = (observed[key].transpose("station", ...).to_numpy() for key in ("share", "recorded"))
    if len(rain) != len(DURATIONS) or recorded.shape[1] != 12 or not 1 <= about["first_month"] <= 12:
        raise ValueError("the maxima are not those of four durations and twelve months")
    return Maxima(
        Stations(tuple(ids), tuple(names), latitude, longitude),
        int(about["first_month"]),
        observed["year"].to_numpy().astype(int),
        rain,
        share,
        recorded.astype(bool),
        Source(**json.loads(about["source"])),
        tuple(map(str, json.loads(about["notes"]))),
        tuple(Mask(**mask) for mask in json.loads(about["masks"])),
        _doubts(about["doubts"]),
        _doubts(about["flagged"]),
    )


def _from_tree(tree: "xarray.DataTree") -> ExtremesFit:
    about, stored = tree.attrs, tree["likelihood"]
    maxima, home, sizes = (
        _maxima(about, tree.children["observed_data"]),
        stored["home"].to_numpy(),
        stored["size"].to_numpy(),
    )
    posterior = {name: tree[f"posterior/{name}"].transpose(*_DRAWN).to_numpy() for name in SETTINGS}
    by_member: dict[str, Any] = {
        name: stored[name].transpose("days", *axes).to_numpy() for name, axes in _BY_MEMBER.items()
    }
    by_block: dict[str, Any] = {
        name: stored[name].transpose("block", "days", *axes).to_numpy() for name, axes in _BY_BLOCK.items()
    }
    spans = list(starmap(slice, zip(sizes.cumsum() - sizes, sizes.cumsum(), strict=True)))
    members, shape = tuple(stored["gauge"].to_numpy()[span] for span in spans), posterior[SETTINGS[0]].shape
    homes = np.sort(np.concatenate([gauges[home[gauges] == block] for block, gauges in enumerate(members)]))
    sound = (
        np.array_equal(homes, np.arange(len(maxima.usable))) and len(home) == len(homes),
        sizes.min() > 0 and sizes.max() <= 2 * blocks.MOST_GAUGES and sizes.sum() == stored.sizes["member"],
        shape[2:] == (len(sizes), len(DURATIONS), len(FIELDS)) and min(shape[0] // 2, shape[1] // 20) > 0,
        by_block["shared"].shape[1:] == (len(DURATIONS), len(FIELDS), 1 + len(storms.RANGES_KM)),
        by_block["turn"].shape[2] == len(FIELDS) and about["reported_days"] in DURATIONS,
        all(np.isfinite(each).all() for each in (posterior | by_member | by_block).values()),
        all((each > 0).all() for each in (*posterior.values(), by_member["errors"], by_member["ceilings"])),
        (by_block["shared"] >= 0).all() and (by_block["shared"][..., 0] > 0).all(),
    )
    if not all(sound):
        raise ValueError("its parts do not belong together")
    likelihoods = tuple(
        tuple(
            Approximation(
                **{name: values[duration, ..., span] for name, values in by_member.items()},
                **{name: values[block, duration] for name, values in by_block.items()},
            )
            for duration in range(len(DURATIONS))
        )
        for block, span in enumerate(spans)
    )
    settings = ExtremesPriors.from_dict(json.loads(about["priors"])), int(about["seed"]), int(about["reported_days"])
    terms = tuple(Term(**term) for term in json.loads(about["terrain"]))
    return ExtremesFit(maxima, *settings, terms, home, members, likelihoods, posterior, float(about["seconds"]))


def save_extremes(fit: ExtremesFit, path: str | PathLike[str]) -> None:
    """Write a fit of return levels. A file that is already there is replaced only once the new one is whole."""
    with replacing(Path(path)) as scratch:
        _as_tree(fit).to_netcdf(scratch, engine="h5netcdf")


def load_extremes(path: str | PathLike[str] | InputFile) -> ExtremesFit:
    """Read a fit that `save_extremes` or `pluviscope extremes fit` wrote."""
    mend = "Make one with 'pluviscope extremes fit DATA -o FILE'."
    with opened_fit(path, _FORMAT_KEY, FORMAT_VERSION, "fit of return levels", mend) as tree:
        return _from_tree(tree)
