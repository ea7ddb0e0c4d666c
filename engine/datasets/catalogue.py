"""Real data sets: who made them, where their pinned files are, and which copy on disk is used."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import Any, Generic, TypeVar, cast

from engine.base.errors import PluviscopeError, listing, unknown_name
from engine.base.files import data_folders, make_folder, replacing
from engine.base.limits import MAX_FILE_BYTES
from engine.base.progress import Progress, silent
from engine.base.source import Source
from engine.base.wording import say, say_n
from engine.cells.radar.reader import read_radar_files
from engine.cyclones.hurdat2 import read_hurdat2
from engine.datasets import franconia, melbourne
from engine.datasets.download import DownloadError, download_each, mirrored
from engine.datasets.living import ATLANTIC, ONI, Living
from engine.datasets.oni import read_oni
from engine.gauges.formats.pieces import Answers
from engine.gauges.formats.reader import read_files, read_record_files
from engine.gauges.formats.services.maranhao import read_maranhao
from engine.gauges.readings import Readings
from engine.gauges.records import Records

GHCN = "ghcn"
T = TypeVar("T")


@dataclass(frozen=True)
class Entry(Generic[T]):
    """A data set: its credit, the pinned folder that serves it, each file's SHA-256, and its reader.

    `packed` are other files that hold the same data on disk or on a mirror. `folder` is its folder there, if that
    differs from its name. One that is `living` is taken from its publisher, and the pinned files are the fallback.
    """

    source: Source
    url: str
    files: Mapping[str, str]
    read: Callable[[Path, Source], T]
    packed: Mapping[str, str] | None = None
    folder: str | None = None
    living: Living | None = None


CATALOGUE = {
    "maranhao": Entry(
        Source(say("Maranhão, Brazil"), say("INMET and ANA, compiled by Morales et al. (2026)")),
        "https://raw.githubusercontent.com/Projeto-CNPq-Clima/STprocHawkes/"
        "84089f2a541f90709f0f1a2eb03a2281ae727984/data/",
        {
            "series.rda": "2f1f1ff84e13423a2866a6b30a1a82aca88de1cbe4353bcb63cf8cd14a19af9a",
            "sites.rda": "a2371beea39758e40fd03bab85ec625c933a16acea66ee0652e76856925b35f3",
            "MA.rda": "6bec2b162efc8ee0a350b1ad59ea72b6dc1d90c25804e22a5d5fa6c4f4cd9c13",
        },
        read_maranhao,
    ),
    "ceara": Entry(
        Source(say("Ceará, Brazil"), "FUNCEME"),
        "https://raw.githubusercontent.com/infracosteira/pluviometria/011000989381fb053f683025e73cc08ed5f6435d/data/",
        {"postos.zip": "2ff1f8422b0ae1a2fc647a34365970a16783c419908704b60b39902d196beee0"},
        lambda folder, source: cast(Readings, read_files([folder / "postos.zip"], source, Answers())),
    ),
}


def _read_franconia(folder: Path, source: Source) -> Records:
    names = franconia.PACKED if _holds(folder, franconia.PACKED) else franconia.FILES
    return cast(Records, read_record_files([folder / name for name in names], source, Answers()))


HOURLY = {
    "franconia": Entry(
        Source(say("Franconia, Germany"), say("Deutscher Wetterdienst, reformatted by the RWGEN authors")),
        "https://raw.githubusercontent.com/rwgen1/rwgen/3905722b55db9408a01b26ea24d575f7b4491c52/"
        "examples/rainfall_model/spatial/input/",
        franconia.FILES,
        _read_franconia,
        franconia.PACKED,
    ),
}


RADAR = {
    "melbourne": Entry(
        Source(say("Melbourne radar, 16 June 2018"), say("Australian Bureau of Meteorology, through pysteps")),
        "https://raw.githubusercontent.com/pySTEPS/pysteps-data/eaa59fb8f39205a3b1a0b44724ad8cd4a86d107e/"
        "radar/bom/prcp-cscn/2/2018/06/16/",
        melbourne.FILES,
        lambda folder, source: read_radar_files([folder / name for name in melbourne.FILES], source),
        folder="melbourne-radar",
    ),
}


SERIES = {
    "oni": Entry(
        Source(say("Oceanic Niño Index"), say("NOAA Climate Prediction Center")),
        "https://raw.githubusercontent.com/arjitpraveen/ONI-NOAA/58e6d519f24f33e0319d93762d90da3e062dbbdc/data/",
        {"oni.ascii.txt": "871ff8c6618f094554b7a025a488468157c981d4a58c5a9de2163320ac01c9d0"},
        lambda folder, _: read_oni(folder),
        living=ONI,
    ),
}


_ATLANTIC = "hurdat2-1851-2024-040425.txt"


def _release(folder: Path) -> Path:
    return folder / _ATLANTIC if (folder / _ATLANTIC).exists() else max(folder.glob("*.txt"))


TRACKS = {
    "atlantic": Entry(
        Source(say("Atlantic best tracks"), say("NOAA National Hurricane Center (HURDAT2)")),
        "https://raw.githubusercontent.com/CongGao-CG/HURDAT2kml/67b979d272221fa820337cb8723ae813d9beced4/",
        {_ATLANTIC: "d595ada8aaa64e402c26eeb80efb344b52ef420b1627d8c0ee6ee65f0729923b"},
        lambda folder, source: read_hurdat2(_release(folder), source),
        folder="hurdat2",
        living=ATLANTIC,
    ),
}


def find_entry(name: str) -> Entry[Any]:
    """A data set of any kind."""
    entries: dict[str, Entry[Any]] = {**CATALOGUE, **HOURLY, **RADAR, **SERIES, **TRACKS}
    if name == GHCN:
        raise PluviscopeError("GHCN-Daily is downloaded a box at a time. Call fetch_ghcn(box, folder).")
    if name not in entries:
        raise unknown_name(say("data set"), name, [*entries, GHCN])
    return entries[name]


def _folder(name: str) -> str:
    return find_entry(name).folder or name


def _is_intact(path: Path, checksum: str) -> bool:
    try:
        return sha256(path.read_bytes()).hexdigest() == checksum
    except OSError:
        return False


def _holds(folder: Path, files: Mapping[str, str]) -> bool:
    return all(_is_intact(folder / file, checksum) for file, checksum in files.items())


def holds(folder: Path, name: str) -> bool:
    """Whether a folder has every file of a data set, unchanged."""
    return any(_holds(folder, files) for files in (find_entry(name).files, find_entry(name).packed) if files)


def _published(name: str) -> list[Path]:
    """The folders of copies from the publisher, the newest first. Each is named for its day of download."""
    files = data_folders()[-1].glob(f"{_folder(name)}-[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]/*.txt")
    return sorted({file.parent for file in files}, reverse=True) if find_entry(name).living else []


def _is_given(folder: Path) -> bool:
    return folder.parent != data_folders()[-1]


def locate(name: str) -> Path | None:
    """The folder of a data set: the pinned one in PLUVISCOPE_DATA, the publisher's, or the pinned one in the cache."""
    *given, cached = (root / _folder(name) for root in data_folders())
    found = [folder for folder in given if holds(folder, name)] or _published(name)
    return found[0] if found else cached if holds(cached, name) else None


