"""The reader of NOAA's Oceanic Niño Index."""

import re
from pathlib import Path

from engine.base.errors import PluviscopeError
from engine.base.wording import say

FILE = "oni.ascii.txt"
_SEASONS = ("DJF", "JFM", "FMA", "MAM", "AMJ", "MJJ", "JJA", "JAS", "ASO", "SON", "OND", "NDJ")
_ROW = re.compile(rf"\s*({'|'.join(_SEASONS)})\s+(\d{{4}})\s+\d\d\.\d+\s+(-?[0-5]\.\d\d+)\s*")


def parse_oni(content: bytes) -> dict[tuple[int, int], float]:
    """The anomaly in °C by year and month. Each three-month mean belongs to its middle month."""
    lines, values, previous = content.decode("ascii", "replace").rstrip().splitlines(), {}, None
    if len(lines) < 2 or lines[0].split() != ["SEAS", "YR", "TOTAL", "ANOM"]:
        raise PluviscopeError(say("{file} does not begin with the heading SEAS YR TOTAL ANOM and a row.", file=FILE))
    for number, line in enumerate(lines[1:], 2):
        if (row := _ROW.fullmatch(line)) is None:
            raise PluviscopeError(
                say(
                    "{file}, line {number:,}: a season, a year, a temperature and its anomaly are due.",
                    file=FILE,
                    number=number,
                )
            )
        year, month = int(row[2]), _SEASONS.index(row[1]) + 1
        if previous not in (None, 12 * year + month - 1):
            raise PluviscopeError(
                say("{file}, line {number:,}: this season does not follow the one before.", file=FILE, number=number)
            )
        values[year, month], previous = float(row[3]), 12 * year + month
    return values


def read_oni(folder: Path) -> dict[tuple[int, int], float]:
    """The same, from the file in a folder."""
    return parse_oni((folder / FILE).read_bytes())
