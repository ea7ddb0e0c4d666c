"""Regions: named polygons from a GeoJSON file, a GeoPackage or a shapefile, in degrees of WGS 84."""

import io
import json
import tempfile
import warnings
import zipfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import shapely.affinity

from engine.base import limits
from engine.base.arrays import Array
from engine.base.errors import PluviscopeError, check_computer
from engine.base.progress import Progress, silent
from engine.base.text import decode, plain
from engine.base.wording import say, say_n
from engine.geography import geometry

MAX_REGIONS = 10_000
_NAMES = ("name", "nome", "nombre", "nmmun", "nmmunicip", "namelsad", "name2", "name1", "label", "region")
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


@dataclass(frozen=True, eq=False)
class Region:
    """A `name`, and a shapely polygon or multipolygon, `shape`, of longitudes and latitudes."""

    name: str
    shape: shapely.Geometry

    def around(self, longitude: float) -> shapely.Geometry:
        """The shape with its longitudes within 180° of one, as a map of a network there has them."""
        parts = shapely.get_parts(self.shape)
        middles = shapely.get_x(shapely.centroid(parts))
        shifts = geometry.unwrap(middles, longitude) - middles
        if not shifts.any():
            return self.shape
        return shapely.union_all([shapely.affinity.translate(*pair) for pair in zip(parts, shifts, strict=True)])


def inside(regions: Sequence[Region], latitude: Array, longitude: Array) -> Array:
    """Whether each cell of a grid, by row and column, lies in any region."""
    x, y = np.meshgrid(longitude, latitude)
    marked = np.zeros(x.shape, bool)
    for region in regions:
        shape = region.around(float(longitude.mean()))
        west, south, east, north = shape.bounds
        box = np.ix_((latitude >= south) & (latitude <= north), (longitude >= west) & (longitude <= east))
        marked[box] |= shapely.contains_xy(shape, x[box], y[box])
    return marked


def _unzipped(name: str, content: bytes, folder: Path) -> str:
    archive = zipfile.ZipFile(io.BytesIO(content))
    members = [each for each in archive.infolist() if "__MACOSX" not in each.filename]
    limits.check_size(say("Unpacked, {name}", name=name), sum(member.file_size for member in members))
    stems = [Path(each.filename).with_suffix("") for each in members if each.filename.lower().endswith(".shp")]
    if len(stems) != 1:
        raise PluviscopeError(
            say_n(
                "{name} holds {n:d} shapefile. Zip one, with its .shp, .shx, .dbf and .prj.",
                "{name} holds {n:d} shapefiles. Zip one, with its .shp, .shx, .dbf and .prj.",
                len(stems),
                name=name,
            )
        )
    for member in members:
        path = Path(member.filename)
        if path.suffix.lower() in _SHAPEFILE_PARTS and path.with_suffix("") == stems[0]:
            with archive.open(member) as stream:
                (folder / f"regions{path.suffix.lower()}").write_bytes(stream.read(member.file_size))
    return _shapefile(name, folder / "regions.shp")


def _shapefile(name: str, path: Path) -> str:
    with path.open("rb") as file:
        if file.read(4) != b"\0\0\x27\x0a":
            raise PluviscopeError(say("{name} is not a shapefile, or it is damaged. Export it again.", name=name))
    return str(path)


def _read(name: str, content: bytes, folder: Path) -> Any:
    """The format is told by the content, since GDAL would also take formats that open further files."""
    import geopandas

    if content.startswith(b"PK"):
        return geopandas.read_file(_unzipped(name, content, folder))
    if content.startswith(b"SQLite format 3"):
        (path := folder / "regions.gpkg").write_bytes(content)
        layers = geopandas.list_layers(path)
        areas = layers[layers["geometry_type"].str.contains("Polygon|Unknown", na=False)]["name"].tolist()
        if len(areas) > 1:
            raise PluviscopeError(
                say(
                    "{name} has {count:,} layers of polygons. Save the one you want by itself.",
                    name=name,
                    count=len(areas),
                )
            )
        return geopandas.read_file(path, layer=areas[0] if areas else 0)
    return _read_geojson(name, content)


