"""The reader of NOAA's Oceanic Niño Index."""

from pathlib import Path

_SEASONS = ("DJF", "JFM", "FMA", "MAM", "AMJ", "MJJ", "JJA", "JAS", "ASO", "SON", "OND", "NDJ")


def read_oni(folder: Path) -> dict[tuple[int, int], float]:
    """The anomaly in °C by year and month. Each three-month mean belongs to its middle month."""
    rows = [line.split() for line in (folder / "oni.ascii.txt").read_text(encoding="ascii").splitlines()[1:]]
    return {(int(year), _SEASONS.index(season) + 1): float(anomaly) for season, year, _, anomaly in filter(None, rows)}
