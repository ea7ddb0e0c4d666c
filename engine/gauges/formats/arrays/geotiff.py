"""GeoTIFFs of daily rain: a file for each day, or a band for each."""

import re
import warnings
from collections.abc import Generator, Iterator
from contextlib import ExitStack, suppress
from datetime import date, timedelta
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from engine.base import cf, limits
from engine.base.arrays import Array
from engine.base.errors import PluviscopeError, check_computer, listing
from engine.base.inputs import InputFile
from engine.base.wording import say, say_n
from engine.gauges.formats import labels
from engine.gauges.formats.arrays.blocks import Ask, Block, Kind, slabs, some
from engine.gauges.formats.arrays.cells import Cells, choose_cells, unproject
from engine.gauges.formats.pieces import Answers
from engine.gauges.readings import GRID

_YEAR = r"(?<!\d)((?:1[89]|2[0-2])\d\d)"
_DATE = re.compile(_YEAR + r"([-._/]?)(\d\d)\2(\d\d)(?!\d)")
_DAY_OF_YEAR = re.compile(_YEAR + r"[-._]?(\d{3})(?!\d)")
_EPOCH = date(1970, 1, 1)


def _dates(words: str) -> set[date]:
    found = set()
    for year, _, month, day in _DATE.findall(words):
        with suppress(ValueError):
            found.add(date(int(year), int(month), int(day)))
    if not found and (count := _DAY_OF_YEAR.search(words)):
        day = date(int(count[1]), 1, 1) + timedelta(int(count[2]) - 1)
        found = {day} if day.year == int(count[1]) else set()
    return found


def _date(words: str) -> date | None:
    """The one date in a name."""
    return found.pop() if len(found := _dates(words)) == 1 else None


def _named_days(name: str) -> list[date]:
    """The days from one date in a name to another, or those of its one year."""
    if len(ends := _dates(name)) != 2:
        years = {int(year) for year in re.findall(_YEAR + r"(?!\d)", name)}
        if len(years) != 1 or ends - {date(min(years), 1, 1)}:
            return []
        ends = {date(min(years), 1, 1), date(min(years), 12, 31)}
    return [min(ends) + timedelta(k) for k in range((max(ends) - min(ends)).days + 1)]


def _bands(name: str, image: Any, ask: Ask) -> dict[int, date]:
    """The date of each band of rain, by its number."""
    own, titles = PurePosixPath(name).name, [title or "" for title in image.descriptions]
    groups: dict[str, dict[int, date]] = {}
    for band, title in enumerate(titles, 1):
        if day := _date(title) or (_date(own) if image.count == 1 or not re.search(r"\d$|^$", title) else None):
            groups.setdefault(_DAY_OF_YEAR.sub("", _DATE.sub("", title)).strip("X_-. "), {})[band] = day
    if not groups and len(days := _named_days(own)) == image.count:
        groups[""] = dict(enumerate(days, 1))
    if not groups:
        raise PluviscopeError(
            say_n(
                "{name} is a GeoTIFF of {n:d} band with no date for each. Put the day in the name of each file, as "
                "in rain.2020.01.31.tif, or in the description of each band.",
                "{name} is a GeoTIFF of {n:d} bands with no date for each. Put the day in the name of each file, as "
                "in rain.2020.01.31.tif, or in the description of each band.",
                image.count,
                name=name,
            )
        )
    found = [key for key in groups if labels.is_rain(key)]
    if not (found := found or [key for key in groups if not labels.is_other_weather(key) and not _is_other(own)]):
        raise PluviscopeError(
            say("By its name or its bands, {name} holds other weather than rain. Give the rain.", name=name)
        )
    words = say("{name} has several bands that could be the rain: {names:list}.", name=name, names=listing(found))
    if (chosen := found[0] if len(found) == 1 else ask(name, "column", words, {k: k for k in found})) not in groups:
        raise PluviscopeError(f"{words} " + say("'{chosen}' is not one of them.", chosen=chosen))
    return groups[chosen]


