"""What a variable's attributes say of its numbers: their packing, their valid range, their unit and their method."""

import re
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.base import limits
from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.text import plain
from engine.base.wording import say

if TYPE_CHECKING:
    import xarray

_AMOUNTS = {r"mm|mil+imet(?:er|re)s?|(?:kg|kilograms?|l)(?:m-2|/m2|/?meters?-?2)": 1.0, r"m|met(?:er|re)s?": 1000.0}
_AMOUNTS |= {r"cm|centimet(?:er|re)s?": 10.0, r"in|inch(?:es)?": 25.4, r"(?:0\.1|1/10|tenths?(?:ofa?)?)mm": 0.1}
_IN_A_DAY = {"s|secs?|seconds?": 86400.0, "min|minutes?": 1440.0, "h|hrs?|hours?": 24.0, "d|dy|days?": 1.0}
_WATER = re.compile(r"\(?\b(of )?(liquid )?water([ _]equivalent)?\)?|\bh2o\b|\blwe\b")
_SIGNS = str.maketrans("⁻−¹²·_", "--12  ")
_TOTALS = {"sum", "mean", "point", "accumulation", "accumulated", "accumulate", "total", "average", "avg"}
_UNWRITTEN = {"i2": -32767, "u2": 65535, "i4": -2147483647, "u4": 4294967295}  # NetCDF's default fill values
_NO_RAIN_MM, _RARE_MM = 2000, 300
_ABSURD = 1e15  # its default for floats is above this, as are most other fills


def text(variable: Any, attribute: str) -> str:
    """An attribute as text; empty if there is none."""
    value = variable.attrs.get(attribute, "")
    value = value.ravel()[0] if isinstance(value, np.ndarray) and value.size == 1 else value
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip("\0 ")


def rain_unit(units: str) -> tuple[float, bool] | None:
    """What turns an amount into mm, or a rate into mm a day; and whether it is a rate. None if the unit is unknown."""
    words = _WATER.sub("", units.lower().translate(_SIGNS)).replace(" per ", "/")
    words = re.sub(r"[\s^*(){}\[\]]|(?<!0)\.", "", re.sub(r"/\s*\(\s*m\W*2[ .*]*(?=[a-z])", "/m2/", words))
    words = re.sub(r"^kg([a-z]+-1)m-2$", r"kgm-2\1", words)
    for amount, factor in _AMOUNTS.items():
        if re.fullmatch(f"(?:{amount})(?:/(?:time)?step)?", words):
            return factor, False
        for time, count in _IN_A_DAY.items():
            if found := re.fullmatch(rf"(?:{amount})(?:/([1-9]\d?)?-?(?:{time})|([1-9]\d?)?(?:{time})-1)", words):
                return factor * count / int(found[1] or found[2] or 1), True
    return None


def find(data: "xarray.Dataset", attribute: str, values: tuple[str, ...], names: tuple[str, ...] = ()) -> Any:
    """The first variable whose attribute has one of these values, or else with one of these names; or None."""
    marked = [each for each in data.variables.values() if text(each, attribute) in values]
    named = [each for name in names for key, each in data.variables.items() if plain(str(key)) == name]
    return next(iter(marked + named), None)


def _attribute(attrs: Any, key: str, stored: np.dtype, meant: np.dtype) -> Array:
    """An attribute's numbers. One of the variable's own type is unsigned if the variable is."""
    value = np.ravel(attrs.get(key, []))
    if value.dtype.kind in "SUO":
        found = re.findall(r"[-+]?\d+\.?\d*(?:[eE][-+]?\d+)?", " ".join(map(str, value)))
        return np.array(found, float)
    return value.astype(meant) if (value.dtype.kind, value.itemsize) == (stored.kind, stored.itemsize) else value


def unpack(raw: Array, attrs: Any) -> tuple[Array, int]:
    """Stored numbers as what they stand for, with NaN for the missing; and how many lay outside the valid range.

    The range is of the stored numbers, as CF has it, unless it is in decimals and they are packed whole numbers.
    """
    stored = raw.dtype
    if stored.kind == "i" and str(attrs.get("_Unsigned")).lower() == "true":
        raw = raw.astype(f"u{stored.itemsize}")
    fill, absent, scale, offset, both, least, most = (
        _attribute(attrs, key, stored, raw.dtype)
        for key in (
            "_FillValue",
            "missing_value",
            "scale_factor",
            "add_offset",
            "valid_range",
            "valid_min",
            "valid_max",
        )
    )
    with np.errstate(all="ignore"):
        values = raw.astype(float)
        for factor in scale[:1]:
            values = values * float(str(factor))  # by way of its digits, a single-precision 0.1 is 0.1
        for shift in offset[:1]:
            values = values + float(str(shift))
        missing = ~(np.abs(values) < (_ABSURD if raw.dtype.kind == "f" else 9e18))
        for code in (*fill, *absent) if len(fill) else (*absent, _UNWRITTEN.get(raw.dtype.str[1:], np.nan)):
            missing |= raw == (raw.dtype.type(code) if raw.dtype.kind == "f" else code)
        outside = np.zeros(raw.shape, bool)
        for sign, edges in ((-1, both[:1] if len(both) == 2 else least), (1, both[1:] if len(both) == 2 else most)):
            for edge in edges[:1]:
                if raw.dtype.kind != "f" and edges.dtype.kind == "f" and len(scale) + len(offset):
                    outside |= sign * (values - edge) > 1e-6 * max(abs(edge), *np.abs(offset), 0)
                    if sign > 0 and edge >= _NO_RAIN_MM:  # then it is of the packed numbers after all
                        outside |= (raw > edge) & ((values > _RARE_MM) | (raw == np.iinfo(raw.dtype).max))
                else:
                    edge = raw.dtype.type(edge) if raw.dtype.kind == "f" else edge
                    outside |= raw > edge if sign > 0 else raw < edge
    return np.where(missing | outside, np.nan, values), int((outside & ~missing).sum())


def numbers(name: str, variable: Any) -> Array:
    """The values of a coordinate. Its valid range is ignored: that is often left over from another convention."""
    if variable.size > limits.MAX_COORDINATES:
        raise limits.TooLarge(
            say(
                "{name} has a coordinate of over {most:,} values. Cut out a part.",
                name=name,
                most=limits.MAX_COORDINATES,
            )
        )
    raw = variable.to_numpy()
    attrs = {key: value for key, value in variable.attrs.items() if not str(key).startswith("valid_")}
    if raw.dtype.kind in "iu" and "_FillValue" not in attrs and raw.itemsize <= 2:
        attrs["_FillValue"] = np.nan
    return unpack(raw, attrs)[0]


def time_methods(variable: Any, axes: tuple[Any, ...]) -> list[str]:
    """What `cell_methods` says was done along time, whose dimensions are `axes`."""
    entries = re.findall(
        r"((?:\w+ ?:\s*)+)(\w+)", re.sub(r"\(.*?\)", "", text(variable, "cell_methods")[:1000]).lower()
    )
    names = {"time", "t", "day", *(str(axis).lower() for axis in axes)}
    return [method for over, method in entries if names & set(re.findall(r"\w+", over))]


def check_total(name: str, key: str, methods: list[str]) -> None:
    """Refuse a maximum, or any other statistic from which the rain that fell cannot be told."""
    if other := [method for method in methods if method not in _TOTALS]:
        raise PluviscopeError(
            say(
                "In {name}, {key} is a '{method}' over time, and not a total. Give the total or the mean rate of "
                "each step.",
                name=name,
                key=key,
                method=other[0].replace("_", " "),
            )
        )