def copy_notes(name: str) -> list[str]:
    """How old the downloaded copy of a living data set is. There is nothing to say of any other."""
    entry = find_entry(name)
    if entry.living is None or (folder := locate(name)) is None or _is_given(folder):
        return []
    if folder.name != _folder(name):
        return [say("'{name}' was downloaded from its publisher on {day:date}.", name=name, day=folder.name[-10:])]
    end, today = entry.living.pinned_until, date.today()
    months = max(12 * (today.year - end.year) + today.month - end.month, 0)
    return [
        say_n(
            "'{name}' is the pinned copy, which ends in {end} and is {n:d} month old. 'pluviscope fetch {name}' asks "
            "its publisher for a newer one.",
            "'{name}' is the pinned copy, which ends in {end} and is {n:d} months old. 'pluviscope fetch {name}' "
            "asks its publisher for a newer one.",
            months,
            name=name,
            end=end.isoformat()[:7],
        )
    ]


def read(shelf: Mapping[str, Entry[T]], name: str) -> T:
    """Read a data set of one kind, such as `HOURLY`, from disk. It is never downloaded unasked."""
    source, folder = shelf[name].source, _on_disk(name)
    if notes := copy_notes(name):
        source = replace(source, credit=" ".join([f"{source.credit}.", *notes]))
    try:
        return shelf[name].read(folder, source)
    except PluviscopeError as error:
        if folder not in _published(name):
            raise
        raise PluviscopeError(
            say("The copy in {folder} is damaged. Run 'pluviscope fetch {name}'.", folder=folder, name=name)
        ) from error


