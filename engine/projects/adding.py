"""Adding newly read gauges to those of a project, whose own files are no longer at hand."""

from dataclasses import replace

import numpy as np

from engine.base import limits
from engine.base.errors import listing
from engine.base.wording import say
from engine.gauges.readings import Gauge, Readings, Written
from engine.gauges.records import Records


def _written(gauge: Gauge) -> Written:
    return gauge.written or Written(gauge.start, gauge.end, np.empty(0, "datetime64[D]"))


def _one_gauge(old: Gauge, new: Gauge) -> tuple[Gauge, bool]:
    """Both records as one, and whether they disagree on any day."""
    first, last = min(old.start, new.start), max(old.end, new.end)
    before, after = old.over(first, last), new.over(first, last)
    one, other = _written(old), _written(new)
    placed = new if new.placed else old
    gauge = replace(
        placed,
        name=old.name if new.name == new.id else new.name,
        start=first,
        rain=np.where(np.isnan(after), before, after),
        covariates={**old.covariates, **new.covariates},
        files=tuple(dict.fromkeys(old.files + new.files)),
        flags=tuple(dict.fromkeys(old.flags + new.flags)),
        written=Written(min(one.first, other.first), max(one.last, other.last), np.union1d(one.unknown, other.unknown)),
        blank=min(old.blank, new.blank),
    )
    return gauge, bool((np.abs(before - after) > 0).any())


def added(old: Readings, new: Readings) -> Readings:
    """Gauges of the same id become one. Where both have a reading, the new one stands, and a note says so."""
    gauges, changed = {gauge.id: gauge for gauge in old.gauges}, []
    (first, _), (_, last) = min(old.span, new.span), max(old.span, new.span, key=lambda span: span[1])
    limits.check_extent(len(gauges.keys() | {gauge.id for gauge in new.gauges}), int((last - first).astype(int)))
    for gauge in new.gauges:
        gauges[gauge.id], differs = _one_gauge(gauges[gauge.id], gauge) if gauge.id in gauges else (gauge, False)
        changed += [gauge.id] * differs
    words = say(
        "On some days the added files differ from the project at {names:list}. The added readings stand.",
        names=listing(changed),
    )
    notes = tuple(dict.fromkeys((*old.notes, *new.notes, *[words] * bool(changed))))
    doubts = tuple(dict.fromkeys(old.doubts + new.doubts))
    source = replace(old.source, gridded=old.source.gridded or new.source.gridded)
    return replace(old, gauges=tuple(gauges.values()), source=source, notes=notes, skipped=new.skipped, doubts=doubts)


def added_hours(old: Records | None, new: Records | None) -> Records | None:
    """The same for hours."""
    if old is None or new is None:
        return old or new
    ids, start = tuple(dict.fromkeys(old.ids + new.ids)), min(old.start, new.start)
    offsets = [24 * int((each.start - start).astype(int)) for each in (old, new)]
    hours = max(offsets[0] + old.rain.shape[1], offsets[1] + new.rain.shape[1])
    limits.check_size(say("This hourly record"), 8 * hours * len(ids), 8 * limits.MAX_GAUGE_DAYS)
    rain, places = np.full((len(ids), hours), np.nan), np.full((3, len(ids)), np.nan)
    for each, offset in zip((old, new), offsets, strict=True):
        rows, own = list(map(ids.index, each.ids)), np.array([each.latitude, each.longitude, each.altitude])
        within = rows, slice(offset, offset + each.rain.shape[1])
        rain[within] = np.where(np.isnan(each.rain), rain[within], each.rain)
        places[:, rows] = np.where(np.isnan(own), places[:, rows], own)
    latitude, longitude, altitude = places
    return Records(ids, latitude, longitude, altitude, start, 1, rain, old.source, old.notes + new.notes)
