"""A project as named pieces of bytes, which an archive or a folder holds. docs/reference/files.md has the format."""

import gzip
import io
import json
import tempfile
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple
from uuid import uuid4

from engine.base import limits
from engine.base.arrays import Array
from engine.base.inputs import InputFile
from engine.base.version import __version__
from engine.base.wording import say
from engine.gauges.network import Network
from engine.gauges.readings import Readings
from engine.gauges.records import Records
from engine.projects.choices import Choices
from engine.projects.plain import DOUBLE, Reader, Writer, expect
from engine.projects.project import Project, Settings

if TYPE_CHECKING:
    from engine.geography.regions import Region

FORMAT_VERSION = 1
FORMAT_KEY, MANIFEST = "pluviscope_project_format", "project.json"
MOST_JSON_BYTES = 100 * limits.MEGABYTE
_MOST_DOUBLES = 2 * limits.MAX_GAUGE_DAYS
_FIT, _EXTREMES = "fit.nc", "extremes.nc"
_STORES = {  # what writes and reads each fit; they are imported only for a project that has one
    _FIT: ("engine.heavy_rain.fitting.store:save_fit", "engine.heavy_rain.fitting.store:load_fit"),
    _EXTREMES: ("engine.extremes.store:save_extremes", "engine.extremes.store:load_extremes"),
}


class Part(NamedTuple):
    """An immutable `value`, and what makes its members. While the value stays the same object, so do they."""

    value: object
    members: Callable[[], dict[str, bytes]]


@dataclass(frozen=True)
class _Area:
    """A region as polygons, each of which is its outer ring and then its holes."""

    name: str
    polygons: tuple[tuple[Array, ...], ...]


def _as_json(name: str, plain: Any, indent: int | None = None) -> bytes:
    text = json.dumps(plain, indent=indent, allow_nan=False).encode()
    limits.check_size(
        say("The project's {name}", name=name), len(text), MOST_JSON_BYTES
    )  # what is written can always be read
    return text


def _table(name: str, value: object) -> dict[str, bytes]:
    writer, packed = Writer(), io.BytesIO()
    about = {"value": writer.plain(value), "doubles": writer.count}
    limits.check_size(
        say("The project's {name}", name=name), writer.count * DOUBLE.itemsize, _MOST_DOUBLES * DOUBLE.itemsize
    )
    with gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=3, mtime=0) as stream:
        for values in writer.arrays:
            stream.write(values.data)
    return {f"{name}.json": _as_json(name, about), f"{name}.f64.gz": packed.getvalue()}


def _regions(regions: tuple["Region", ...]) -> dict[str, bytes]:
    import shapely

    def rings(polygon: Any) -> tuple[Array, ...]:
        return tuple(map(shapely.get_coordinates, shapely.get_rings(polygon)))

    return _table("regions", [_Area(each.name, tuple(map(rings, shapely.get_parts(each.shape)))) for each in regions])


def _netcdf(name: str, fit: Any) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        resolve_name(_STORES[name][0])(fit, path := Path(folder, name))
        return {name: path.read_bytes()}


def parts_of(project: Project) -> dict[str, Part]:
    """All but the manifest."""
    tables = {"readings": project.readings, "hourly": project.hourly, "explored": project.explored}
    parts = {name: Part(value, partial(_table, name, value)) for name, value in tables.items() if value is not None}
    if project.regions:
        parts["regions"] = Part(project.regions, partial(_regions, project.regions))
    for k, content in enumerate(project.rasters.values()):
        parts[f"raster-{k}"] = Part(content, {f"raster-{k}.tif": content}.copy)
    fits = {_FIT: project.fit, _EXTREMES: project.extremes}
    return parts | {name: Part(fit, partial(_netcdf, name, fit)) for name, fit in fits.items() if fit is not None}


