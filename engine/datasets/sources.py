"""From what the user names (a data set, a folder or files) to readings, and on to a network."""

from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from engine.base.errors import PluviscopeError, unknown_name
from engine.base.progress import Progress, silent
from engine.base.source import Source
from engine.cells.field import Field
from engine.cells.radar.reader import read_radar_files
from engine.datasets import catalogue
from engine.gauges.demo import demo_network
from engine.gauges.formats.pieces import Answers, Question
from engine.gauges.formats.reader import read_files, read_record_files
from engine.gauges.network import Network
from engine.gauges.readings import Readings
from engine.gauges.records import Records, daily_records
from engine.geography.boxes import Box

DEMO, DEMO_HOURLY = "demo", "demo-hourly"
T = TypeVar("T")
Location = str | PathLike[str]
_STATION_LISTS = ("stations.csv", "stations.txt", "stations.xlsx", "ghcnd-stations.txt")


def default_data() -> str:
    """What the dashboard opens on: the paper's gauges when they are on disk, else the simulated example."""
    return "maranhao" if catalogue.locate("maranhao") else DEMO


def _listed(data: Location | Sequence[Location]) -> list[Location]:
    return [data] if isinstance(data, str | PathLike) else list(data)


def _lists_beside(paths: list[Path]) -> list[Path]:
    """The lists of stations that lie beside the named files."""
    folders = dict.fromkeys(path.parent for path in paths if path.is_file())
    found = [path for folder in folders for path in sorted(folder.glob("*")) if path.name.lower() in _STATION_LISTS]
    return [path for path in found if path not in paths]


def _title(paths: list[Path]) -> str:
    only = paths[0].resolve()
    if len(paths) > 1 or only.stem.lower() == "rain":
        only = only.parent
    return (only.name if only.is_dir() else only.stem) or Source.title


def _paths(given: Sequence[Location], stations: Location | None, names: list[str]) -> tuple[list[Path], Path | None]:
    paths, listed = (
        [Path(item).expanduser() for item in given],
        None if stations is None else Path(stations).expanduser(),
    )
    if not paths:
        raise PluviscopeError("Name a data set, a folder or files.")
    for path in filter(None, [*paths, listed]):
        if not path.exists():
            if path.suffix or len(path.parts) > 1:
                raise PluviscopeError(f"{path} does not exist. Check the path.")
            raise unknown_name("folder or data set", str(path), names)
    return paths, listed


def _whole_folder(paths: list[Path], listed: Path | None, entries: Mapping[str, catalogue.Entry[T]]) -> T | None:
    """A data set of the catalogue, if the one path is a copy of it."""
    only = len(paths) == 1 and listed is None and paths[0].is_dir()
    return next((e.read(paths[0], e.source) for n, e in entries.items() if only and catalogue.holds(paths[0], n)), None)


def _from_files(
    read: Callable[..., T | Sequence[Question]],
    paths: list[Path],
    listed: Path | None,
    answers: Answers,
    progress: Progress,
) -> T:
    """The first question that the files leave open is an error."""
    found = read([*([] if listed else _lists_beside(paths)), *paths], Source(_title(paths)), answers, listed, progress)
    if isinstance(found, Sequence):
        raise PluviscopeError(str(found[0]))
    return found


def _answers(box: Sequence[float] | None, **general: str | None) -> Answers:
    return Answers(general, box=None if box is None else Box.of(box))


