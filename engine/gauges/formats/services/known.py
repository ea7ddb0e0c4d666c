"""What is known of services whose files are ordinary tables. Headings are in their `plain` form."""

from dataclasses import dataclass, field

from engine.gauges.formats.text import Table


@dataclass(frozen=True)
class Service:
    """A table that has all the headings in `signs`.

    Its rain is the first column of `rain` that it has, in `unit` unless that is None. `trace` is its code for a trace
    or for no rain. `doubted` and `summed` each have a column, and a pattern for the cells there that mark a reading as
    unusable or as the total of several days. `means` has our own heading for any of the service's that we would not
    know.
    """

    title: str
    signs: str
    rain: str
    unit: str | None = None
    trace: float | None = None
    doubted: tuple[str, str] = ("", "")
    summed: tuple[str, str] = ("", "")
    means: dict[str, str] = field(default_factory=dict)


_CANADA_DOUBTED, _CANADA_SUMMED = "[CL]", "[AF]"  # the amount is uncertain; it is accumulated

SERVICES = (
    Service("ECA&D", "date qrr", "rr", "tenth-mm", doubted=("qrr", "[1-9]")),
    Service("ECA&D", "date souid", "rr", "tenth-mm"),
    Service("KNMI", "stn yyyymmdd", "rh rd", "tenth-mm", trace=-1),
    Service("DWD", "stationsid messdatum", "rs rsk r1 rws10", "mm"),
    Service("Météo-France", "numposte nomusuel", "rr rr1", "mm"),
    Service("CEMADEN", "codestacao datahora valormedida", "valormedida", "mm"),
    Service("BMKG", "tanggal rr", "rr", "mm"),
    Service("FMI", "timezone precipitationamount", "precipitationamount", trace=-1),
    Service("FMI", "observationstation precipitationamount", "precipitationamount", trace=-1),
    Service("NASA POWER", "prectotcorr", "prectotcorr"),
    Service(
        "Environment Canada",
        "climateid datetime",
        "totalprecip precipamount",
        doubted=("totalprecipflag", _CANADA_DOUBTED),
        summed=("totalprecipflag", _CANADA_SUMMED),
    ),
    Service(
        "Environment Canada",
        "climateidentifier localdate",
        "totalprecipitation precipamount",
        "mm",
        doubted=("totalprecipitationflag", _CANADA_DOUBTED),
        summed=("totalprecipitationflag", _CANADA_SUMMED),
        means={"x": "longitude", "y": "latitude"},
    ),
)


def find_service(table: Table) -> Service | None:
    """The service that a table comes from, if it is a known one."""
    return next((each for each in SERVICES if set(each.signs.split()) <= set(table.labels)), None)