def manifest_of(project: Project, members: Mapping[str, str]) -> bytes:
    """`members` has the name under which each member is stored."""
    readings = project.readings
    about = {
        FORMAT_KEY: FORMAT_VERSION,
        "pluviscope_version": __version__,
        "saved": datetime.now(UTC).isoformat(),
        "revision": uuid4().hex,
        "name": project.name,
        "summary": {
            "named": bool(project.name),
            "title": project.title,
            "gauges": len(readings.gauges),
            "years": readings.years,
            "simulated": readings.source.simulated,
            "fitted": project.fit is not None,
        },
        "choices": project.choices,
        "settings": project.settings,
        "rasters": list(project.rasters),
        "members": members,
    }
    return _as_json("settings", Writer().plain(about), indent=1)


Fetch = Callable[[str, int], bytes]
"""Gives what is stored under a name, unless that is more than so many bytes."""


class Members:
    """Reads the parts that a manifest lists. What is amiss raises an error of any kind that `store` knows as damage."""

    def __init__(self, title: str, manifest: Mapping[str, Any], fetch: Fetch) -> None:
        self._title, self._manifest, self._fetch = title, manifest, fetch
        self._stored: Mapping[str, str] = Reader().value(Mapping[str, str], manifest["members"])
        expect(len(set(self._stored.values())) == len(self._stored), "each member once")

    def _bytes(self, name: str, most: int = limits.MAX_RESULT_BYTES) -> bytes:
        return self._fetch(self._stored[name], most)

    def _table(self, name: str, kind: Any) -> Any:
        if f"{name}.json" not in self._stored:
            return None
        about = json.loads(self._bytes(f"{name}.json", MOST_JSON_BYTES))
        expect(type(count := about["doubles"]) is int and 0 <= count <= _MOST_DOUBLES, "a count of numbers")
        unpacker = zlib.decompressobj(16 + zlib.MAX_WBITS)
        doubles = unpacker.decompress(self._bytes(f"{name}.f64.gz"), count * DOUBLE.itemsize + 1)
        expect(unpacker.eof and len(doubles) == count * DOUBLE.itemsize, "as many numbers as were announced")
        return Reader(doubles).value(kind, about["value"])

    def _regions(self) -> tuple["Region", ...]:
        if not (areas := self._table("regions", tuple[_Area, ...])):
            return ()
        import shapely

        from engine.geography.regions import MAX_REGIONS, Region

        expect(len(areas) <= MAX_REGIONS, "fewer regions")
        regions = []
        for area in areas:
            rings = [ring for polygon in area.polygons for ring in polygon]
            expect(all(ring.shape[1:] == (2,) and len(ring) > 3 and (abs(ring) < 720).all() for ring in rings), "rings")
            polygons = [shapely.Polygon(outer, holes) for outer, *holes in area.polygons]
            shape = polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)
            expect(shape.is_valid and shape.area > 0, "an area")
            regions.append(Region(area.name, shape))
        return tuple(regions)

    def _fit(self, name: str) -> Any:
        if name not in self._stored:
            return None
        return resolve_name(_STORES[name][1])(InputFile(f"{self._title}/{name}", self._bytes(name)))

    def project(self, whole: bool) -> Project:
        """Unless it is wanted `whole`, only the readings, the choices and the settings are read."""
        manifest, value = self._manifest, Reader().value
        expect(readings := self._table("readings", Readings), "readings")
        own = value(str, manifest["name"]), value(Choices, manifest["choices"]), value(Settings, manifest["settings"])
        hourly = self._table("hourly", Records)
        if not whole:
            return Project(readings, *own, hourly)
        names = value(tuple[str, ...], manifest["rasters"])
        rasters = {name: self._bytes(f"raster-{k}.tif", limits.MAX_FILE_BYTES) for k, name in enumerate(names)}
        explored = self._table("explored", Network)
        return Project(
            readings, *own, hourly, explored, self._regions(), rasters, self._fit(_FIT), self._fit(_EXTREMES)
        )
