"""Opening NetCDF and HDF5 safely. Nothing is read until it is asked for."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from engine.base import limits
from engine.base.cf.heaps import Guarded
from engine.base.errors import PluviscopeError, check_computer, listing
from engine.base.inputs import NETCDF_MARKS, InputFile
from engine.base.wording import say

if TYPE_CHECKING:
    import h5py
    import xarray

MARKS = NETCDF_MARKS
_DAMAGE = (OSError, LookupError, ValueError, TypeError, RuntimeError, ArithmeticError, AttributeError, MemoryError)
_RAW: dict[str, Any] = dict.fromkeys(
    ("mask_and_scale", "decode_times", "decode_timedelta", "decode_coords", "create_default_indexes", "cache"), False
)


def damaged(name: str) -> PluviscopeError:
    """The refusal of a file whose bytes cannot be read."""
    return PluviscopeError(say("{name} is damaged or cut short. Download it again.", name=name))


def _check_parts(name: str, root: "h5py.File") -> dict[str, int]:
    """The size of each array. HDF5 that refers to other files is refused: an upload could read the server's."""
    import h5py

    paths: list[bytes] = []
    root.id.links.visit(paths.append)  # an error within a callback would leave h5py's lock in disorder
    links = {path: root.get(path.decode(), getlink=True) for path in paths}
    hard = (root[path] for path, link in links.items() if isinstance(link, h5py.HardLink))
    arrays = [part for part in hard if isinstance(part, h5py.Dataset)]
    if any(isinstance(link, h5py.ExternalLink) for link in links.values()) or any(
        a.external or a.is_virtual for a in arrays
    ):
        raise PluviscopeError(
            say("{name} keeps some of its data in other files. Save it as one whole file.", name=name)
        )
    for array in arrays:
        chunk_bytes = math.prod(array.chunks or ()) * array.dtype.itemsize
        limits.check_size(say("Unpacked, one chunk of {name}", name=name), chunk_bytes, limits.MAX_CHUNK_BYTES)
        if array.dtype.kind in "OS":
            limits.check_size(
                say("Unpacked, the text of {name}", name=name), (array.size or 0) * max(array.dtype.itemsize, 8)
            )
        settings = array.id.get_create_plist()
        if not all(h5py.h5z.filter_avail(settings.get_filter(k)[0]) for k in range(settings.get_nfilters())):
            raise PluviscopeError(
                say("{name} is compressed in a way that needs a plug-in. Save it with zlib (deflate).", name=name)
            )
    return {array.name: array.size or 0 for array in arrays}


def _stream(file: InputFile) -> Guarded:
    source = file.source()
    return Guarded(source.open("rb") if isinstance(source, Path) else source)


def _checked_sizes(file: InputFile) -> dict[str, int]:
    import h5py

    with _stream(file) as stream, h5py.File(stream) as root:
        return _check_parts(file.name, root)


def _checked_group(file: InputFile) -> str:
    """The group that holds the largest array."""
    sizes = _checked_sizes(file)
    return max(sizes, key=sizes.__getitem__, default="").rpartition("/")[0]


@contextmanager
def opened_hdf5(file: InputFile) -> Iterator["h5py.File"]:
    """An HDF5 file that is whole. Whatever fails on it is told as damage."""
    import h5py

    try:
        with _stream(file) as stream, h5py.File(stream) as root:
            _check_parts(file.name, root)
            yield root
    except _DAMAGE as error:
        check_computer(file.name, error)
        raise damaged(file.name) from error


def _open(file: InputFile, stack: ExitStack) -> "xarray.Dataset":
    import xarray

    if file.content.startswith(b"CDF\5"):
        raise PluviscopeError(
            say("{name} is NetCDF of the kind CDF-5. Convert it: nccopy -k nc4 OLD.nc NEW.nc", name=file.name)
        )
    try:
        if file.content.startswith(b"CDF"):
            return xarray.open_dataset(file.source(), engine="scipy", **_RAW)
        group, stream = _checked_group(file) or None, stack.enter_context(_stream(file))
        return xarray.open_dataset(stream, engine="h5netcdf", group=group, phony_dims="sort", **_RAW)
    except _DAMAGE as error:
        check_computer(file.name, error)
        raise damaged(file.name) from error


@contextmanager
def opened(file: InputFile, holding: str) -> Iterator["xarray.Dataset"]:
    """The file's variables, still packed. What fails on their structure is told as its not `holding` what it should."""
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings(action="ignore"))
        data = stack.enter_context(_open(file, stack))
        try:
            yield data
        except OSError as error:
            check_computer(file.name, error)
            raise damaged(file.name) from error
        except _DAMAGE as error:
            check_computer(file.name, error)
            found = listing(f"{key}({', '.join(map(str, each.dims))})" for key, each in data.variables.items())
            raise PluviscopeError(
                say(
                    "{name} is NetCDF with the variables {found:list}, but their shapes or attributes are not those "
                    "of {holding:words} by the CF conventions. Export it again as CF NetCDF.",
                    name=file.name,
                    found=found,
                    holding=holding,
                )
            ) from error


def _as_tree(stream: Guarded) -> "xarray.DataTree":
    import xarray

    return xarray.open_datatree(stream, engine="h5netcdf", phony_dims="sort")


@contextmanager
def opened_fit(
    given: str | PathLike[str] | InputFile,
    key: str,
    newest: int,
    kind: str,
    mend: str,
    opener: Callable[[Guarded], Any] = _as_tree,
) -> Iterator[Any]:
    """A stored fit of some `kind`, whose attribute `key` holds its format. Whatever fails on it is told as damage."""
    if not isinstance(given, InputFile) and not Path(given).is_file():
        raise PluviscopeError(say("There is no file {name}.", name=given) + f" {mend}")
    name = given.name if isinstance(given, InputFile) else str(given)
    try:
        file = given if isinstance(given, InputFile) else InputFile(name, b"", path=Path(given))
        size = len(file.content) if file.path is None else file.path.stat().st_size
        # A fit is read whole. Its draws do not pack, so only its record can hold more values than the file has bytes.
        if sum(_checked_sizes(file).values()) > size + 1.1 * limits.MAX_GAUGE_DAYS:
            raise ValueError("it claims more values than it can hold")
        with _stream(file) as stream, opener(stream) as tree:
            if key not in tree.attrs:
                raise PluviscopeError(
                    say("{name} is a NetCDF file, but not a Pluviscope {kind:words}.", name=name, kind=kind)
                    + f" {mend}"
                )
            if (version := int(tree.attrs[key])) > newest:
                raise PluviscopeError(
                    say(
                        "{name} is in fit format {version:d}, and this Pluviscope reads up to {newest:d}. Upgrade it.",
                        name=name,
                        version=version,
                        newest=newest,
                    )
                )
            yield tree
    except _DAMAGE as error:
        check_computer(name, error)
        raise PluviscopeError(
            say("{name} is not a Pluviscope {kind:words}, or it is damaged.", name=name, kind=kind) + f" {mend}"
        ) from error
