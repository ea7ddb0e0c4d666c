"""The radar services' own HDF5: ODIM, which OPERA's members exchange, and KNMI's."""

import re
from dataclasses import replace
from datetime import datetime
from types import SimpleNamespace
from typing import Any

import numpy as np

from engine.base import cf
from engine.base.errors import PluviscopeError, listing
from engine.base.inputs import InputFile
from engine.base.wording import say
from engine.cells.radar.frames import Frames, Wanted, as_rain, image, placed, projection
from engine.geography import geometry

_QUANTITIES = {"RATE": "mm/h", "ACRR": "mm", "DBZH": "dBZ", "DBZ": "dBZ", "DBZV": "dBZ", "TH": "dBZ", "TV": "dBZ"}
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_NUMBER = r"[-+]?\d*\.?\d+(?:E[-+]?\d+)?"
_POLAR = say("{name} holds a radar's polar scans, and not a map. Give a composite, or another Cartesian product.")
_NO_TIME = np.datetime64("NaT", "s")


def _attributes(root: Any, *paths: str) -> SimpleNamespace:
    """Those of several groups as one, where a later group outranks an earlier one."""
    return SimpleNamespace(
        attrs={key: value for path in paths if path in root for key, value in root[path].attrs.items()}
    )


def _number(about: Any, key: str, default: float = np.nan) -> float:
    try:
        return float(cf.text(about, key))
    except ValueError:
        return default


def _pixels(name: str, root: Any, path: str, wanted: Wanted) -> Any:
    array = root.get(path)
    if getattr(array, "ndim", 0) != 2 or array.dtype.kind not in "fiu":
        raise PluviscopeError(
            say(
                "{name} has no picture in {path}. Give a composite, or another Cartesian product.", name=name, path=path
            )
        )
    wanted.check_room(array.size)
    return array[()]


def _equals(raw: Any, code: float) -> Any:
    return raw == (raw.dtype.type(code) if raw.dtype.kind == "f" else code)


def _odim_time(about: Any, prefix: str = "") -> np.datetime64:
    try:
        words = cf.text(about, f"{prefix}date") + cf.text(about, f"{prefix}time").ljust(6, "0")[:6]
        return np.datetime64(datetime.strptime(words, "%Y%m%d%H%M%S"), "s")
    except ValueError:
        return _NO_TIME


def _which(name: str, layers: dict[str, str], example: str) -> PluviscopeError:
    if not layers:
        return PluviscopeError(say("{name} holds no picture. Give a composite or another map.", name=name))
    held = listing((f"{path} ({title})" for path, title in layers.items()), 8)
    return PluviscopeError(
        say(
            "{name} has {layers:list}. Say which one is the rain with --variable, such as {example}.",
            name=name,
            layers=held,
            example=example,
        )
    )


def _odim_layer(name: str, root: Any, wanted: str | None) -> str:
    """The path of the rain: a rate, else an amount, else reflectivity."""
    layers = {
        f"{outer}/{inner}": cf.text(_attributes(root, f"{outer}/what", f"{outer}/{inner}/what"), "quantity")
        for outer in root
        if re.fullmatch(r"dataset\d+", str(outer))
        for inner in root[outer]
        if re.fullmatch(r"data\d+", str(inner))
    }
    best = wanted or next((each for each in _QUANTITIES if each in layers.values()), None)
    if len(found := [path for path, quantity in layers.items() if best in (path, quantity)]) == 1:
        return found[0]
    raise _which(name, layers, "dataset1/data1")


