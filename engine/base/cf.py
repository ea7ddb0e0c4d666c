"""What readers of CF NetCDF share: opening a file, and understanding its variables and units of rain."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from engine.base.errors import PluviscopeError
from engine.base.inputs import InputFile
from engine.base.text import plain

if TYPE_CHECKING:
    import xarray

MARKS = (b"CDF\1", b"CDF\2", b"\x89HDF")
_DAMAGE = (OSError, KeyError, ValueError, TypeError, IndexError, RuntimeError, OverflowError, AttributeError)
_AMOUNTS = {"mm": 1.0, "millimeter": 1.0, "millimetre": 1.0, "kgm-2": 1.0, "kg/m2": 1.0, "cm": 10.0, "m": 1000.0}
_AMOUNTS |= {"in": 25.4, "inch": 25.4, "inche": 25.4, "0.1mm": 0.1}
_IN_A_DAY = {"s": 86400, "sec": 86400, "second": 86400, "min": 1440, "h": 24, "hr": 24, "hour": 24, "d": 1, "day": 1}


def rain_unit(units: str) -> tuple[float, bool] | None:
    """What turns an amount into mm, or a rate into mm a day; and whether it is a rate. None if the unit is unknown."""
    text = re.sub(r"[ ^*]|(?<=[a-z])\.", "", units.lower().replace("⁻", "-").replace("¹", "1").replace("²", "2"))
    for amount, factor in _AMOUNTS.items():
        if text in (amount, f"{amount}s"):
            return factor, False
        for time, count in _IN_A_DAY.items():
            if text in (f"{amount}/{time}", f"{amount}{time}-1"):
                return factor * count, True
    return None


def find(data: "xarray.Dataset", attribute: str, values: tuple[str, ...], names: tuple[str, ...] = ()) -> Any:
    """The first variable whose attribute has one of these values, or else with one of these names; or None."""
    marked = [each for each in data.variables.values() if str(each.attrs.get(attribute)) in values]
    named = [each for name in names for key, each in data.variables.items() if plain(str(key)) == name]
    return next(iter(marked + named), None)


def _check_whole(file: InputFile) -> None:
    """Refuse HDF5 that refers to other files: through it, an upload could read the server's."""
    import h5py

    def refers(name: str, link: Any) -> bool | None:
        if isinstance(link, h5py.HardLink):
            part = root[name]
            return (isinstance(part, h5py.Dataset) and bool(part.external or part.is_virtual)) or None
        return isinstance(link, h5py.ExternalLink) or None

    with h5py.File(io.BytesIO(file.content)) as root:
        if root.visititems_links(refers):
            raise PluviscopeError(f"{file.name} keeps some of its data in other files. Save it as one whole file.")


@contextmanager
def opened(file: InputFile, holding: str) -> Iterator["xarray.Dataset"]:
    """The file's data. Whatever fails on its structure is told as its not `holding` what it should."""
    import xarray

    engine = "scipy" if file.content.startswith(b"CDF") else "h5netcdf"
    try:
        if engine == "h5netcdf":
            _check_whole(file)
        times = xarray.coders.CFDatetimeCoder(use_cftime=False, time_unit="s")
        with xarray.open_dataset(
            io.BytesIO(file.content), engine=engine, decode_times=times, decode_timedelta=False
        ) as data:
            yield data
    except _DAMAGE as error:
        raise PluviscopeError(
            f"{file.name} is damaged, or is not a CF file of {holding} in the standard calendar."
        ) from error


@contextmanager
def opened_fit(
    given: str | PathLike[str] | InputFile, key: str, newest: int, kind: str, mend: str
) -> Iterator["xarray.DataTree"]:
    """A stored fit of some `kind`, whose attribute `key` holds its format. Whatever fails on it is told as damage."""
    import xarray

    if not isinstance(given, InputFile) and not Path(given).is_file():
        raise PluviscopeError(f"There is no file {given}. {mend}")
    name = given.name if isinstance(given, InputFile) else str(given)
    try:
        file = given if isinstance(given, InputFile) else InputFile(name, Path(given).read_bytes())
        _check_whole(file)
        with xarray.open_datatree(io.BytesIO(file.content), engine="h5netcdf", phony_dims="sort") as tree:
            if key not in tree.attrs:
                raise PluviscopeError(f"{name} is a NetCDF file, but not a Pluviscope {kind}. {mend}")
            if (version := int(tree.attrs[key])) > newest:
                raise PluviscopeError(
                    f"{name} is in fit format {version}, and this Pluviscope reads up to {newest}. Upgrade it."
                )
            yield tree
    except PermissionError as error:
        raise PluviscopeError(f"Cannot read {name}: {error.strerror}. Check its permissions.") from error
    except _DAMAGE as error:
        raise PluviscopeError(f"{name} is not a Pluviscope {kind}, or it is damaged. {mend}") from error
