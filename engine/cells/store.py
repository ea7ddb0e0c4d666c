"""A fit of rain cells as one NetCDF file. docs/reference/files.md describes the format."""

import json
from dataclasses import asdict, astuple
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.base import cf
from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.estimate import Estimate
from engine.base.files import replacing
from engine.base.inputs import InputFile
from engine.base.source import Source
from engine.base.version import __version__
from engine.base.wording import say
from engine.cells.discs.fitting import PARAMETERS, MomentFit, Problem
from engine.cells.discs.model import Sites
from engine.cells.discs.seasons import SeasonalFit
from engine.cells.ellipses.chains import Sample
from engine.cells.ellipses.fit import RadarFit
from engine.cells.ellipses.summaries import NAMES
from engine.cells.ellipses.target import PRIORS
from engine.cells.field import Field, Lattice
from engine.cells.field_files import as_dataset

if TYPE_CHECKING:
    import xarray

FORMAT_VERSION = 2
"""Format 2 adds each site's own survival. A fit that has none is written in format 1, which older versions read."""

_FORMAT_KEY = "pluviscope_cells_format"
_CHECKS = {"summaries": ("summary",), "correlations": ("separation",), "depths": ("rarity", "duration")}
_MEND = say("Make one with 'pluviscope cells fit-gauges' or 'fit-radar', and -o FILE.")

CellFit = SeasonalFit | RadarFit
_Groups = dict[str, "xarray.Dataset"]


def _ends(estimates: dict[str, Estimate]) -> dict[str, Any]:
    return {name: astuple(each) for name, each in estimates.items()}


def _estimates(ends: dict[str, Any]) -> dict[str, Estimate]:
    return {name: Estimate(*map(float, each)) for name, each in ends.items()}


def _arrays(group: Any, prefix: str = "") -> dict[str, Array]:
    named = ((str(name), each) for name, each in group.data_vars.items())
    return {name.removeprefix(prefix): each.to_numpy() for name, each in named if name.startswith(prefix)}


def _radar_groups(fit: RadarFit) -> tuple[dict[str, Any], _Groups]:
    from xarray import Dataset

    field, sample, by_draw = fit.field, fit.sample._asdict(), ("chain", "draw")
    points = sample.pop("adjusted")
    about = {"model": fit.variant, "held": _ends(fit.held), "sample": sample, "preview": fit.preview}
    about |= {"source": asdict(field.source), "notes": field.notes, "origin": field.origin, "wet_mm_h": field.wet_mm_h}
    about |= {"lattice": asdict(field.lattice), "start": str(field.start), "seed": fit.seed, "seconds": fit.seconds}
    labels = {name: np.arange(size) for name, size in zip(by_draw, points.shape, strict=False)}
    checks = {f"observed_{name}": (axes, fit.observed[name]) for name, axes in _CHECKS.items()}
    checks |= {f"predicted_{name}": (("run", *axes), fit.predicted[name]) for name, axes in _CHECKS.items()}
    return about, {
        "posterior": Dataset({name: (by_draw, each) for name, each in fit.draws.items()}, labels),
        "points": Dataset({"point": ((*by_draw, "coordinate"), points)}, {"coordinate": list(PRIORS[fit.variant])}),
        "observed_data": as_dataset(field),
        "checks": Dataset(checks, {"summary": list(NAMES)}),
    }


def _radar_fit(about: dict[str, Any], tree: "xarray.DataTree") -> RadarFit:
    lattice = Lattice(**about["lattice"] | {"centre_km": tuple(about["lattice"]["centre_km"])})
    field = Field(
        tree["observed_data/rain"].to_numpy().reshape(lattice.shape),
        lattice,
        Source(**about["source"]),
        np.datetime64(about["start"], "s"),
        about["wet_mm_h"],
        tuple(about["notes"]),
        about["origin"] and tuple(about["origin"]),
    )
    sample = Sample(tree["points/point"].to_numpy(), **about["sample"])
    observed, predicted = (_arrays(tree["checks"], prefix) for prefix in ("observed_", "predicted_"))
    rest = about["seed"], about["seconds"], about["preview"]
    fit = RadarFit(field, about["model"], _estimates(about["held"]), sample, observed, predicted, *rest)
    _ = fit.model, fit.parameters, fit.warnings  # fails here if the parts do not go together
    return fit


