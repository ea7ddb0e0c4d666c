"""What column headings mean, in English, Portuguese and Spanish. The lists hold their `plain` form."""

import re
import unicodedata

from engine.base.text import plain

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
HOUR = ("hour", "hora", "hr", "horautc", "time")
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

ELEMENT = ("element", "elemento", "variable", "variavel", "parameter", "datatype")

_RAIN = re.compile(r"(daily|total)?(rain(fall)?|prcp|chuvas?|lluvias?)(mm|in|total|sum|diaria)?|(precip|pluvi)[a-z]*")
_SHORT_RAIN = re.compile(r"(rr|pr|pp|ppt|prec|pcp|p)(mm|in)?|mm")
_ABOUT = re.compile(r"flags?|attributes|quali[a-z]*|calidad|status|qc|numero|dias|days|prob[a-z]*|type|period")
_WEATHER = re.compile(
    r"t(emp)?(max|min|avg|mean|med|obs)[a-z]*|t[xng]|temp|temperatur[a-z]*|(humid|umid|humed|insol|radia|evap)[a-z]*"
    r"|wind(speed)?|vi?ento|pressure|pressao|presion|snow(fall|depth)?|snwd|sunshine|rh|ur|awnd"
)
_UNITS = {
    "tenth-mm": re.compile(r"tenth|d[eé]cim|0[.,]1 ?mm|1/10"),
    "inch": re.compile(r"(?<![a-z])(inch(es)?|pulg\w*|poleg\w*)|[(\[_ ]in[)\]]?$"),
    "cm": re.compile(r"(?<![a-z])cm(?![a-z])"),
    "mm": re.compile(r"(?<![a-z])(mm|mil+[ií]met\w*)(?![a-z])"),
}


def _has(word: re.Pattern[str], heading: str) -> bool:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"[(\[].*", "", unicodedata.normalize("NFKD", heading)))
    return any(map(word.fullmatch, re.findall("[a-z]+", parted.encode("ascii", "ignore").decode().lower())))


def is_rain(heading: str) -> bool:
    """Whether a heading speaks of an amount of rain."""
    return (_has(_RAIN, heading) or bool(_SHORT_RAIN.fullmatch(plain(heading)))) and not _has(_ABOUT, heading)


def is_other_weather(heading: str) -> bool:
    """Whether a heading speaks of another element, or of a reading's quality."""
    about = _has(_ABOUT, heading) and (_has(_RAIN, heading) or bool(_ABOUT.fullmatch(plain(heading))))
    return _has(_WEATHER, heading) or about


def stated_unit(heading: str) -> str | None:
    """The unit of rain that a heading names, if any."""
    return next((unit for unit, pattern in _UNITS.items() if pattern.search(heading.lower())), None)
