"""The formats and units in which files were read, as the Data page names them."""

from dashboard.words.language import tr


def format_name(kind: str) -> str:
    """A gauge's `format`. A service's own name stays as it is."""
    names = {
        "Table": tr("Table"),
        "Table, wide": tr("Table, a column for each gauge"),
        "Table, long": tr("Table, a row for each gauge and day"),
        "Table, a row a month": tr("Table, a row a month"),
        "Table, days by months": tr("Table, days by months"),
        "Table, days by years": tr("Table, days by years"),
        "Table, dates across": tr("Table, dates across"),
        "NetCDF grid": tr("NetCDF grid"),
        "GeoTIFF grid": tr("GeoTIFF grid"),
        "INMET hourly": tr("INMET hourly"),
        "INMET BDMEP, old layout": tr("INMET BDMEP, old layout"),
    }
    return names.get(kind, kind)


def unit_name(unit: str) -> str:
    """A gauge's `unit`, with how it was found out."""
    names = {"tenth-mm": tr("tenths of a mm"), "inch": tr("inches"), "hundredth-inch": tr("hundredths of an inch")}
    if (bare := unit.removesuffix(" (assumed)")) != unit:
        return tr("{unit} (assumed)", unit=names.get(bare, bare))
    if (bare := unit.removesuffix(" (from its digits)")) != unit:
        return tr("{unit} (from its digits)", unit=names.get(bare, bare))
    return names.get(unit, unit)
