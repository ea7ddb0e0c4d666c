"""Quality checks in plain words, shared by the Data page and the command line."""

from dashboard.words.language import number, tr
from engine import Flag, QualityReport
from engine.base.wording import say

TITLES = {
    "negative": say("Negative value"),
    "impossible": say("Impossible value"),
    "implausible": say("Implausible value"),
    "duplicate-dates": say("Duplicate dates"),
    "repeated-value": say("Repeated value"),
    "repeated-month": say("Repeated month"),
    "blank-days": say("Dry days left blank"),
    "false-zeros": say("Zeros for missing"),
    "multi-day-total": say("Multi-day total"),
    "synoptic-reports": say("Made from synoptic reports"),
    "out-of-line": say("Out of line with neighbours"),
    "low-readings": say("Only low readings"),
    "unit": say("Wrong unit"),
    "code": say("Code read as rain"),
    "running-total": say("Running total"),
    "copied-gauge": say("Copy of another gauge"),
    "last-digits": say("Odd last digits"),
    "zero-coordinates": say("Zero coordinates"),
    "swapped-coordinates": say("Swapped coordinates"),
    "coordinates": say("Wrong coordinates"),
}


def when(flag: Flag) -> str:
    """A flag's days."""
    if flag.start is None:
        return tr("whole record")
    return (
        number(str(flag.start), "date")
        if flag.start == flag.end
        else tr("{start:date} to {end:date}", start=flag.start, end=flag.end)
    )


def summary(report: QualityReport) -> str:
    """How many gauges are in doubt."""
    flagged, count = sum(bool(each.flags) for each in report.stations), len(report.stations)
    if not flagged:
        return (
            tr("The checks flag the network, but no single gauge.") if report.flags else tr("The checks flag nothing.")
        )
    if count == 1:
        return (
            tr("The checks flag the gauge, and the network as a whole.")
            if report.flags
            else tr("The checks flag the gauge.")
        )
    if report.flags:
        return tr(
            "The checks flag {flagged:,} of the {count:,} gauges, and the network as a whole.",
            flagged=flagged,
            count=count,
        )
    return tr("The checks flag {flagged:,} of the {count:,} gauges.", flagged=flagged, count=count)