def read_gauges(
    data: Location | Sequence[Location],
    *,
    stations: Location | None = None,
    units: str | None = None,
    date_order: str | None = None,
    column: str | None = None,
    blank: str | None = None,
    box: Sequence[float] | None = None,
    progress: Progress = silent,
) -> Readings:
    """Read gauges, with or without coordinates. Each file's format is detected.

    Parameters
    ----------
    data
        `"demo"`, a catalogue name, or any mix of files, folders and zip archives.
    stations
        A list of coordinates, when it is neither among the data nor stations.csv beside them.
    units, date_order, column
        For files that leave it open: `"mm"`, `"tenth-mm"` or `"inch"`; `"dmy"` or `"mdy"`; and the heading of the rain,
        or `"all"` if each column is a gauge.
    blank
        `"dry"` or `"missing"`: what a blank, a dash or an absent date means. A record that has gaps and almost no zeros
        can be checked without it, but nothing is computed from it.
    box
        South, west, north and east, in degrees. Only the gauges or the cells of a grid inside it are read.
    """
    given, names = _listed(data), [DEMO, *catalogue.CATALOGUE]
    answers = _answers(box, units=units, date_order=date_order, column=column, blank=blank)
    if len(given) == 1 and given[0] in catalogue.RADAR and not Path(given[0]).exists():
        raise PluviscopeError(f"'{given[0]}' is radar. Fit it with 'pluviscope cells fit-radar {given[0]}'.")
    if len(given) == 1 and given[0] in catalogue.HOURLY and not Path(given[0]).exists():
        raise PluviscopeError(f"'{given[0]}' is hourly. Fit it with 'pluviscope cells fit-gauges {given[0]}'.")
    if len(given) == 1 and isinstance(name := given[0], str) and name in names:
        if stations is not None or units not in (None, "mm"):
            raise PluviscopeError(
                f"'{name}' has its own coordinates and unit, so leave out --stations and --units. "
                f"For a folder of that name, write ./{name}."
            )
        return answers.applied(
            Readings.of(demo_network()) if name == DEMO else catalogue.read(catalogue.CATALOGUE, name)
        )
    paths, listed = _paths(given, stations, names)
    if known := _whole_folder(paths, listed, catalogue.CATALOGUE):
        return answers.applied(known)
    return _from_files(read_files, paths, listed, answers, progress)


def load_network(
    data: Location | Sequence[Location],
    *,
    stations: Location | None = None,
    units: str | None = None,
    date_order: str | None = None,
    column: str | None = None,
    blank: str | None = None,
    box: Sequence[float] | None = None,
) -> Network:
    """The gauges of `read_gauges` that have coordinates, on common days."""
    answers = {"units": units, "date_order": date_order, "column": column, "blank": blank}
    return read_gauges(data, stations=stations, box=box, progress=silent, **answers).network()


def read_records(
    data: Location | Sequence[Location],
    *,
    stations: Location | None = None,
    units: str | None = None,
    date_order: str | None = None,
    column: str | None = None,
    blank: str | None = None,
    box: Sequence[float] | None = None,
    progress: Progress = silent,
) -> Records:
    """Gauges at their own step, hourly or daily. The arguments are those of `read_gauges`, or `"demo-hourly"`."""
    given, answers = _listed(data), _answers(box, units=units, date_order=date_order, column=column, blank=blank)
    entries: dict[str, catalogue.Entry[Any]] = {**catalogue.CATALOGUE, **catalogue.HOURLY}
    known: Records | Readings | None
    if given == [DEMO_HOURLY]:
        from engine.cells.examples import example_records  # loads numba

        known = example_records()
    elif len(given) == 1 and isinstance(name := given[0], str) and name in (DEMO, *entries):
        known = Readings.of(demo_network()) if name == DEMO else catalogue.read(entries, name)
    else:
        paths, listed = _paths(given, stations, [DEMO, DEMO_HOURLY, *entries])
        if (known := _whole_folder(paths, listed, entries)) is None:
            return _from_files(read_record_files, paths, listed, answers, progress)
    return known.within(answers.box) if isinstance(known, Records) else daily_records(answers.applied(known))


def read_radar(
    data: Location | Sequence[Location],
    *,
    variable: str | None = None,
    units: str | None = None,
    zr: tuple[float, float] | None = None,
    progress: Progress = silent,
) -> Field:
    """Read `"demo"`, a catalogue name, or frames in CF NetCDF, ODIM or KNMI HDF5, in files, folders and zip archives.

    `variable` names the rain where several grids could be it. `units`, such as `"mm"` or `"mm/h"`, replaces the files'.
    `zr` is a and b of Z = a R^b, for reflectivity; the default is the files' own, or else 200 and 1.6.
    """
    given, names = _listed(data), [DEMO, *catalogue.RADAR]
    if len(given) == 1 and isinstance(name := given[0], str) and name in names:
        if variable or units:
            raise PluviscopeError(f"'{name}' has its own variable and unit, so leave out --variable and --units.")
        if name != DEMO:
            return catalogue.read(catalogue.RADAR, name)
        from engine.cells.examples import example_radar  # loads numba

        return example_radar()
    paths, _ = _paths(given, None, names)
    known = (entry.source for name, entry in catalogue.RADAR.items() if catalogue.holds(paths[0], name))
    return read_radar_files(paths, next(known, Source(_title(paths))), variable, units, progress, zr)
