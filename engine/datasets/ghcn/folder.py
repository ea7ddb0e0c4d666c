"""A box's gauges as a folder that every command takes as DATA."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from engine.base.errors import PluviscopeError
from engine.base.files import make_folder, replacing
from engine.base.limits import check_extent
from engine.base.progress import Progress, silent
from engine.datasets.download import DownloadError
from engine.datasets.ghcn import gauges
from engine.datasets.ghcn.choice import MOST_GAUGES, Choice, check_request, choose, shared_years
from engine.datasets.ghcn.inventory import STATIONS, load_inventory
from engine.gauges.formats.services.receipt import RECEIPT, Receipt
from engine.geography.boxes import Box


@dataclass(frozen=True)
class GhcnDownload:
    """What a download from GHCN-Daily brought.

    Attributes
    ----------
    folder
        The gauges' files, their list, and a receipt with the credit and the day of download.
    gauges
        The ids of the chosen gauges that are now in it.
    failed
        Why each of the others is not, by id.
    available
        How many gauges the box has in those years, of which the cap may have left some out.
    years, shared_years
        The first and last year of any chosen gauge, and of the 30 years or fewer that they share best, by NOAA's list.
    credit, notes
        Whom to name with the data; and how the gauges were chosen, in plain words.
    """

    folder: Path
    gauges: tuple[str, ...]
    failed: Mapping[str, str]
    available: int
    years: tuple[int, int]
    shared_years: tuple[int, int]
    credit: str
    notes: tuple[str, ...]


def _earlier(folder: Path, first: int | None, last: int | None) -> Receipt:
    """What the folder holds already. Nothing that is not from a download of the same years is ever written over."""
    if folder.exists() and not folder.is_dir():
        raise PluviscopeError(f"{folder} is a file. Give the name of a folder.")
    receipt = None
    with suppress(OSError):
        receipt = Receipt.read((folder / RECEIPT).read_bytes())
    if not any(folder.glob("*.dly")) and (receipt is not None or not (folder / STATIONS).exists()):
        return Receipt(first, last)
    if receipt is None:
        raise PluviscopeError(f"{folder} holds GHCN files that Pluviscope did not download. Give another folder.")
    if (receipt.first, receipt.last) != (first, last):
        raise PluviscopeError(
            f"{folder} holds a download of other years: from {receipt.first or 'the first'} to "
            f"{receipt.last or 'the last'}. Ask for the same years to add to it, or give another folder."
        )
    return receipt


def _write(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def _write_stations(folder: Path, choice: Choice) -> None:
    """With those of earlier boxes."""
    lines = {}
    with suppress(FileNotFoundError):
        earlier = (folder / STATIONS).read_text(encoding="utf-8", errors="replace").splitlines()
        lines = {line[:11]: line for line in earlier if gauges.file_of(folder, line[:11]).is_file()}
    lines = {line[:11]: line for line in choice.gauges.station_lines()} | lines  # a mended place stays mended
    _write(folder / STATIONS, "".join(f"{lines[station]}\n" for station in sorted(lines)))


def _notes(choice: Choice, others: int) -> tuple[str, ...]:
    capped = (
        f"The box has {choice.available:,} gauges. The cap is {len(choice.gauges):,}, so those with long records "
        "and an even spread were taken. Raise it with --most."
    )
    kept = f"The folder also holds {others:,} gauges from an earlier download."
    return (capped,) * (choice.available > len(choice.gauges)) + (kept,) * (others > 0)


def fetch_ghcn(
    box: Sequence[float],
    folder: str | PathLike[str],
    *,
    first: int | None = None,
    last: int | None = None,
    most: int = MOST_GAUGES,
    progress: Progress = silent,
) -> GhcnDownload:
    """Download daily rain from NOAA's GHCN-Daily into a folder, which `read_gauges` and `load_network` then read.

    A gauge that fails is listed in the result, and the rest go on. Called again, it downloads only what is lacking.

    Parameters
    ----------
    box
        South, west, north and east, in degrees. A west that is greater than the east crosses the date line.
    first, last
        The years to keep; by default, all.
    most
        The cap on the number of gauges. Beyond it, those with long records and an even spread are taken.
    """
    box, folder = Box.of(box), Path(folder).expanduser()
    check_request(first, last, most)
    receipt = _earlier(folder, first, last)
    try:
        inventory = load_inventory(progress=lambda fraction, words: progress(0.3 * fraction, words))
    except DownloadError as error:
        raise PluviscopeError(f"{error} Check the connection and try again.") from error
    choice = choose(inventory, box, first, last, most)
    check_extent(len(choice.gauges), 366 * (choice.years[1] - choice.years[0] + 1))  # or it could not be read
    make_folder(folder)
    ids, failed, short = choice.gauges.last_years(), dict[str, str](), list(receipt.short)
    _write(folder / RECEIPT, receipt.text())  # first, so that the folder can be read and resumed whatever stops this
    _write_stations(folder, choice)
    lacking = {each: year for each, year in ids.items() if each in short or not gauges.is_whole(folder, each)}
    try:
        years = first or gauges.EVERY_YEAR[0], last or gauges.EVERY_YEAR[1]
        failed, cut = gauges.download_gauges(
            lacking, folder, years, lambda part, words: progress(0.3 + 0.7 * part, words)
        )
        short = sorted({*cut, *(station for station in short if station not in lacking or station in failed)})
        failed = {station: why for station, why in failed.items() if not gauges.is_whole(folder, station)}
    finally:
        days = {path.stem: gauges.day_of(path) for path in sorted(folder.glob("*.dly"))}
        days |= {station: day for station, day in receipt.days.items() if station in days and station not in lacking}
        receipt = replace(receipt, days=days, failed=failed, short=tuple(short))
        _write(folder / RECEIPT, receipt.text())
    if len(failed) == len(ids):
        raise gauges.none_came(failed)
    came = tuple(station for station in ids if station not in failed)
    shared = shared_years(choice.gauges.during(*choice.years), most)
    notes = _notes(choice, len(days.keys() - set(ids))) + receipt.short_notes
    return GhcnDownload(folder, came, failed, choice.available, choice.years, shared, receipt.credit, notes)