def _read_geojson(name: str, content: bytes) -> Any:
    import geopandas

    try:
        tree = json.loads("".join(decode(name, content).lines))
    except json.JSONDecodeError as error:
        raise PluviscopeError(
            say(
                "{name} is not GeoJSON (line {line:d}: {reason}). Mend it, or give a GeoPackage or a zipped shapefile.",
                name=name,
                line=error.lineno,
                reason=error.msg,
            )
        ) from None
    except (PluviscopeError, ValueError, RecursionError):
        raise PluviscopeError(
            say("{name} is not GeoJSON, a GeoPackage or a zipped shapefile. Save it as one.", name=name)
        ) from None
    features = tree.get("features", [tree if "geometry" in tree else {"geometry": tree}])
    crs = ((tree.get("crs") or {}).get("properties") or {}).get("name")
    return geopandas.GeoDataFrame.from_features([{"properties": {}, **each} for each in features], crs)


def _names(frame: Any) -> list[str]:
    """From the column that is called a name, or else the first of text that tells the regions apart."""
    text = [column for column in frame.columns if column != frame.geometry.name and frame[column].dtype.kind in "OU"]
    named = [column for label in _NAMES for column in text if plain(str(column)) == label]
    named += [column for column in text if plain(str(column)).startswith(("name", "nom", "nm"))]
    column = next(iter(named + [each for each in text if frame[each].astype(str).is_unique]), None)
    given = [None] * len(frame) if column is None else frame[column]
    names = [
        each.strip() if isinstance(each, str) and each.strip() else f"Region {k}" for k, each in enumerate(given, 1)
    ]
    counts = Counter(names)
    return [f"{name} ({k})" if counts[name] > 1 else name for k, name in enumerate(names, 1)]


def _regions(name: str, frame: Any) -> tuple[Region, ...]:
    frame = frame[frame.geom_type.isin(["Polygon", "MultiPolygon", "GeometryCollection"])] if len(frame) else frame
    if len(frame) > MAX_REGIONS:
        raise limits.TooLarge(
            say(
                "{name} has more than {max_regions:,} polygons, which is the limit. Keep your region's.",
                name=name,
                max_regions=MAX_REGIONS,
            )
        )
    shapes = (frame.to_crs(4326) if frame.crs else frame).geometry.to_numpy() if len(frame) else np.empty(0, object)
    if not (np.abs(shapely.get_coordinates(shapes)) <= (360, 90.001)).all():
        raise PluviscopeError(
            say(
                "The coordinates of {name} are not degrees, and it names no other system that fits them. Include the "
                ".prj file, or export it in WGS 84.",
                name=name,
            )
        )
    regions = []
    for label, shape in zip(_names(frame) if len(frame) else [], shapely.force_2d(shapes), strict=True):
        parts = shapely.get_parts(shapely.get_parts(shape))
        whole = [shapely.transform(part, _in_one_piece) for part in parts if part.geom_type == "Polygon"]
        shape = shapely.union_all(shapely.make_valid(whole, method="structure", keep_collapsed=False))
        regions += [Region(label, shape)] * (shape.area > 0)
    if not regions:
        raise PluviscopeError(say("{name} has no polygons. Regions must be areas, not points or lines.", name=name))
    return tuple(regions)


def _in_one_piece(points: Array) -> Array:
    """A polygon that crosses 180° runs on past it."""
    jumps = np.abs(np.diff(points[:, 0]))
    crosses = ((jumps > 180) & (jumps < 360)).any()
    return np.column_stack([geometry.unwrap(points[:, 0], 180), points[:, 1]]) if crosses else points


def parse_regions(name: str, content: bytes | Path, progress: Progress = silent) -> tuple[Region, ...]:
    """The regions in a file's bytes, or in the shapefile at a path."""
    import geopandas

    progress(0, say("Reading the regions"))
    try:
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            if isinstance(content, Path):
                return _regions(name, geopandas.read_file(_shapefile(name, content)))
            limits.check_size(name, len(content))
            return _regions(name, _read(name, content, Path(folder)))
    except PluviscopeError:
        raise
    except Exception as error:  # GDAL, PROJ, GEOS and zipfile each have errors of their own
        check_computer(name, error)
        raise PluviscopeError(
            say("Cannot read the regions in {name}: it is damaged, or a part is missing. Export it again.", name=name)
        ) from error


def load_regions(path: str | PathLike[str]) -> tuple[Region, ...]:
    """Read polygons in any coordinate system from GeoJSON, a GeoPackage, or a shapefile, which may be zipped."""
    file = Path(path)
    try:
        limits.check_size(file.name, file.stat().st_size)
        return parse_regions(file.name, file if file.suffix.lower() == ".shp" else file.read_bytes())
    except OSError as error:
        raise PluviscopeError(
            say("Cannot read {path}: {reason}. Check the path.", path=path, reason=error.strerror)
        ) from error
