"""What column headings mean, in the main languages and in services' codes. The lists hold their `plain` form."""

import re
import unicodedata
from functools import lru_cache

from engine.base.text import plain


def _forms(words: str) -> tuple[str, ...]:
    return tuple(map(plain, words.split()))


ID = _forms(
    """station stationid stationsid stationcode stationnumber stationno stationsnummer stationsnr climateid
    climateidentifier numposte staid stn stnid id code gauge gaugeid site siteid siteno locationid idwmo wmoid codigo
    codigoestacao estacaocodigo codestacao cdestacao codigoestacion codestacion idestacion indicativo estacao estacion
    posto poste codestation stazione codicestazione stasiun kodstacji stasjon станция 站号 区站号 지점"""
)
NAME = _forms(
    """name stationname stationsname stationsnamn staname sitename nome nombre dcnome nomeestacao nombreestacion nom
    nomusuel nomstation naam namn navn namastasiun nazwastacji 站名 地点名 지점명"""
)
LATITUDE = _forms(
    "latitude lat latitud vllatitude latitudine breite geobreite breitengrad lintang широта 纬度 緯度 위도"
)
LONGITUDE = _forms(
    "longitude lon long lng longitud vllongitude longitudine länge geolänge längengrad bujur долгота 经度 経度 경도"
)
ELEVATION = _forms(
    """elevation elev altitude altitud alt alti hght height vlaltitude elevacion elevacao elevasi höhe stationshöhe
    stationshoehe hoogte höjd quota altitudine"""
)
DATE = _forms(
    """date data fecha datum datamedicao messdatum localdate obsdate yyyymmdd aaaammjj aaaammjjhh tanggal tarih dato
    päivämäärä ngày дата 日期 年月日 日付 일시 날짜 representativtdygn datetime timestamp datahora fechahora
    zeitstempel time day dia tag jour giorno"""
)
YEAR = _forms("year ano anos anio yr yyyy aaaa jahr année an anno jaar tahun år vuosi rok yıl год 年 년")
MONTH = _forms(
    "month mes meses mo mm mon mnth monat mois mese maand bulan månad kuukausi kk miesiąc měsíc ay месяц 月 월"
)
DAY = _forms("day dia dd dy tag jour giorno dag hari tgl tanggal päivä pv dzień den gün день 日 일")
DAY_OF_YEAR = _forms("doy dayofyear yday julianday jday diajuliano")
HOUR = _forms("hour hora hr hh horautc time uhrzeit zeit stunde heure ora uur jam tid aika klo время 时 時")
MINUTE = _forms("minute minuto mi")
VALUE = _forms("value valor amount total reading datavalue valormedida valorobservado wert valeur valore waarde")
ELEMENT = _forms("element elemento variable variavel parameter parametro datatype elementid idparametro")
UNIT = _forms("unit units unidad unidade einheit unité unità eenheid enhet satuan")
CONTEXT = {
    *ID,
    *NAME,
    *LATITUDE,
    *LONGITUDE,
    *ELEVATION,
    *DATE,
    *YEAR,
    *DAY_OF_YEAR,
    *_forms("month mes monat mois hour hora minute unnamed0 index localyear localmonth localday"),
}
"""Headings of columns that say where and when, and hold no readings."""

