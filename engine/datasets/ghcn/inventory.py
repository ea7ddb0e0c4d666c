"""NOAA's lists of stations and of their years, reduced to the rain gauges and kept in the cache."""

import re
import time
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from datetime import date
from functools import lru_cache
from hashlib import sha256
from pathlib import Path

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.files import cache_folder, make_folder, replacing
from engine.base.limits import MEGABYTE
from engine.base.progress import Progress, silent
from engine.base.wording import say
from engine.datasets.download import DownloadError, Unreachable, download_all, mirrored, refuse_web_page

NOAA = "https://www.ncei.noaa.gov/pub/data/ghcn/daily/"
INVENTORY, STATIONS = "ghcnd-inventory.txt", "ghcnd-stations.txt"
FRESH_SECONDS = 30 * 24 * 3600
_MOST_BYTES = 150 * MEGABYTE
_EARLIEST_YEAR = 1700
_NO_HEIGHT = -999.9
# An id becomes part of an address and of a file's name, so a line with any other character in it is never used.
_PLACE = rb"([A-Z]{2}[A-Za-z0-9_-]{9}) +(-?\d{1,2}\.\d+) +(-?\d{1,3}\.\d+)"
_RAIN_LINE = re.compile(_PLACE + rb" +PRCP +(\d{4}) +(\d{4})")
_STATION_LINE = re.compile(_PLACE + rb" +(-?\d{1,4}\.\d)")
_LAST_LINES = {INVENTORY: re.compile(rb".* \d{4} +\d{4}"), STATIONS: re.compile(rb".{11}( +-?\d+\.\d+){3}.*")}


@dataclass(frozen=True, eq=False)
class Inventory:
    """Rain gauges in the order of their ids, each with its `first` and `last` year. There may be gaps between those.

    Ids and names are bytes in UTF-8, and an unknown elevation is −999.9.
    """

    ids: Array
    names: Array
    latitude: Array
    longitude: Array
    elevation: Array
    first: Array
    last: Array

    def __len__(self) -> int:
        return len(self.ids)

    def only(self, kept: Array) -> "Inventory":
        """Some of them, by a mask or by their indices."""
        return Inventory(*(getattr(self, each.name)[kept] for each in fields(self)))

    def labels(self) -> dict[str, str]:
        """Each one's name, by its id."""
        pairs = zip(self.ids, self.names, strict=True)
        return {station.decode(): (name or station).decode(errors="replace") for station, name in pairs}

    def last_years(self) -> dict[str, int]:
        """The last year of each one's rain, by id."""
        return dict(zip(self.labels(), self.last.tolist(), strict=True))

    def years_within(self, first: int, last: int) -> Array:
        """How many of these years each one spans."""
        return np.maximum(np.minimum(self.last, last) - np.maximum(self.first, first) + 1, 0)

    def during(self, first: int, last: int) -> "Inventory":
        """Those that span some of these years, as if they had no others."""
        kept = self.only(self.years_within(first, last) > 0)
        return replace(kept, first=np.maximum(kept.first, first), last=np.minimum(kept.last, last))

    def station_lines(self) -> Iterator[str]:
        """As ghcnd-stations.txt has them."""
        places = zip(self.labels().items(), self.latitude, self.longitude, self.elevation, strict=True)
        for (station, name), latitude, longitude, elevation in places:
            yield f"{station} {latitude:8.4f} {longitude:9.4f} {elevation:6.1f}    {name:<30}"


def address() -> str:
    """NOAA's daily folder, or the mirror's."""
    return mirrored("ghcn") or NOAA


def store() -> Path:
    """The folder of the cache for what came from that address."""
    return cache_folder() / "ghcn" / sha256(address().encode()).hexdigest()[:12]


def is_fresh(path: Path) -> bool:
    """Whether a file was written within the last 30 days."""
    try:
        return time.time() - path.stat().st_mtime < FRESH_SECONDS
    except (FileNotFoundError, NotADirectoryError):
        return False


def _lines(name: str, content: bytes) -> list[bytes]:
    refuse_web_page(address() + name, content)
    lines = content.rstrip().splitlines()
    if not lines or not _LAST_LINES[name].fullmatch(lines[-1]):
        raise DownloadError(address() + name, say("it is cut off, or is not laid out as NOAA's readme says"))
    return lines


def _name(line: bytes) -> bytes:
    """Columns 42 to 71."""
    if line.isascii():
        return line[41:71].strip()
    try:
        return line.decode()[41:71].strip().encode()
    except UnicodeDecodeError:
        return line[41:71].decode("latin-1").strip().encode()


def parse(inventory: bytes, stations: bytes) -> Inventory:
    """From the two files: the stations that have the element PRCP, a place on Earth and possible years."""
    rain = (_RAIN_LINE.match(line) for line in _lines(INVENTORY, inventory) if b"PRCP" in line)
    rows = np.array([found.groups() for found in rain if found], dtype="S12").reshape(-1, 5)
    rows = rows[np.unique(rows[:, 0], return_index=True)[1]]
    listed = {
        found[1]: (_name(line), float(found[4]))
        for line in _lines(STATIONS, stations)
        if (found := _STATION_LINE.match(line))
    }
    about = [listed.get(station, (b"", _NO_HEIGHT)) for station in rows[:, 0].tolist()]
    names, elevation = np.array([each[0] for each in about], "S"), np.array([each[1] for each in about])
    (latitude, longitude), (first, last) = rows[:, 1:3].astype(float).T, rows[:, 3:].astype(int).T
    last = np.minimum(last, date.today().year + 1)
    sound = (np.abs(latitude) <= 90) & (np.abs(longitude) <= 180) & (first >= _EARLIEST_YEAR) & (first <= last)
    if not sound.any():
        raise DownloadError(address() + INVENTORY, say("it lists no station with the element PRCP"))
    return Inventory(rows[:, 0], names, latitude, longitude, elevation, first, last).only(sound)


@lru_cache(maxsize=1)
def _read(path: Path, _written: int) -> Inventory:
    with np.load(path) as arrays:
        return Inventory(*(arrays[each.name] for each in fields(Inventory)))


def _kept_path() -> Path:
    return store() / "inventory.npz"


def kept_inventory(stale_too: bool = False) -> Inventory | None:
    """The one in the cache, unless that is absent, damaged or old."""
    path = _kept_path()
    try:
        return _read(path, path.stat().st_mtime_ns) if stale_too or is_fresh(path) else None
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        return None


def load_inventory(*, progress: Progress = silent) -> Inventory:
    """From the cache, or else downloaded. An old one serves if a new one cannot be had."""
    if (kept := kept_inventory()) is not None:
        return kept
    urls, message = {name: address() + name for name in (INVENTORY, STATIONS)}, say("Downloading NOAA's list of gauges")
    try:
        files = download_all(urls, _MOST_BYTES, progress, message)
        progress(1, say("Reading the list"))
        inventory = parse(files[INVENTORY], files[STATIONS])
    except DownloadError:
        if (kept := kept_inventory(stale_too=True)) is None:
            raise
        return kept
    make_folder(store())
    with replacing(_kept_path()) as scratch, scratch.open("wb") as stream:
        np.savez(stream, **{each.name: getattr(inventory, each.name) for each in fields(inventory)})
    return inventory


def refresh_inventory(*, progress: Progress = silent) -> None:
    """`load_inventory` as a job, which leaves it in the cache. Having no network is told in one plain sentence."""
    try:
        load_inventory(progress=progress)
    except Unreachable as error:
        raise PluviscopeError(
            say("No gauges can be downloaded now, because {reason:words}.", reason=error.reason)
        ) from error
