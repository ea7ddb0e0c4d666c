"""A field as CF NetCDF, which the radar reader reads back."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from engine.base.files import replacing
from engine.base.version import __version__
from engine.cells.field import Field

if TYPE_CHECKING:
    import xarray

_RAIN = {"standard_name": "rainfall_rate", "long_name": "rain rate", "units": "mm h-1"}


def as_dataset(field: Field) -> "xarray.Dataset":
    """`rain` by time, y and x. A field with a place gets an azimuthal equidistant grid mapping."""
    import xarray

    axes = {
        axis: (axis, values, {"standard_name": f"projection_{axis}_coordinate", "units": "km", "axis": axis.upper()})
        for axis, values in (("y", field.lattice.y), ("x", field.lattice.x))
    }
    about = {"Conventions": "CF-1.10", "title": field.source.title, "source": f"Pluviscope {__version__}"}
    about |= {"credit": field.source.credit, "simulated": "yes" if field.source.simulated else "no"}
    time = "time", field.times, {"standard_name": "time", "axis": "T"}
    data = xarray.Dataset({"rain": (("time", "y", "x"), field.rain, _RAIN)}, {"time": time, **axes}, about)
    if field.origin is not None:
        mapping: dict[str, Any] = {
            "grid_mapping_name": "azimuthal_equidistant",
            "false_easting": 0.0,
            "false_northing": 0.0,
        }
        mapping |= {"latitude_of_projection_origin": field.origin[0], "longitude_of_projection_origin": field.origin[1]}
        data["crs"], data["rain"].attrs["grid_mapping"] = ((), 0, mapping), "crs"
    data["rain"].encoding.update(zlib=True, complevel=2)
    data["time"].encoding.update(units=f"seconds since {field.start}", calendar="standard")
    for axis in axes:
        data[axis].encoding["_FillValue"] = None
    return data


def save_field(field: Field, path: str | PathLike[str]) -> None:
    """Write CF NetCDF. A file that is already there is replaced only once the new one is whole."""
    with replacing(Path(path)) as scratch:
        as_dataset(field).to_netcdf(scratch, engine="h5netcdf")