_TOTAL = r"(precip|pluvi|niederschl|neerslag|nederb|nedb[oø]r|sademaara|opad|srazk|zrazk|csapadek|yag[iı]s|осадк)\w*"
_LIQUID = r"rain(fall)?|chuvas?|lluvias?|pluies?|pioggia|regen(menge)?|regn|(curah)?hujan|pluja|ploaie|βροχ\w*"
_RAIN = re.compile(rf"(daily|total|tages)?(({_LIQUID}|prcp|prectot\w*)(mm|in|total|sum|diaria)?|{_TOTAL})")
_UNSPACED_RAIN = re.compile("|".join(_forms("降水 降雨 雨量 강수량 ฝน مطر أمطار lượngmưa")))
_UNSPACED_WEATHER = re.compile(
    "|".join(_forms("積雪 积雪 降雪 気温 气温 氣溫 風速 风速 湿度 気圧 气压 日照 기온 풍속 습도 적설"))
)
_SHORT_RAIN = re.compile(r"(rrr?|pr|pp|ppt|prec|pcpn?|p|rf|rr24h?|tp)(mm|in)?|mm")
_ABOUT = re.compile(
    r"flags?|attributes|[qk][uv]ali[a-z]*|calidad|status|qc|numero|dias|days|prob[a-z]*|type|period|hours|horas"
    r"|dura[a-z]*|dauer|duree|duur|indicator|source|form|cover|count"
)
_DERIVED = re.compile(
    r"rate|intensi\w*|max\w*|normal\w*|anomal\w*|departure|accum\w*|acum\w*|cumul\w*|running|ytd|mtd|month\w*|mensu?al"
    r"|year\w*|ann?ual"
)
_WEATHER = re.compile(
    r"t(emp)?(max|min|avg|mean|med|obs)[a-z]*|t[xng]|temp|temperatur[a-z]*|(humid|umid|humed|insol|radia|evap)[a-z]*"
    r"|\w*temperatu+r|wind(speed)?|vi?ento|vent|pressure|pressao|presion|pression|luftdruck|\w*feuchte?|snow(fall|depth)?"
    r"|snwd|schnee\w*|neige|nieve|sneeuw\w*|sunshine|rh|ur|awnd|discharge|streamflow|flow|caudal|vazao|abfluss|debit|eto?"
)
_NOT_A_BOUND = r"(?<![<≤>])(?<![<≤>] )(?<!than )(?<!below )(?<!under )(?<!nearest )(?<!que )(?<!inferior a )"
_UNITS = {
    "tenth-mm": re.compile(
        rf"tenth|d[eé]cim[ao]s?\b|dixi[eè]me|zehntel|tiende|{_NOT_A_BOUND}(?<!\d)0[.,]1 ?mm|1/10(?!\d|/)"
    ),
    "hundredth-inch": re.compile(rf"hundredths? (of (an )?)?in|1/100 ?in|{_NOT_A_BOUND}(?<!\d)0\.01 ?in"),
    "inch": re.compile(r"(?<![a-z])(inch(es)?|pulg\w*|poleg\w*|pouces?)|[(\[_ ]in(/\w+)?\.?[)\]]?$"),
    "cm": re.compile(r"(?<![a-z])cm(?![a-z])"),
    "m": re.compile(r"[(\[]m[)\]]|_m$"),
    "mm": re.compile(r"(?<![a-z])(mm|мм|mil+[iíì]m[eè]t\w*|(kg|l)[ /.*]*m[\^*]*[-−]?[2²])(?![a-z])"),
}
_PER = {r"s|sec\w*": 1 / 3600, r"min\w*": 1 / 60, r"h|hr|hour|hora": 1.0, r"d|day|d[ií]a": 24.0}


@lru_cache(maxsize=4096)
def _words(heading: str) -> tuple[str, ...]:
    letters = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", re.sub(r"[(\[].*", "", heading[:300])))
    return tuple(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", letters).lower()))


def _has(word: re.Pattern[str], heading: str) -> bool:
    return any(map(word.fullmatch, _words(heading)))


def speaks_of_rain(text: str) -> bool:
    """Whether a heading or a sentence has a word for rain."""
    return _has(_RAIN, text) or bool(_UNSPACED_RAIN.search(plain(text)))


def is_rain(heading: str) -> bool:
    """Whether a heading speaks of an amount of rain, in a word or in a usual code."""
    return (speaks_of_rain(heading) or bool(_SHORT_RAIN.fullmatch(plain(heading)))) and not _has(_ABOUT, heading)


def is_liquid(heading: str) -> bool:
    """Whether a heading says rain, where another might say precipitation and so count melted snow too."""
    return _has(re.compile(_LIQUID), heading)


def is_derived(heading: str) -> bool:
    """Whether a heading speaks of a rate, a peak, a normal or a running total, rather than of one step's amount."""
    return _has(_DERIVED, heading) or bool(re.search("最大|最多|累計|累计", heading))


def is_other_weather(heading: str) -> bool:
    """Whether a heading speaks of another element, or of a reading's quality."""
    about = _has(_ABOUT, heading) and (speaks_of_rain(heading) or bool(_ABOUT.fullmatch(plain(heading))))
    return _has(_WEATHER, heading) or about or bool(_UNSPACED_WEATHER.search(plain(heading)))


def is_station_id(label: str) -> bool:
    """Whether a plain heading is one of `ID`, or ends like one, as 'Bureau station number' does."""
    return label in ID or bool(re.search(r"(station|gauge|site)(id|number|no|code)$", label))


def stated_unit(heading: str) -> str | None:
    """The unit of rain that a heading names, if any."""
    text = re.sub(r"(?<=[a-z])(?=In$|Inch|Mm$|MM$)|(?<=\w)\.(?=in$)", " ", heading).lower()
    return next((unit for unit, pattern in _UNITS.items() if pattern.search(text)), None)


def rate_hours(heading: str) -> float | None:
    """The hours that a rate is for: 1 for mm/h, and 24 for mm/day. None for an amount."""
    unit = r"(?:mm|in|inch|inches|m[\^*]*-?[2²])"
    return next(
        (
            hours
            for per, hours in _PER.items()
            if re.search(rf"{unit} ?(/ ?({per})\b|[ .]({per})\^?-1)", heading.lower())
        ),
        None,
    )
