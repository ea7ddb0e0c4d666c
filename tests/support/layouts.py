"""One gauge's known rain, written in a layout that is drawn at random."""

from typing import NamedTuple

import numpy as np
import pandas as pd

MONTHS = {
    "en": ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"],
    "pt": ["Jan", "Fev", "Mar", "Abr", "Mai", "Jun", "Jul", "Ago", "Set", "Out", "Nov", "Dez"],
    "de": ["Jan", "Feb", "Mär", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"],
    "fr": ["Janv", "Févr", "Mars", "Avr", "Mai", "Juin", "Juil", "Août", "Sept", "Oct", "Nov", "Déc"],
}
_WORDS = {
    "en": "Date Year Month Day Rainfall Temperature Latitude Longitude",
    "pt": "Data Ano Mês Dia Precipitação Temperatura Latitude Longitude",
    "de": "Datum Jahr Monat Tag Niederschlag Lufttemperatur Breite Länge",
    "fr": "Date Année Mois Jour Pluie Température Latitude Longitude",
}
_DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%Y%m%d", "%d.%m.%Y", "%d-%b-%Y", "%Y/%m/%d", "%Y-%m-%dT07:00:00Z"]
_SHAPES = [
    "date",
    "date",
    "date",
    "parts",
    "day of year",
    "month rows",
    "days by months",
    "year blocks",
    "across",
    "hours",
]


class Written(NamedTuple):
    content: bytes
    start: np.datetime64
    rain: np.ndarray
    tolerance: float
    place: tuple


def known_rain(days, rng):
    return ((rng.random(days) < 0.35) * (0.2 + rng.exponential(9, days))).round(1)


def _tall(shape, days, cells, words, heading, rng):
    """A row for each day, with or without other columns on either side of the rain."""
    date, year, month, day, _, warmth = words[:6]
    columns = {
        "date": {date: days.strftime(str(rng.choice(_DATES)))},
        "parts": dict([(year, days.year), (month, days.month), (day, days.day)][:: rng.choice([1, -1])]),
        "day of year": {year: days.year, "DOY": days.day_of_year},
    }[shape]
    others = [(heading, cells), (warmth, rng.integers(5, 30, len(days))), ("QC", ["ok"] * len(days))]
    others = [others[k] for k in rng.permutation(rng.integers(1, 4))]
    rows = [*zip(*columns.values(), *(values for _, values in others), strict=True)]
    return [[*columns, *(name for name, _ in others)], *rows[:: rng.choice([1, 1, -1])]]


def _calendar(shape, days, cells, words, names, filler):
    _, year, month, day = words[:4]
    known, years = (
        dict(zip(zip(days.year, days.month, days.day, strict=True), cells, strict=True)),
        sorted(set(days.year)),
    )
    if shape == "month rows":
        rows = [[y, m, *(known.get((y, m, d), filler) for d in range(1, 32))] for y in years for m in range(1, 13)]
        return [[year, month, *range(1, 32)], *rows]
    blocks = {y: [[d, *(known.get((y, m, d), filler) for m in range(1, 13))] for d in range(1, 32)] for y in years}
    if shape == "days by months":
        return [[year, day, *names], *([y, *row] for y in years for row in blocks[y])]
    return [row for y in years for row in ([f"{year} {y}"], [day, *names], *blocks[y], ["Total", *[99] * 12], [])]


def random_file(rng):
    language, shape, separator = rng.choice(list(_WORDS)), rng.choice(_SHAPES), rng.choice([",", ";", "\t", "|", " "])
    length = 20 if shape == "hours" else rng.integers(90, 500)
    days, rain, words = (
        pd.date_range(f"{rng.integers(1950, 2020)}-11-13", periods=length),
        known_rain(length, rng),
        _WORDS[language].split(),
    )
    rain[1 + rng.choice(length - 2, 3)] = np.nan
    unit, per_mm, digits = [("mm", 1, 1), ("mm", 1, 1), ("0.1 mm", 10, 0), ("inches", 1 / 25.4, 3)][rng.integers(4)]
    mark = "," if separator in ";\t" and rng.random() < 0.5 else "."
    absent = rng.choice(["NA", "-999", "-99.9", "-", *[""] * (separator != " ")])
    cells = [absent if np.isnan(mm) else f"{mm * per_mm:.{digits}f}".replace(".", mark) for mm in rain]
    in_heading = shape in ("date", "parts", "day of year", "hours") and rng.random() < 0.6
    heading = f"{words[4]} ({unit})" if in_heading else words[4]
    if shape == "across":
        rows = [["Station", *days.strftime("%Y-%m-%d")], ["Hill", *cells]]
    elif shape == "hours":
        wet = rng.integers(4, size=length)
        rows = [[words[0], "Time", heading]]
        rows += [
            [f"{d:%Y-%m-%d}", f"{6 * k:02d}:00", c if k == w else 0]
            for d, c, w in zip(days, cells, wet, strict=True)
            for k in range(4)
        ]
    elif shape in ("date", "parts", "day of year"):
        rows = _tall(shape, days, cells, words, heading, rng)
    else:
        rows = _calendar(shape, days, cells, words, MONTHS[language], absent)
    place = rng.uniform(-60, 60, 2).round(3) if rng.random() < 0.5 else (np.nan, np.nan)
    above = ["Weather office of the hills", "Printed on 03/04/2021 at 10:15", "", "=" * 20][: rng.integers(5)]
    above += [] if in_heading else [f"{words[4]} in {unit}"]
    pattern = rng.choice(["{}: {}", "# {} = {}", f"{{}}{separator}{{}}"])
    above += [pattern.format(*pair) for pair in zip(words[6:], place, strict=True) if not np.isnan(place[0])]
    below = ["", "Source: the office, 12 High Street", "Not checked since 2021-03-04."][: rng.integers(4)]
    end = separator * (separator == ";" and rng.random() < 0.3)
    lines = [*above, *[""] * rng.integers(2), *(separator.join(map(str, row)) + end for row in rows), *below]
    content = rng.choice(["\n", "\r\n"]).join(lines).encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return Written(
        content, days[0].to_datetime64().astype("datetime64[D]"), rain, 0.013 * (unit == "inches") + 1e-9, place
    )
