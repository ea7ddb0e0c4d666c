"""Which of a NetCDF file's variables is the rain."""

import re
from collections.abc import Mapping
from typing import Any

from engine.base import cf
from engine.gauges.formats import labels

_TOTAL_NAMES = re.compile(r"(lwe_)?(thickness_of_)?precipitation_(amount|flux|rate)")
_TOTAL_KEYS = {"pr", "tp", "precip", "precipitation", "prcp", "prate", "prect", "prectot", "prectotcorr", "apcp"}
_TOTAL_KEYS |= {"mtpr", "avg_tprate", "total_precipitation", "precipitationcal", "tot_prec", "pradjust"}
_PART_KEYS = {"prc", "prsn", "cp", "lsp", "sf", "precc", "precl", "rainc", "rainnc", "cprat"}
_PART = re.compile(r"snow|solid|frozen|hail|graupel|freezing|convective|large.scale|stratiform|grid.scale")
_ASIDE = re.compile(
    r"err(or)?\b|uncertain|\b(cnt|count|flags?|qc|num|number|std|stdev|stddev|spread|max|maximum|min|minimum)\b"
    r"|quality|probab|anomal|fraction|duration|precipitable|deviation|percentile|evapo"
)


def _rank(key: str, variable: Any) -> int | None:
    """0 for all that falls, 1 for what may be that, and None for anything else, such as snow or an error."""
    role, title, key = cf.text(variable, "standard_name"), cf.text(variable, "long_name").lower(), key.lower()
    if _ASIDE.search(key.replace("_", " ")) or re.match(r"\w+_\w+ \w+", role) or "anomal" in role + title:
        return None
    if _TOTAL_NAMES.fullmatch(role):
        return None if key in _PART_KEYS else 0
    if "_" in role and " " not in role:  # a standard name decides; CHIRPS has plain words there, which mislead
        return 1 if re.search("rainfall|precipitation", role) and not _PART.search(role) else None
    if key in _TOTAL_KEYS:
        return 0
    if key in _PART_KEYS or _PART.search(key) or _ASIDE.search(title):
        return None
    if _PART.search(title) and not re.search(r"\b(and|plus|including)\b|\+", title):
        return None
    return 1 if any(map(labels.is_rain, (key, role, title))) or key.startswith(("precip", "rain")) else None


def likeliest(variables: Mapping[str, Any]) -> list[str]:
    """The names with the best claim to be the rain. Total precipitation wins over its parts, and a known unit too."""
    ranks = {
        key: (cf.rain_unit(cf.text(each, "units")) is None, rank)
        for key, each in variables.items()
        if (rank := _rank(key, each)) is not None
    }
    return [key for key, rank in ranks.items() if rank == min(ranks.values())]
