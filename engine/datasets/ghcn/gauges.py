"""The gauges' own files: downloaded, checked line by line, and reduced to their rain."""

import re
from collections.abc import Mapping
from datetime import date
from pathlib import Path

from engine.base.errors import PluviscopeError
from engine.base.files import replacing
from engine.base.limits import MEGABYTE
from engine.base.progress import Progress
from engine.base.wording import say, say_n
from engine.datasets.download import DownloadError, download_each, refuse_web_page
from engine.datasets.ghcn.choice import Years
from engine.datasets.ghcn.inventory import address

EVERY_YEAR = 0, 9999
MOST_FILE_BYTES = 30 * MEGABYTE
_RAIN = (b"PRCP", b"MDPR", b"DAPR", b"DWPR")
_MONTH = re.compile(rb"\d{4}(0[1-9]|1[0-2])[A-Z\d*]{4}")
_DAYS = re.compile(rb"(?:(?: {4}| {3}[-\d]| {2}[-\d]\d| [-\d]\d\d|[-\d]\d{3})\d[ -~]{3}){31}")
_FULL_WIDTH, _LEAST_WIDTH = 269, 266  # the last day's three flags may be blank, and trimmed
_NO_READINGS = b"-9999   " * 31


def file_of(folder: Path, station: str) -> Path:
    """Where a gauge's file is, or would be."""
    return folder / f"{station}.dly"


def day_of(path: Path) -> date:
    """When a file was written."""
    return date.fromtimestamp(path.stat().st_mtime)


def _url(station: str) -> str:
    return f"{address()}all/{station}.dly"


def rain_lines(station: str, content: bytes, years: Years) -> bytes:
    """The lines of rain and of its totals over several days, in some years, from a whole .dly file."""
    url, own, kept = _url(station), station.encode(), []
    refuse_web_page(url, content)
    lines = [line for line in content.splitlines() if line.strip()]
    for number, line in enumerate(lines, 1):
        if number == len(lines) and len(line) < _LEAST_WIDTH and own.startswith(line[:11]):
            raise DownloadError(url, say("the file is cut off"))
        if not (line.startswith(own) and _MONTH.match(line, 11) and len(line) >= _LEAST_WIDTH):
            raise DownloadError(url, say("its line {number:,} is not a month of this gauge's readings", number=number))
        if line[17:21] in _RAIN and years[0] <= int(line[11:15]) <= years[1]:
            kept.append(line[:_FULL_WIDTH].ljust(_FULL_WIDTH))
            if not _DAYS.fullmatch(kept[-1], 21):
                raise DownloadError(url, say("its line {number:,} has a reading that is not a number", number=number))
    if not any(line[17:21] == b"PRCP" and line[21:] != _NO_READINGS for line in kept):
        raise DownloadError(
            url, say("it has no readings of rain") if years == EVERY_YEAR else say("it has no rain in those years")
        )
    return b"\n".join([*kept, b""])


def is_whole(folder: Path, station: str) -> bool:
    """Whether an earlier download has left a sound file of this gauge."""
    try:
        return bool(rain_lines(station, file_of(folder, station).read_bytes(), EVERY_YEAR))
    except (OSError, DownloadError):
        return False


def ends_early(content: bytes, listed_until: int) -> bool:
    """Whether a file's rain ends before the year that NOAA's list gives, as when it was cut at the end of a line."""
    return not any(int(line[11:15]) >= listed_until for line in content.splitlines()[::-1] if line[17:21] == b"PRCP")


def download_gauges(
    listed_until: Mapping[str, int], folder: Path, years: Years, progress: Progress
) -> tuple[dict[str, str], list[str]]:
    """Write a file for each gauge as it comes. Returns the reason for each that failed, and those that end early."""
    short = []

    def take(station: str, content: bytes) -> None:
        lines = rain_lines(station, content, years)
        if ends_early(content, min(listed_until[station], years[1])):
            short.append(station)
        with replacing(file_of(folder, station)) as scratch:
            scratch.write_bytes(lines)

    urls = {station: _url(station) for station in listed_until}
    message = say_n("Downloading {n:,} gauge", "Downloading {n:,} gauges", len(urls))
    failed = download_each(urls, take, MOST_FILE_BYTES, progress, message)
    return {station: error.reason for station, error in failed.items()}, sorted(short)


def none_came(failed: dict[str, str]) -> PluviscopeError:
    """The error for a download in which every gauge failed."""
    station, reason = next(iter(failed.items()))
    return PluviscopeError(
        say(
            "No gauge could be downloaded. The first, {station}, failed because {reason:words}. Try again later.",
            station=station,
            reason=reason,
        )
    )
