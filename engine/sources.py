"""From what the user names (a data set, a folder or files) to a network."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from engine import catalogue
from engine.errors import PluviscopeError, listing, unknown_name
from engine.gauges.demo import demo_network
from engine.gauges.network import Network
from engine.gauges.tables import is_station_table, read_tables

DEMO = "demo"
Location = str | PathLike[str]


def default_data() -> str:
    """What the dashboard opens on: the paper's gauges when they are on disk, else the simulated example."""
    return "maranhao" if catalogue.locate("maranhao") else DEMO


def _file_named(folder: Path, name: str) -> Path | None:
    return next((path for path in sorted(folder.iterdir()) if path.name.lower() == name), None)


def load_network(
    data: Location | Sequence[Location], *, stations: Location | None = None, units: str = "mm"
) -> Network:
    """Load a gauge network.

    Parameters
    ----------
    data
        `"demo"`, a catalogue name, a folder that holds rain.csv and stations.csv, or the files themselves.
    stations
        The table of coordinates, when it is not stations.csv beside the rain table.
    units
        The unit of the rain table: `"mm"`, `"tenth-mm"` or `"inch"`.
    """
    given = [data] if isinstance(data, str | PathLike) else list(data)
    names = [DEMO, *catalogue.CATALOGUE]
    if len(given) == 1 and isinstance(name := given[0], str) and name in names:
        if stations is not None or units != "mm":
            raise PluviscopeError(
                f"'{name}' has its own coordinates and unit, so leave out --stations and --units. "
                f"For a folder of that name, write ./{name}."
            )
        return demo_network() if name == DEMO else catalogue.read(name)

    paths = [Path(item).expanduser() for item in given]
    for path in paths:
        if not path.exists():
            if path.suffix or len(path.parts) > 1:
                raise PluviscopeError(f"{path} does not exist. Check the path.")
            raise unknown_name("folder or data set", str(path), names)
    if len(paths) == 1 and paths[0].is_dir():
        rain = _file_named(paths[0], "rain.csv")
        if rain is not None:
            return _load_files([rain], stations, units)
        for name, entry in catalogue.CATALOGUE.items():
            if catalogue.holds(paths[0], name):
                return entry.read(paths[0], entry.source)
        raise PluviscopeError(f"{paths[0]} has no rain.csv. Put rain.csv and stations.csv there, or name the files.")
    return _load_files(paths, stations, units)


def _load_files(paths: list[Path], stations: Location | None, units: str) -> Network:
    if stations is None and len(paths) == 2:
        stations = next((path for path in paths if is_station_table(path)), None)
        paths = [path for path in paths if path != stations]
    if len(paths) != 1:
        raise PluviscopeError(
            f"Give one rain table and one table of stations; got {listing(path.name for path in paths) or 'nothing'}."
        )
    stations = stations or _file_named(paths[0].parent, "stations.csv")
    if stations is None:
        raise PluviscopeError(
            f"There is no stations.csv beside {paths[0].name}. Put one there, with the columns station, latitude and "
            "longitude, or name it with --stations."
        )
    return read_tables(paths[0], Path(stations).expanduser(), units)
