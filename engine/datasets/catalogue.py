"""Real data sets: who made them, where their pinned files are, and the only code that touches the network."""

import logging
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any, Generic, TypeVar, cast

from engine.base.errors import PluviscopeError, listing, unknown_name
from engine.base.files import data_folders
from engine.base.progress import Progress, silent
from engine.base.source import Source
from engine.cells.radar.reader import read_radar_files
from engine.cyclones.hurdat2 import read_hurdat2
from engine.datasets import franconia, melbourne
from engine.datasets.oni import read_oni
from engine.gauges.formats.pieces import Answers
from engine.gauges.formats.reader import read_files, read_record_files
from engine.gauges.formats.services.maranhao import read_maranhao
from engine.gauges.readings import Readings
from engine.gauges.records import Records

_TIMEOUT_SECONDS = 20
T = TypeVar("T")


@dataclass(frozen=True)
class Entry(Generic[T]):
    """A data set: its credit, the pinned folder that serves it, each file's SHA-256, and its reader.

    `packed` are other files that hold the same data on disk or on a mirror. `folder` is its folder there, if that
    differs from its name.
    """

    source: Source
    url: str
    files: Mapping[str, str]
    read: Callable[[Path, Source], T]
    packed: Mapping[str, str] | None = None
    folder: str | None = None


CATALOGUE = {
    "maranhao": Entry(
        Source("Maranhão, Brazil", "INMET and ANA, compiled by Morales et al. (2026)"),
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
        Source("Ceará, Brazil", "FUNCEME"),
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
        Source("Franconia, Germany", "Deutscher Wetterdienst, reformatted by the RWGEN authors"),
        "https://raw.githubusercontent.com/rwgen1/rwgen/3905722b55db9408a01b26ea24d575f7b4491c52/"
        "examples/rainfall_model/spatial/input/",
        franconia.FILES,
        _read_franconia,
        franconia.PACKED,
    ),
}


RADAR = {
    "melbourne": Entry(
        Source("Melbourne radar, 16 June 2018", "Australian Bureau of Meteorology, through pysteps"),
        "https://raw.githubusercontent.com/pySTEPS/pysteps-data/eaa59fb8f39205a3b1a0b44724ad8cd4a86d107e/"
        "radar/bom/prcp-cscn/2/2018/06/16/",
        melbourne.FILES,
        lambda folder, source: read_radar_files([folder / name for name in melbourne.FILES], source),
        folder="melbourne-radar",
    ),
}


SERIES = {
    "oni": Entry(
        Source("Oceanic Niño Index", "NOAA Climate Prediction Center"),
        "https://raw.githubusercontent.com/arjitpraveen/ONI-NOAA/58e6d519f24f33e0319d93762d90da3e062dbbdc/data/",
        {"oni.ascii.txt": "871ff8c6618f094554b7a025a488468157c981d4a58c5a9de2163320ac01c9d0"},
        lambda folder, _: read_oni(folder),
    ),
}


_ATLANTIC = "hurdat2-1851-2024-040425.txt"
TRACKS = {
    "atlantic": Entry(
        Source("Atlantic best tracks", "NOAA National Hurricane Center (HURDAT2)"),
        "https://raw.githubusercontent.com/CongGao-CG/HURDAT2kml/67b979d272221fa820337cb8723ae813d9beced4/",
        {_ATLANTIC: "d595ada8aaa64e402c26eeb80efb344b52ef420b1627d8c0ee6ee65f0729923b"},
        lambda folder, source: read_hurdat2(folder / _ATLANTIC, source),
        folder="hurdat2",
    ),
}


def _entry(name: str) -> Entry[Any]:
    entries: dict[str, Entry[Any]] = {**CATALOGUE, **HOURLY, **RADAR, **SERIES, **TRACKS}
    if name not in entries:
        raise unknown_name("data set", name, entries)
    return entries[name]


def _folder(name: str) -> str:
    return _entry(name).folder or name


def _is_intact(path: Path, checksum: str) -> bool:
    try:
        return sha256(path.read_bytes()).hexdigest() == checksum
    except OSError:
        return False


def _holds(folder: Path, files: Mapping[str, str]) -> bool:
    return all(_is_intact(folder / file, checksum) for file, checksum in files.items())


def holds(folder: Path, name: str) -> bool:
    """Whether a folder has every file of a data set, unchanged."""
    return any(_holds(folder, files) for files in (_entry(name).files, _entry(name).packed) if files)


def locate(name: str) -> Path | None:
    """The first folder on disk with an intact copy of a data set."""
    folders = (root / _folder(name) for root in data_folders())
    return next((folder for folder in folders if holds(folder, name)), None)


def read(shelf: Mapping[str, Entry[T]], name: str) -> T:
    """Read a data set of one kind, such as `HOURLY`, from disk. It is never downloaded unasked."""
    return shelf[name].read(_on_disk(name), shelf[name].source)


def _on_disk(name: str) -> Path:
    entry, folder = _entry(name), locate(name)
    if folder is not None:
        return folder
    for root in data_folders():
        for file, checksum in entry.files.items():
            if (path := root / _folder(name) / file).exists() and not _is_intact(path, checksum):
                raise PluviscopeError(f"{path} is damaged: its checksum is wrong. Run 'pluviscope fetch {name}'.")
    raise PluviscopeError(f"The data set '{name}' is not on this computer. Download it with 'pluviscope fetch {name}'.")


def fetch(name: str, *, progress: Progress = silent) -> Path:
    """Download a catalogue data set, unless it is on disk already, and return its folder."""
    import pooch

    entry = _entry(name)
    if found := locate(name):
        return found
    folder = data_folders()[-1] / _folder(name)
    mirror = os.environ.get("PLUVISCOPE_MIRROR", "")
    if mirror and not mirror.startswith(("http://", "https://")):
        raise PluviscopeError(f"PLUVISCOPE_MIRROR must start with http:// or https://; got '{mirror}'.")
    pooch.get_logger().setLevel(logging.ERROR)
    downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
    files = entry.packed if mirror and entry.packed else entry.files
    for done, (file, checksum) in enumerate(files.items()):
        progress(done / len(files), f"Downloading {file}")
        url = f"{mirror.rstrip('/')}/{_folder(name)}/{file}" if mirror else entry.url + file
        try:
            pooch.retrieve(
                url, f"sha256:{checksum}", fname=Path(file).name, path=(folder / file).parent, downloader=downloader
            )
        except ValueError as error:
            raise PluviscopeError(
                f"The download of {file} is corrupt: its checksum is wrong, so it was thrown away. "
                "Try again; a proxy or a Wi-Fi sign-in page may have replaced it."
            ) from error
        except OSError as error:  # the errors of requests are OSErrors too
            raise PluviscopeError(
                f"Could not download {url} ({_reason(error)}). Check the connection and try again, "
                f"or put {listing(files)} in {folder} yourself."
            ) from error
    return folder


def _reason(error: OSError) -> str:
    response = getattr(error, "response", None)
    if response is not None:
        return f"the server answered {response.status_code}"
    return error.strerror or "the connection failed or broke off"
