"""What must hold of a project that comes from a file, beyond the types of its values."""

import math

from engine.base import limits
from engine.base.arrays import Array
from engine.base.inputs import TIFF_MARKS
from engine.base.seeds import check_seed
from engine.gauges.blanks import MEANINGS
from engine.gauges.readings import Readings, make_mask, parse_day
from engine.gauges.records import Records
from engine.geography.geometry import check_place
from engine.projects.choices import Choices
from engine.projects.plain import expect
from engine.projects.project import Project, Settings


def _check_outline(outline: Array | None) -> None:
    expect(outline is None or (outline.dtype.kind == "f" and outline.shape[1:] == (2,) and len(outline) > 1), "a line")


def _check_readings(readings: Readings) -> None:
    gauges, (first, last) = readings.gauges, readings.span
    expect(len({gauge.id for gauge in gauges}) == len(gauges), "each gauge once")
    expect(all(gauge.rain.ndim == 1 and gauge.blank in ("", *MEANINGS) for gauge in gauges), "a gauge's days")
    limits.check_extent(len(gauges), int((last - first).astype(int)))
    expect(readings.years, "years of the calendar")
    for written in filter(None, (gauge.written for gauge in gauges)):
        expect(written.unknown.dtype.kind == "M" and written.first <= written.last, "the days that were written")
        limits.check_extent(1, int((written.last - written.first).astype(int)))
    _check_outline(readings.outline)


def _check_hours(hours: Records) -> None:
    gauges, steps = hours.rain.shape
    expect(hours.step_hours == 1 and steps and not steps % 24 and len(set(hours.ids)) == gauges, "whole days of hours")
    expect(all(each.shape == (gauges,) for each in (hours.latitude, hours.longitude, hours.altitude)), "their places")
    limits.check_extent(gauges, steps // 24)


def _check_choices(choices: Choices, readings: Readings) -> None:
    ids = {gauge.id for gauge in readings.gauges}
    expect(choices.blank in ("", *MEANINGS) and 0 <= choices.complete <= 100, "a meaning and a percentage")
    expect(all(mask.station in ids for mask in choices.masks), "masks of its own gauges")
    for mask in (*choices.masks, *readings.masks):
        make_mask(mask.station, mask.start, mask.end)
    for day in filter(None, (choices.first, choices.last)):
        parse_day(day, False)


def _check_settings(settings: Settings) -> None:
    expect(0 < settings.threshold < math.inf, "a threshold")
    expect(settings.terrain in ("auto", "on", "off"), "a choice of terrain")
    check_seed(settings.seed or 0)
    for place in filter(None, (settings.place, *settings.pins)):
        check_place(*place[:2])
    expect(all(len(pin) > 1 and all(map(math.isfinite, pin)) for pin in settings.pins), "pins")


def check_project(project: Project) -> None:
    """Raise a ValueError, a TypeError or a PluviscopeError if it could not have been made by Pluviscope."""
    _check_readings(project.readings)
    _check_choices(project.choices, project.readings)
    _check_settings(project.settings)
    if project.hourly is not None:
        _check_hours(project.hourly)
    if (network := project.explored) is not None:
        limits.check_extent(len(network.stations), network.rain.shape[1] - 1)
        _check_outline(network.outline)
    # GDAL takes other formats too, and some of those name files for it to open.
    expect(all(content.startswith(TIFF_MARKS) for content in project.rasters.values()), "GeoTIFF")
