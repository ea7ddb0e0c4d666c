"""What the reader of each format finds, and what they share: units, reflectivity, and a map's projection."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.base import cf
from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.wording import say
from engine.cells.field import MAX_VALUES
from engine.geography import geometry

MARSHALL_PALMER = 200.0, 1.6
_NEAR_KM, _ASKEW_KM = 90, 2  # a map that is more askew than this, so near its middle, is turned to true north
_NO_ECHO_DBZ = -30


@dataclass(frozen=True)
class Wanted:
    """The user's word on the variable, its unit and Z = a R^b; and how many more values there is room for."""

    variable: str | None = None
    units: str | None = None
    zr: tuple[float, float] | None = None
    room: int = MAX_VALUES

    def __post_init__(self) -> None:
        if self.zr is not None and not (len(self.zr) == 2 and _is_relation(*self.zr)):
            raise PluviscopeError("Give Z = a R^b as a from 10 to 2,000 and b from 1 to 3, such as --zr 200 1.6.")

    def check_room(self, size: int) -> None:
        """Refuse too many values, before they are read."""
        if size > self.room:
            raise PluviscopeError(
                say("The frames hold more than {limit:,} values, which is the limit. Give fewer.", limit=MAX_VALUES)
            )


@dataclass(frozen=True, eq=False)
class Frames:
    """One file's frames, from south-west to north-east, in mm or mm/h. `minutes` is how long each covers, if known."""

    name: str
    times: Array
    values: Array
    is_rate: bool
    minutes: Array
    x: Array
    y: Array
    origin: tuple[float, float] | None = None
    simulated: bool = False
    notes: tuple[str, ...] = ()


def _is_relation(a: float, b: float) -> bool:
    return 10 <= a <= 2000 and 1 <= b <= 3


def _relation(wanted: Wanted, own: tuple[float, float]) -> tuple[tuple[float, float], str]:
    if wanted.zr:
        return wanted.zr, say("the given relation")
    if _is_relation(*own):
        return own, say("the files' own relation")
    return MARSHALL_PALMER, say("Marshall and Palmer's relation")


def as_rain(
    name: str, values: Array, stated: str, wanted: Wanted, own: tuple[float, float] = (np.nan, np.nan)
) -> tuple[Array, bool, tuple[str, ...]]:
    """Values in mm or mm/h, whether they are rates, and notes. `own` is the file's relation of Z to R."""
    stated = stated if wanted.units is None else wanted.units
    with np.errstate(all="ignore"):
        if stated.strip().lower() == "dbz":
            (a, b), whose = _relation(wanted, own)
            rates = np.where(values <= _NO_ECHO_DBZ, 0, (10 ** (values / 10) / a) ** (1 / b))
            note = say(
                "Reflectivity is turned into rain by {relation:words}, Z = {a:g} R^{b:g}. Such rates can be off by "
                "a factor of two, and hail and melting snow read too high. --zr A B sets another relation.",
                relation=whose,
                a=a,
                b=b,
            )
            return rates.astype(np.float32), True, (note,)
        if (unit := cf.rain_unit(stated)) is None:
            raise PluviscopeError(
                say(
                    "The rain of {name} is in '{unit}', which is no known unit. "
                    "Say what it is with --units, such as mm (in each frame), mm/h or dBZ.",
                    name=name,
                    unit=stated,
                )
            )
        return (values * (unit[0] / 24 if unit[1] else unit[0])).astype(np.float32), unit[1], ()


def image(name: str, time: np.datetime64, minutes: float, rain: tuple[Array, bool, tuple[str, ...]], km: Any) -> Frames:
    """One picture whose first row is its northern one, with pixels of `km` in width and height, and no place yet."""
    values, is_rate, notes = rain
    if values.ndim != 2 or min(values.shape) < 2 or not all(1e-3 <= size <= 1e3 for size in km):
        raise PluviscopeError(
            say("{name} has no picture with pixels of a known size. Give a composite or another map.", name=name)
        )
    x, y = (size * (np.arange(count) - (count - 1) / 2) for size, count in zip(km, values.shape[::-1], strict=True))
    length = np.array([minutes if minutes > 0 else np.nan])
    return Frames(name, np.array([time], "datetime64[s]"), values[None, ::-1], is_rate, length, x, y, notes=notes)