def _odim(name: str, root: Any, wanted: Wanted) -> Frames:
    if cf.text(top := _attributes(root, "what"), "object") in ("PVOL", "SCAN", "RAY", "AZIM", "ELEV", "VP", "XSEC"):
        raise PluviscopeError(say(_POLAR, name=name))
    path = _odim_layer(name, root, wanted.variable)
    what, where, how = (
        _attributes(root, kind, f"{path.partition('/')[0]}/{kind}", f"{path}/{kind}")
        for kind in ("what", "where", "how")
    )
    raw, start, end = _pixels(name, root, f"{path}/data", wanted), _odim_time(what, "start"), _odim_time(what, "end")
    if np.isnat(time := end if np.isnat(_odim_time(top)) else _odim_time(top)):
        raise PluviscopeError(
            say("{name} is ODIM, but has no date and time in its group 'what'. Export it again.", name=name)
        )
    quantity, own = cf.text(what, "quantity"), (_number(how, "zr_a"), _number(how, "zr_b"))
    values = raw.astype(float) * _number(what, "gain", 1) + _number(what, "offset", 0)
    values, is_rate, notes = as_rain(name, values, _QUANTITIES.get(quantity, quantity), wanted, own)
    absent, dry = _number(what, "nodata"), _number(what, "undetect")
    values[_equals(raw, absent)] = np.nan
    values[_equals(raw, dry)] = 0
    notes += (say("The files have one code for no data and for no echo. It is taken as dry."),) * (absent == dry)
    project = projection(cf.text(where, "projdef"))
    east, north = ([_number(where, f"{at}_{axis}") for at in ("LL", "UL", "UR", "LR")] for axis in ("lon", "lat"))
    if project is not None and np.isnan(east[1] + east[3]):  # only two corners are given
        (left, right), (low, high) = project(east[::2], north[::2])
        east[1::2], north[1::2] = project([left, right], [high, low], inverse=True)
    km = np.array([_number(where, "xscale"), _number(where, "yscale")]) / 1000
    if project is not None and project.crs.is_geographic and km.max() < 1e-3:  # the scales are in degrees
        km = 1000 * km * geometry.KM_PER_DEGREE * np.array([np.cos(np.radians(np.mean(north))), 1])
    frames = image(name, time, (end - start) / np.timedelta64(60, "s"), (values, is_rate, notes), km)
    return placed(frames, project, east, north)


def _knmi_time(about: Any, key: str) -> np.datetime64:
    found = re.match(rf"(\d\d)-({'|'.join(_MONTHS)})-(\d{{4}});(\d\d:\d\d:\d\d)", cf.text(about, key).upper())
    return np.datetime64(f"{found[3]}-{_MONTHS.index(found[2]) + 1:02d}-{found[1]}T{found[4]}") if found else _NO_TIME


def _knmi(name: str, root: Any, wanted: Wanted) -> Frames:
    if "scan1" in root:
        raise PluviscopeError(say(_POLAR, name=name))
    layers = {key: cf.text(root[key], "image_geo_parameter") for key in root if re.fullmatch(r"image\d+", str(key))}
    likely = [key for key, title in layers.items() if re.search("PRECIP|RAIN|REFLECT", title.upper())]
    if (key := wanted.variable or next(iter(likely or layers), None)) not in layers:
        raise _which(name, layers, "image1")
    scale, geographic = (
        _attributes(root, f"{key}/calibration"),
        _attributes(root, "geographic", "geographic/map_projection"),
    )
    formula = cf.text(scale, "calibration_formulas").upper().replace(" ", "")
    start, end = (_knmi_time(root["overview"], f"product_datetime_{edge}") for edge in ("start", "end"))
    if not (found := re.fullmatch(rf"GEO=({_NUMBER})\*PV(?:\+?({_NUMBER}))?", formula)) or np.isnat(end):
        raise PluviscopeError(
            say("{name} is KNMI's HDF5, but lacks its time or a calibration such as GEO=0.01*PV+0.", name=name)
        )
    raw, unit = _pixels(name, root, f"{key}/image_data", wanted), layers[key].rpartition("[")[2].strip("]")
    values, is_rate, notes = as_rain(name, raw * float(found[1]) + float(found[2] or 0), unit, wanted)
    for code in ("calibration_missing_data", "calibration_out_of_image"):
        values[_equals(raw, _number(scale, code))] = np.nan
    km = [abs(_number(geographic, f"geo_pixel_size_{axis}")) for axis in "xy"]
    frames = image(name, end, (end - start) / np.timedelta64(60, "s"), (values, is_rate, notes), km)
    if _number(geographic, "geo_pixel_size_y") > 0:
        frames = replace(frames, values=frames.values[:, ::-1])
    corners = np.ravel(geographic.attrs.get("geo_product_corners", [])).astype(float)
    project = projection(cf.text(geographic, "projection_proj4_params")) if len(corners) == 8 else None
    return placed(frames, project, corners[::2], corners[1::2])


def read_hdf5(file: InputFile, wanted: Wanted) -> Frames | None:
    """The frame of a file in either format; None for other HDF5, such as NetCDF."""
    with cf.opened_hdf5(file) as root, np.errstate(all="ignore"):
        if cf.text(root, "Conventions").startswith("ODIM") or ("what" in root and "dataset1" in root):
            return _odim(file.name, root, wanted)
        return _knmi(file.name, root, wanted) if "overview" in root and "geographic" in root else None
