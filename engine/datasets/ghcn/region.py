"""A region's gauges made ready to fit: downloaded into the cache, read, cut to their best years and checked."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from engine.base.errors import listing
from engine.base.files import make_folder, prune
from engine.base.inputs import InputFile
from engine.base.limits import MEGABYTE
from engine.base.progress import Progress, silent, within
from engine.base.source import Source
from engine.base.wording import say
from engine.datasets.ghcn import gauges
from engine.datasets.ghcn.choice import Choice, Years, best_years
from engine.datasets.ghcn.inventory import STATIONS, is_fresh, store
from engine.gauges.formats.pieces import Answers
from engine.gauges.formats.reader import read_files
from engine.gauges.formats.services.receipt import RECEIPT, Receipt
from engine.gauges.quality.report import QualityReport, check_gauges
from engine.gauges.readings import Readings

MOST_KEPT_BYTES = 500 * MEGABYTE
_FEWEST_SOUND = 3
_NEARLY_AS_GOOD = 0.9


@dataclass(frozen=True, eq=False)
class Gathered:
    """`readings` of every year; the `years` to fit; the ids to leave out; and the checks of what is then left."""

    readings: Readings
    years: Years
    left_out: frozenset[str]
    report: QualityReport


def _files(choice: Choice, progress: Progress) -> list[Path | InputFile]:
    """Gauges that came within the last 30 days are not asked for again."""
    make_folder(folder := store())
    paths = {station: gauges.file_of(folder, station) for station in choice.gauges.labels()}
    until = choice.gauges.last_years()

    def is_short(station: str) -> bool:
        return gauges.ends_early(paths[station].read_bytes(), until[station])

    kept = {each for each, path in paths.items() if is_fresh(path) and gauges.is_whole(folder, each)}
    lacking = {station: year for station, year in until.items() if station not in kept or is_short(station)}
    failed, _ = gauges.download_gauges(lacking, folder, gauges.EVERY_YEAR, progress)
    if not (paths := {station: path for station, path in paths.items() if gauges.is_whole(folder, station)}):
        raise gauges.none_came(failed)
    days = {station: gauges.day_of(path) for station, path in paths.items()}
    failed = {station: why for station, why in failed.items() if station not in days}
    receipt = Receipt(days=days, failed=failed, short=tuple(filter(is_short, paths)))
    listed = "\n".join(choice.gauges.station_lines())
    return [InputFile(RECEIPT, receipt.text().encode()), InputFile(STATIONS, listed.encode()), *paths.values()]


def _recording(readings: Readings) -> np.ndarray:
    """Gauge-years of readings in each year. Stretches in which only the wet days were written down count for little."""
    first, last = readings.years
    counts = np.zeros(last - first + 1)
    for gauge in readings.gauges:
        days, weight = gauge.start + np.arange(len(gauge.rain)), np.isfinite(gauge.rain) / 365.25
        for flag in gauge.wet_only:
            weight[(days >= np.datetime64(flag.start)) & (days <= np.datetime64(flag.end))] *= 0.01
        counts += np.bincount(days.astype("datetime64[Y]").astype(int) + 1970 - first, weight, len(counts))
    return counts


def _settled(readings: Readings, listed: Years, typed: bool) -> tuple[Years, str]:
    """NOAA's list knows nothing of gaps, so the years that it suggested stand only if the readings bear them out."""
    start, counts = readings.years[0], _recording(readings)

    def part(years: Years) -> np.ndarray:
        return counts[max(years[0] - start, 0) : max(years[1] - start + 1, 0)]

    best = best_years(start, counts)
    if typed and part(listed).any():
        return listed, say(
            "The years {first}–{last} were chosen at download, as you asked.", first=listed[0], last=listed[1]
        )
    if part(listed).sum() >= _NEARLY_AS_GOOD * part(best).sum() and len(part(listed)) > listed[1] - listed[0]:
        best = listed
    words = say(
        "The years {first}–{last} were chosen at download, because these gauges share them best.",
        first=best[0],
        last=best[1],
    )
    if best != listed:
        words += " " + say("Their readings have gaps in {first}–{last}.", first=listed[0], last=listed[1])
    return best, words


def gather(choice: Choice, title: str, typed: bool = False, *, progress: Progress = silent) -> Gathered:
    """Download the chosen gauges. If its years were not `typed`, they may give way to better ones."""
    try:
        files = _files(choice, lambda fraction, words: progress(0.8 * fraction, words))
        readings = read_files(files, Source(title), Answers(), progress=within(progress, 0.8, 0.9, say("Reading them")))
    finally:
        prune(store().parent, "*/*.dly", MOST_KEPT_BYTES)
    assert isinstance(readings, Readings)  # these files leave no question open
    years, words = _settled(readings, choice.years, typed)
    notes, chosen = (
        [f"{words} " + say("The Data page can change them.")],
        readings.chosen(None, str(years[0]), str(years[1])),
    )
    doubtful = {gauge.id: gauge.name for gauge in chosen.gauges if gauge.wet_only}
    if len(chosen.gauges) - len(doubtful) < _FEWEST_SOUND:
        doubtful = {}  # the user is asked what their blanks mean
    if doubtful:
        chosen = chosen.chosen([gauge.id for gauge in chosen.gauges if gauge.id not in doubtful])
        notes.append(
            say(
                "Left out at download, because they report almost only wet days: {names:list}. They would make heavy "
                "rain seem too frequent.",
                names=listing(doubtful.values()),
            )
        )
    report = check_gauges(chosen, progress=within(progress, 0.9, 1, say("Checking them")))
    return Gathered(replace(readings, notes=(*notes, *readings.notes)), years, frozenset(doubtful), report)