def _on_disk(name: str) -> Path:
    if (folder := locate(name)) is not None:
        return folder
    for root in data_folders():
        for file, checksum in find_entry(name).files.items():
            if (path := root / _folder(name) / file).exists() and not _is_intact(path, checksum):
                if not os.access(path, os.R_OK):
                    raise PluviscopeError(say("Cannot read {path}. Check its permissions.", path=path))
                raise PluviscopeError(
                    say(
                        "{path} is damaged: its checksum is wrong. Run 'pluviscope fetch {name}'.", path=path, name=name
                    )
                )
    raise PluviscopeError(
        say("The data set '{name}' is not on this computer. Download it with 'pluviscope fetch {name}'.", name=name)
    )


def _save(path: Path, content: bytes) -> None:
    make_folder(path.parent)
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def _fetch_published(name: str, publisher: Living, progress: Progress) -> Path:
    """Keep the publisher's newest file, in place of any older one."""
    mirror, folder = mirrored(_folder(name)), data_folders()[-1] / _folder(name)
    file, content = publisher.download(mirror or publisher.url, progress)
    if mirror and sha256(content).hexdigest() == find_entry(name).files.get(file):
        _save(folder / file, content)  # a mirror of the pinned copy must not pass for today's
        return locate(name) or folder
    _save(newest := folder.with_name(f"{folder.name}-{date.today()}") / file, content)
    for older in _published(name):
        for path in older.glob("*.txt"):
            if path != newest:
                path.unlink(missing_ok=True)
        with suppress(OSError):  # the newest is not empty
            older.rmdir()
    return newest.parent


def _fetch_pinned(name: str, progress: Progress) -> Path:
    entry, mirror, folder = find_entry(name), mirrored(_folder(name)), data_folders()[-1] / _folder(name)
    files = entry.packed if mirror and entry.packed else entry.files
    urls = {file: (mirror or entry.url) + file for file in files if not _is_intact(folder / file, files[file])}

    def take(file: str, content: bytes) -> None:
        if sha256(content).hexdigest() != files[file]:
            raise PluviscopeError(
                say(
                    "The download of {file} is corrupt: its checksum is wrong, so it was thrown away. Try again; a "
                    "proxy or a Wi-Fi sign-in page may have replaced it.",
                    file=file,
                )
            )
        _save(folder / file, content)

    if failed := download_each(urls, take, MAX_FILE_BYTES, progress, say("Downloading {name}", name=name)):
        error = next(iter(failed.values()))
        raise PluviscopeError(
            f"{error} "
            + say(
                "Check the connection and try again, or put {names:list} in {folder} yourself.",
                names=listing(failed),
                folder=folder,
            )
        ) from error
    return folder


def fetch(name: str, *, progress: Progress = silent) -> Path:
    """Download a catalogue data set, unless it is on disk already, and return its folder.

    `"oni"` and `"atlantic"` come anew from NOAA, unless PLUVISCOPE_DATA has them. If that fails, the last copy serves,
    or else the pinned one.
    """
    publisher, found = find_entry(name).living, locate(name)
    if publisher is not None and not (found and _is_given(found)):
        try:
            return _fetch_published(name, publisher, progress)
        except DownloadError as error:
            progress(0, f"{error} " + say("An older copy is used"))
    return found or _fetch_pinned(name, progress)