def _gauge_groups(fit: SeasonalFit) -> tuple[dict[str, Any], _Groups]:
    from xarray import Dataset

    about: dict[str, Any] = {"model": "discs", "source": asdict(fit.source), "notes": fit.notes, "origin": fit.origin}
    about |= {"step_hours": fit.step_hours, "seed": fit.seed, "seconds": fit.seconds, "months": {}}
    about["chance_errors"] = fit.chance_errors
    groups = {
        "annual_maxima": Dataset({"mm": (("gauge", "year", "duration"), fit.maxima)}, {"gauge": list(fit.gauges)})
    }
    for month, each in fit.months.items():
        sites, below_km, wanted, weights = each.problem
        own = {"values": each.values, "held": each.held, "weights": weights, "estimates": _ends(fit.estimates[month])}
        about["months"][month] = own | {"by_altitude": fit.by_altitude.get(month)}
        columns = {"x": sites.x, "y": sites.y, "scale": sites.scale, "survival": sites.survival, "below_km": below_km}
        for prefix, values in (("observed", each.observed), ("wanted", wanted), ("fitted", each.fitted)):
            columns |= {f"{prefix}_{name}": value for name, value in values.items()}
        table = {name: ("pair" if "cross" in name else "site", value) for name, value in columns.items()}
        groups[f"month_{month}"] = Dataset(table, {"site": list(sites.names)})
    return about, groups


def _gauge_fit(about: dict[str, Any], tree: "xarray.DataTree") -> SeasonalFit:
    months, lines, estimates = {}, {}, {}
    for key, own in about["months"].items():
        month, group = int(key), tree[f"month_{key}"]
        columns, names = _arrays(group), tuple(map(str, group["site"].to_numpy()))
        sites = Sites(names, columns["x"], columns["y"], columns["scale"], columns.get("survival", np.ones(len(names))))
        problem = Problem(sites, columns["below_km"], _arrays(group, "wanted_"), own["weights"])
        values = {name: float(own["values"][name]) for name in PARAMETERS}
        months[month] = MomentFit(
            values, problem, tuple(own["held"]), _arrays(group, "observed_"), _arrays(group, "fitted_")
        )
        _ = months[month].storms, months[month].sites  # fails here if they are no model
        estimates[month] = _estimates(own["estimates"])
        if own["by_altitude"]:
            lines[month] = own["by_altitude"][0], own["by_altitude"][1]
    maxima = tree["annual_maxima"]
    return SeasonalFit(
        months,
        estimates,
        lines,
        tuple(about["notes"]),
        Source(**about["source"]),
        about["origin"] and tuple(about["origin"]),
        int(about["step_hours"]),
        tuple(map(str, maxima["gauge"].to_numpy())),
        maxima["mm"].to_numpy(),
        about["seed"],
        about["seconds"],
        {name: float(error) for name, error in about.get("chance_errors", {}).items()},
    )


def save_cells(fit: CellFit, path: str | PathLike[str]) -> None:
    """Write a fit to gauges or to radar. A file that is already there is replaced only once the new one is whole."""
    import xarray

    about, groups = _radar_groups(fit) if isinstance(fit, RadarFit) else _gauge_groups(fit)
    own = isinstance(fit, SeasonalFit) and any((each.problem.sites.survival < 1).any() for each in fit.months.values())
    root = xarray.Dataset(
        attrs={_FORMAT_KEY: FORMAT_VERSION if own else 1, "pluviscope_version": __version__, "about": json.dumps(about)}
    )
    with replacing(Path(path)) as scratch:
        xarray.DataTree.from_dict({"/": root, **groups}).to_netcdf(scratch, engine="h5netcdf")


def load_cells(file: str | PathLike[str] | InputFile) -> CellFit:
    """Read what `save_cells` wrote."""
    with cf.opened_fit(file, _FORMAT_KEY, FORMAT_VERSION, say("fit of rain cells"), _MEND) as tree:
        about = json.loads(tree.attrs["about"])
        try:
            return _gauge_fit(about, tree) if about["model"] == "discs" else _radar_fit(about, tree)
        except PluviscopeError as error:
            raise ValueError(error) from error
