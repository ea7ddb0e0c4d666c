"""Data sets that their publishers keep adding to. They cannot be pinned, so they are checked by parsing."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from engine.base.errors import PluviscopeError
from engine.base.inputs import InputFile
from engine.base.limits import MEGABYTE
from engine.base.progress import Progress
from engine.base.source import Source
from engine.base.wording import say
from engine.cyclones.hurdat2 import read_hurdat2
from engine.datasets import oni
from engine.datasets.download import DownloadError, download_all, refuse_web_page
from engine.gauges.readings import as_date

_MOST_BYTES = 50 * MEGABYTE
# A release is named for its last season and its day, as MMDDYY or MMDDYYYY. The Pacific's names have "nepac".
_RELEASE = re.compile(r"hurdat2-(?:atl-)?1851-(\d{4})-(\d{4})(?:20)?(\d\d)[a-z]?\.txt")


@dataclass(frozen=True)
class Living:
    """The publisher's folder, and the last day that the pinned copy covers.

    `file` is the file's name, or finds it in the folder's listing. `ends` parses it, and gives its last day.
    """

    url: str
    pinned_until: date
    file: str | Callable[[str], str | None]
    ends: Callable[[str, bytes], date]

    def download(self, url: str, progress: Progress) -> tuple[str, bytes]:
        """The newest file's name and content, from this folder or from a mirror of it."""

        def get(name: str) -> bytes:
            return download_all(
                {name: url + name},
                _MOST_BYTES,
                progress,
                say("Downloading {name}", name=name) if name else say("Downloading the list"),
            )[name]

        name = self.file if isinstance(self.file, str) else self.file(get("").decode("ascii", "replace"))
        if name is None:
            raise DownloadError(url, say("it lists no release"))
        refuse_web_page(url + name, content := get(name))
        try:
            end = self.ends(name, content)
        except PluviscopeError as error:
            raise DownloadError(
                url + name,
                say("it cannot be parsed ({reason:words})", reason=str(error).partition(". ")[0].rstrip(".")),
            ) from error
        if end < self.pinned_until:
            raise DownloadError(
                url + name,
                say("it ends in {end}, before the pinned copy, so it may be cut off", end=end.isoformat()[:7]),
            )
        return name, content


def newest_release(listing: str) -> str | None:
    """The Atlantic's HURDAT2 file of the latest season, in its latest revision."""
    found = max(_RELEASE.finditer(listing), key=lambda name: (name[1], name[3], name[2], name[0]), default=None)
    return found[0] if found else None


def _tracks_end(name: str, content: bytes) -> date:
    end = as_date(read_hurdat2(InputFile(name, content), Source()).span[1])
    if (release := _RELEASE.fullmatch(name)) and end.year < int(release[1]):
        raise PluviscopeError(say("its last storm is of {year}, so it is cut off", year=end.year))
    return end


def _oni_end(_name: str, content: bytes) -> date:
    year, month = max(oni.parse_oni(content))
    return date(max(year, 1), month, 1)


ONI = Living("https://www.cpc.ncep.noaa.gov/data/indices/", date(2025, 3, 1), oni.FILE, _oni_end)
ATLANTIC = Living("https://www.nhc.noaa.gov/data/hurdat/", date(2024, 12, 31), newest_release, _tracks_end)