def _is_other(name: str) -> bool:
    return labels.is_other_weather(name) and not labels.is_rain(name)


def _cells(name: str, image: Any, answers: Answers) -> Cells:
    if image.crs is None or image.transform.is_identity:
        raise PluviscopeError(say("{name} has no coordinate system. Save it as a GeoTIFF with one.", name=name))
    if max(image.shape) > limits.MAX_COORDINATES:
        raise cf.damaged(name)
    to = image.transform
    column, row = np.arange(image.width)[None] + 0.5, np.arange(image.height)[:, None] + 0.5
    if to.b or to.d:
        raise PluviscopeError(say("The rows of {name} do not run from west to east. Save it with north up.", name=name))
    x, y = to.c + to.a * column, to.f + to.e * row
    if image.crs.is_geographic and "ob_tran" not in image.crs.to_wkt():
        return choose_cells(name, y, x, answers.box)
    import pyproj

    return choose_cells(name, *unproject(name, pyproj.CRS(image.crs.to_wkt()), x, y), answers.box)


def _window(image: Any, bands: list[int], rows: slice, columns: slice) -> Array:
    raw = image.read(bands, window=((rows.start, rows.stop), (columns.start, columns.stop)), masked=True)
    scales, offsets = (np.array(each)[np.array(bands) - 1, None, None] for each in (image.scales, image.offsets))
    return cf.unpack(raw.data, {})[0] * np.where(np.ma.getmaskarray(raw), np.nan, scales) + offsets


def _blocks(name: str, image: Any, answers: Answers, ask: Ask, known: dict[Any, Cells]) -> Iterator[Block]:
    dated, together = _bands(name, image, ask), image.count if image.profile.get("interleave") == "pixel" else 1
    chunk_bytes = int(np.prod(image.block_shapes[0], dtype=float)) * together * np.dtype(image.dtypes[0]).itemsize
    limits.check_size(say("Unpacked, one block of {name}", name=name), chunk_bytes, limits.MAX_CHUNK_BYTES)
    if (grid := (image.shape, image.transform, image.crs and image.crs.to_wkt())) not in known:
        known[grid] = _cells(name, image, answers)
    cells, bands = known[grid], list(dated)
    tags = {key.lower(): value for key, value in (image.tags() | image.tags(bands[0])).items()}
    unit = image.units[bands[0] - 1] or tags.get("units") or tags.get("unit") or "mm" * ("chirp" in name.lower())
    stamps = np.array([(day - _EPOCH).days for day in dated.values()], float) * cf.DAY_SECONDS
    times = cf.Times(stamps, *np.full((2, len(stamps)), np.nan))
    for steps in slabs(name, len(bands), cells.width):
        values = cells.read(partial(_window, image, bands[steps]))
        yield Block.of(name, Kind(f"GeoTIFF {GRID}", unit), cells.places, some(times, steps), values)


def read_geotiff(file: InputFile, answers: Answers, ask: Ask, known: dict[Any, Cells]) -> Generator[Block, None, None]:
    """The cells in the box. `known` keeps them for the next file of the same grid. No other file is looked at."""
    import rasterio

    try:
        with ExitStack() as stack:
            stack.enter_context(warnings.catch_warnings(action="ignore"))
            stack.enter_context(rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", GDAL_CACHEMAX=200 * 2**20))
            source = file.source()
            path = (
                source.resolve() if isinstance(source, Path) else stack.enter_context(rasterio.MemoryFile(source)).name
            )
            image = stack.enter_context(rasterio.open(path, driver="GTiff"))
            yield from _blocks(file.name, image, answers, ask, known)
    except (rasterio.errors.RasterioError, OSError, ValueError, TypeError, RuntimeError, AttributeError) as error:
        check_computer(file.name, error)
        raise cf.damaged(file.name) from error
