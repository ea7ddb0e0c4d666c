"""From what the user names (a data set, a project, a folder or files) to readings, and on to a network."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from engine.base.errors import PluviscopeError, unknown_name
from engine.base.progress import Progress, silent
from engine.base.source import Source
from engine.base.wording import say
from engine.cells.field import Field
from engine.cells.radar.reader import read_radar_files
from engine.datasets import catalogue
from engine.gauges.demo import demo_network
from engine.gauges.formats.pieces import Answers, Question, elevation
from engine.gauges.formats.reader import read_days_and_hours, read_files, read_record_files, with_blank_hours
from engine.gauges.network import Network
from engine.gauges.readings import Gauge, Readings
from engine.gauges.records import Records, daily_records
from engine.geography.boxes import Box
from engine.projects.choices import Choices
from engine.projects.project import Project
from engine.projects.store import is_project, read_project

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
                raise PluviscopeError(say("{path} does not exist. Check the path.", path=path))
            raise unknown_name("folder or data set", str(path), names)
    return paths, listed


def _whole_folder(paths: list[Path], listed: Path | None, entries: Mapping[str, catalogue.Entry[T]]) -> T | None:
    """A data set of the catalogue, if the one path is a copy of it."""
    only = len(paths) == 1 and listed is None and paths[0].is_dir()
    return next((e.read(paths[0], e.source) for n, e in entries.items() if only and catalogue.holds(paths[0], n)), None)


def _answered(found: T | Sequence[Question]) -> T:
    """The first question that the files leave open is an error."""
    if isinstance(found, Sequence) and isinstance(found[0], Question):
        raise PluviscopeError(str(found[0]))
    return cast(T, found)


def _from_files(
    read: Callable[..., T | Sequence[Question]],
    paths: list[Path],
    listed: Path | None,
    answers: Answers,
    progress: Progress,
) -> T:
    files = [*([] if listed else _lists_beside(paths)), *paths]
    return _answered(read(files, Source(_title(paths)), answers, listed, progress))


def _answers(box: Sequence[float] | None, **general: str | None) -> Answers:
    return Answers(general, box=None if box is None else Box.of(box))


def project_file(data: Location | Sequence[Location]) -> Path | None:
    """The project that DATA names, if it names one. The name of a data set never does."""
    given, names = _listed(data), (DEMO, DEMO_HOURLY, *catalogue.CATALOGUE)
    paths = [Path(item).expanduser() for item in given if item not in names]
    projects = [path for path in paths if path.exists() and is_project(path)]
    if projects and len(given) > 1:
        raise PluviscopeError(
            say(
                "{projects} is a project, so give it by itself. The Data page can add files to it.",
                projects=projects[0],
            )
        )
    return projects[0] if projects else None


def _amended(path: Path, stations: Location | None, answers: Answers, whole: bool) -> Project:
    """A project, as the options for reading DATA change it. A box leaves gauges out, and deletes none."""
    for option in ("units", "date_order", "column"):
        if answers.general.get(option) not in (None, "mm"):
            raise PluviscopeError(
                f"{path} is a project, whose readings are in mm and by date already. "
                f"Leave out --{option.replace('_', '-')}."
            )
    project = read_project(path, str(path), whole)[0]
    if stations is not None:
        placed = read_files([], Source(), Answers(), _paths([path], stations, [])[1], earlier=project.readings)
        project = replace(project.without_results(), readings=_answered(placed))
    if answers.box is not None:
        inside = {gauge.id for gauge in project.readings.within(answers.box).gauges}
        outside = (gauge.id for gauge in project.readings.gauges if gauge.id not in inside)
        project = project.with_choices(left_out=tuple(sorted({*project.choices.left_out, *outside})))
    return project.with_choices(blank=answers.given("", "blank") or project.choices.blank)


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
        `"demo"`, a catalogue name, a project, or any mix of files, folders and zip archives.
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
    if path := project_file(given):
        return _amended(path, stations, answers, whole=False).chosen()
    if len(given) == 1 and given[0] in catalogue.RADAR and not Path(given[0]).exists():
        raise PluviscopeError(
            say("'{given}' is radar. Fit it with 'pluviscope cells fit-radar {given}'.", given=given[0])
        )
    if len(given) == 1 and given[0] in catalogue.HOURLY and not Path(given[0]).exists():
        raise PluviscopeError(
            say("'{given}' is hourly. Fit it with 'pluviscope cells fit-gauges {given}'.", given=given[0])
        )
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


def _project_records(project: Project) -> Records:
    """Its hours if it has any. Their blanks are explained first, so that a masked hour is never taken as dry."""
    if project.hourly is not None:
        project = replace(project, hourly=_answered(with_blank_hours(project.hourly, project.choices.blank)))
    return project.chosen_hours() or daily_records(project.chosen())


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
    if path := project_file(given):
        return _project_records(_amended(path, stations, answers, whole=False))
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


def _in_days(hours: Records) -> Readings:
    """A day that lacks an hour is missing."""
    days = hours.rain.reshape(len(hours.ids), -1, 24).sum(axis=2).round(6)
    rows = zip(hours.ids, days, hours.latitude, hours.longitude, hours.altitude, strict=True)
    gauges = tuple(
        Gauge(station, station, hours.start, rain, latitude, longitude, elevation(height))
        for station, rain, latitude, longitude, height in rows
        if not np.isnan(rain).all()
    )
    return Readings(gauges, hours.source, hours.notes)


def make_project(
    data: Location | Sequence[Location],
    *,
    stations: Location | None = None,
    units: str | None = None,
    date_order: str | None = None,
    column: str | None = None,
    blank: str | None = None,
    box: Sequence[float] | None = None,
    progress: Progress = silent,
) -> Project:
    """Begin a project, for `save_project`. The arguments are those of `read_records`, and hours are kept as hours."""
    given, about_files = _listed(data), {"units": units, "date_order": date_order, "column": column}
    answers = _answers(box, blank=blank, **about_files)
    if path := project_file(given):
        return _amended(path, stations, answers, whole=True)
    options: dict[str, Any] = {"stations": stations, "box": box, "progress": progress, **about_files}
    name, hours = given[0] if len(given) == 1 else None, None
    if name in (DEMO_HOURLY, *catalogue.HOURLY) and not Path(name).exists():
        readings = _in_days(hours := read_records(given, **options))
    elif name in (DEMO, *catalogue.CATALOGUE, *catalogue.RADAR):
        readings = read_gauges(given, **options)
    else:
        paths, listed = _paths(given, stations, [DEMO, DEMO_HOURLY, *catalogue.CATALOGUE, *catalogue.HOURLY])
        unexplained = _answers(box, **about_files)  # the meaning of blanks stays a choice that can be changed
        if known := _whole_folder(paths, listed, catalogue.CATALOGUE):
            readings = unexplained.applied(known)
        else:
            readings, hours = _from_files(read_days_and_hours, paths, listed, unexplained, progress)
            hours = hours.within(answers.box) if hours and _any_within(hours, answers.box) else None
    files = tuple(dict.fromkeys(file.split("/")[0] for gauge in readings.gauges for file in gauge.files))
    said = tuple(("", option, answer) for option, answer in about_files.items() if answer)
    return Project(readings, choices=Choices(files, said, blank=blank or ""), hourly=hours)


def _any_within(hours: Records, box: Box | None) -> bool:
    return box is None or bool(box.holds(hours.latitude, hours.longitude).any())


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
    if path := project_file(given):
        raise PluviscopeError(
            say("{path} is a project, which holds gauges and no radar. Give the radar's own files.", path=path)
        )
    paths, _ = _paths(given, None, names)
    known = (entry.source for name, entry in catalogue.RADAR.items() if catalogue.holds(paths[0], name))
    return read_radar_files(paths, next(known, Source(_title(paths))), variable, units, progress, zr)