def projection(words: str) -> Any:
    """A PROJ string as a function from longitude and latitude; None if it is not one. It may name no file."""
    import pyproj

    kept = [
        word for word in words.split() if not re.search(r"grids|file|model|towgs|pipeline|[/\\]|init=(?!epsg)", word)
    ]
    try:
        return pyproj.Proj(" ".join(kept))
    except (pyproj.exceptions.ProjError, ValueError):
        return None


def placed(frames: Frames, project: Any, longitudes: Any, latitudes: Any) -> Frames:
    """Frames in true km round their middle, from the outer corners, clockwise from the lower left."""
    unplaced = replace(frames, notes=(*frames.notes, say("The files do not say where they lie, so no coast is drawn.")))
    if project is None or not np.isfinite(corners := np.array(project(longitudes, latitudes), float)).all():
        return unplaced
    (left, right), (bottom, top) = corners[0, [[0, 1], [2, 3]]].mean(axis=1), corners[1, [[0, 3], [1, 2]]].mean(axis=1)
    counts, middle = np.array([len(frames.x), len(frames.y)]), np.array([left + right, bottom + top]) / 2
    pixel, stated = np.array([right - left, top - bottom]) / counts, np.diff([frames.x[:2], frames.y[:2]])[:, 0]
    east, north = np.array(project(*(middle[:, None] + [[0, pixel[0], 0], [0, 0, pixel[1]]]), inverse=True))
    if not (pixel > 0).all() or not np.isfinite([east, north]).all():
        return unplaced
    origin = float(north[0]), float(east[0])
    local = projection(f"+proj=aeqd +lat_0={origin[0]} +lon_0={origin[1]} +ellps=WGS84 +units=km")
    across, up = np.array(local(east[1:], north[1:]))
    true = np.hypot(across, up)
    if not (np.abs(np.log(true / stated)) < 1.2).all():
        return replace(frames, origin=origin)  # the corners disagree with the stated pixels, and give only the middle
    reach = min(_NEAR_KM, float((counts * true).min() / 2))
    askew = reach * abs(across[1]) / true[1] > max(_ASKEW_KM, true.max())
    slack = 0.05 if askew else max(0.01, 1.5 / counts.min())  # some files give the corner pixels' centres
    km = np.where(np.abs(true / stated - 1) <= slack, stated, true.round(3))
    frames = replace(frames, x=frames.x * km[0] / stated[0], y=frames.y * km[1] / stated[1], origin=origin)
    return _turned(frames, project, local, (left, bottom), pixel) if askew else frames


def _turned(frames: Frames, project: Any, local: Any, corner: tuple[float, float], pixel: Array) -> Frames:
    """The nearest pixels on a map with north up. The projection is exact at a few of them, and smooth between."""
    from scipy.ndimage import zoom

    shape = frames.values.shape[1:]
    coarse = np.meshgrid(*(np.linspace(axis[0], axis[-1], min(len(axis), 100)) for axis in (frames.x, frames.y)))
    found = np.nan_to_num(project(*local(*coarse, inverse=True)), nan=-1e12, posinf=-1e12, neginf=-1e12)
    column, row = (
        np.floor(zoom((each - edge) / size, np.divide(shape, each.shape), order=1, mode="nearest")).astype(int)
        for each, edge, size in zip(found, corner, pixel, strict=True)
    )
    inside = (row >= 0) & (row < shape[0]) & (column >= 0) & (column < shape[1])
    values = np.where(inside, frames.values[:, row * inside, column * inside], np.float32(np.nan))
    note = say("The files' map is askew here, so the nearest pixels are taken on one with north up and true distances.")
    return replace(frames, values=values, notes=(*frames.notes, note))


def in_km(frames: Frames) -> Frames:
    """From axes in degrees."""
    origin = float(frames.y.mean()), float(frames.x.mean())
    x, y = (frames.x - origin[1]) * np.cos(np.radians(origin[0])), frames.y - origin[0]
    return replace(frames, x=geometry.KM_PER_DEGREE * x, y=geometry.KM_PER_DEGREE * y, origin=origin)
