"""Quality checks in plain words, shared by the Data page and the command line."""

from engine import Flag, QualityReport

TITLES = {
    "negative": "Negative value",
    "impossible": "Impossible value",
    "implausible": "Implausible value",
    "duplicate-dates": "Duplicate dates",
    "repeated-value": "Repeated value",
    "repeated-month": "Repeated month",
    "blank-days": "Dry days left blank",
    "false-zeros": "Zeros for missing",
    "multi-day-total": "Multi-day total",
    "synoptic-reports": "Made from synoptic reports",
    "out-of-line": "Out of line with neighbours",
    "low-readings": "Only low readings",
    "unit": "Wrong unit",
    "code": "Code read as rain",
    "running-total": "Running total",
    "copied-gauge": "Copy of another gauge",
    "last-digits": "Odd last digits",
    "zero-coordinates": "Zero coordinates",
    "swapped-coordinates": "Swapped coordinates",
    "coordinates": "Wrong coordinates",
}


def when(flag: Flag) -> str:
    """A flag's days."""
    if flag.start is None:
        return "whole record"
    return str(flag.start) if flag.start == flag.end else f"{flag.start} to {flag.end}"


def summary(report: QualityReport) -> str:
    """How many gauges are in doubt."""
    flagged, count = sum(bool(each.flags) for each in report.stations), len(report.stations)
    if not flagged:
        return "The checks flag the network, but no single gauge." if report.flags else "The checks flag nothing."
    gauges = "the gauge" if count == 1 else f"{flagged} of the {count} gauges"
    return f"The checks flag {gauges}{', and the network as a whole' * bool(report.flags)}."
