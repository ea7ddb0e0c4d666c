"""What readers of CF NetCDF share: opening a file, and understanding its values, units and times."""

from engine.base.cf.files import MARKS, damaged, opened, opened_fit, opened_hdf5
from engine.base.cf.times import DAY_SECONDS, Times, dates_of, find_time, read_times
from engine.base.cf.values import check_total, find, numbers, rain_unit, text, time_methods, unpack

__all__ = [
    "DAY_SECONDS",
    "MARKS",
    "Times",
    "check_total",
    "damaged",
    "dates_of",
    "find",
    "find_time",
    "numbers",
    "opened",
    "opened_fit",
    "opened_hdf5",
    "rain_unit",
    "read_times",
    "text",
    "time_methods",
    "unpack",
]
