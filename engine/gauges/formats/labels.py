"""What column headings mean, in English, Portuguese and Spanish. All are compared in their `plain` form."""

import re
import unicodedata
from functools import lru_cache

ID: tuple[str, ...] = (
    "station",
    "stationid",
    "id",
    "code",
    "stationcode",
    "staid",
    "gauge",
    "gaugeid",
    "site",
    "siteid",
    "codigo",
)
ID += ("codigoestacao", "estacaocodigo", "cdestacao", "codigoestacion", "indicativo", "estacao", "estacion", "posto")
NAME = ("name", "stationname", "staname", "nome", "nombre", "dcnome", "nomeestacao")
LATITUDE = ("latitude", "lat", "latitud", "vllatitude")
LONGITUDE = ("longitude", "lon", "long", "lng", "longitud", "vllongitude")
ELEVATION = ("elevation", "elev", "altitude", "altitud", "alt", "hght", "height", "vlaltitude", "elevacion", "elevacao")
DATE = ("date", "data", "fecha", "datum", "datamedicao", "datetime", "timestamp", "datahora", "time", "day", "dia")
YEAR, MONTH, DAY = (
    ("year", "ano", "anos", "anio", "yr", "yyyy"),
    ("month", "mes", "meses", "mo", "mm"),
    ("day", "dia", "dd"),
)
VALUE = ("value", "valor", "amount", "total", "reading")
CONTEXT = {
    *ID,
    *NAME,
    *LATITUDE,
    *LONGITUDE,
    *ELEVATION,
    *DATE,
    *YEAR,
    "month",
    "mes",
    "doy",
    "hour",
    "hora",
    "unnamed0",
}

_RAIN = re.compile(r"precip|prcp|rain|chuva|lluvia|pluvi|^(rr|pr|pp|ppt|prec|pcp|p)(mm|in)?$|^mm$")
_ABOUT = re.compile(r"flag|attributes|qual|status|qc|numerode|dias|days|prob|type")
_WEATHER = re.compile(
    r"^t(max|min|avg|mean|med|obs|x|n|g)$|temp(?!e$|le)|humid|umid|humed|wind(?!sor|h)|vento|viento|press[aiu]|presion"
    r"|^snow(fall|depth)?$|snwd|insol|radia|evap|sunshine|^(rh|ur|awnd)$"
)
_UNITS = {
    "tenth-mm": re.compile(r"tenth|d[eé]cim|0[.,]1 ?mm|1/10"),
    "inch": re.compile(r"(?<![a-z])(inch(es)?|pulg\w*|poleg\w*)|[(\[_ ]in[)\]]?$"),
    "cm": re.compile(r"(?<![a-z])cm(?![a-z])"),
    "mm": re.compile(r"(?<![a-z])(mm|mil+[ií]met\w*)(?![a-z])"),
}


@lru_cache(maxsize=4096)
def plain(label: str) -> str:
    """A heading in lower case, without accents, punctuation or a unit in brackets."""
    letters = unicodedata.normalize("NFKD", re.sub(r"[(\[].*", "", label)).casefold()
    return re.sub(r"[^a-z0-9]", "", letters)


def is_rain(label: str) -> bool:
    """Whether a plain heading speaks of an amount of rain."""
    return bool(_RAIN.search(label)) and not _ABOUT.search(label)


def is_other_weather(label: str) -> bool:
    """Whether a plain heading speaks of another element, or of a reading's quality."""
    return bool(_WEATHER.search(label) or (_RAIN.search(label) and _ABOUT.search(label)) or label in ("flag", "qc"))


def stated_unit(heading: str) -> str | None:
    """The unit of rain that a heading names, if any."""
    return next((unit for unit, pattern in _UNITS.items() if pattern.search(heading.lower())), None)
