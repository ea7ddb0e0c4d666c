"""DATA, with the options that say how to read it and which part of it to use."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, TypeVar

import click
import numpy as np
from click.core import ParameterSource

import engine
from dashboard.cli import options, terminal
from engine.base.errors import unknown_name
from engine.datasets.sources import make_project, project_file
from engine.gauges.blanks import MEANINGS
from engine.gauges.formats.pieces import DATE_ORDERS, UNIT_CHOICES
from engine.gauges.readings import make_mask
from engine.geography.boxes import Box
from engine.projects.project import Project
from engine.projects.store import read_settings

T = TypeVar("T")


def _masks(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> tuple[engine.Mask, ...]:
    parts = [text.rsplit(":", 2) for text in given]
    if any(len(each) != 3 for each in parts):
        raise engine.PluviscopeError("Give --mask as ID:FROM:TO, such as s5:2021-11:2022-12.")
    return tuple(make_mask(station, first, last) for station, first, last in parts)


def _box(context: click.Context, option: click.Parameter, text: str | None) -> Box | None:
    return None if text is None else Box.of(text)


@dataclass(frozen=True)
class Data:
    """What was typed."""

    names: tuple[str, ...]
    stations: Path | None
    units: str | None
    date_order: str | None
    column: str | None
    blank: str | None
    box: Box | None
    gauges: tuple[str, ...]
    first: str | None
    last: str | None
    complete: float
    masks: tuple[engine.Mask, ...]

    @property
    def has_options(self) -> bool:
        """Whether any option was given."""
        return any(getattr(self, each.name) for each in fields(self)[1:])

    def _through(self, read: Callable[..., T]) -> T:
        answers = {"units": self.units, "date_order": self.date_order, "column": self.column, "blank": self.blank}
        with terminal.progress_bar(lines=False) as progress:
            return read(self.names, stations=self.stations, box=self.box, progress=progress, **answers)

    def read(self) -> engine.Readings:
        """The chosen gauges and days."""
        readings = self._through(engine.read_gauges)
        if path := project_file(self.names):
            terminal.tell("Note", _unused_settings(path))
        readings = readings.masked(self.masks) if self.masks else readings
        if self.gauges or self.first or self.last or self.complete:
            return readings.chosen(self.gauges or None, self.first, self.last, self.complete)
        return readings

    def project(self) -> Project:
        """All the gauges and days, with the masks and the choice among them kept apart, so that they can be undone."""
        project = self._through(make_project)
        choices, ids = project.choices, [gauge.id for gauge in project.readings.gauges]
        if unknown := [each for each in (*self.gauges, *(mask.station for mask in self.masks)) if each not in ids]:
            raise unknown_name("gauge", unknown[0], ids)
        project = project.with_choices(
            masks=tuple(dict.fromkeys((*choices.masks, *self.masks))),
            left_out=tuple(sorted(set(ids) - set(self.gauges))) if self.gauges else choices.left_out,
            first=self.first or choices.first,
            last=self.last or choices.last,
            complete=self.complete or choices.complete,
        )
        project.chosen()  # refuses a choice that leaves nothing
        return project

    def to_serve(self) -> engine.Readings | Project:
        """A project whole, and any other DATA as `read` gives it."""
        if not project_file(self.names):
            from dashboard.session import networks

            whole = len(self.names) == 1 and not self.has_options and self.names[0] in networks.public_names()
            return networks.public_readings(self.names[0]) if whole else self.read()  # links would read it again
        from dashboard.session.opening import ready  # loads the models

        return ready(self.project())


def _unused_settings(path: Path) -> list[str]:
    """A command must not seem to follow a setting of the page that it does not."""
    settings, context = read_settings(path), click.get_current_context(silent=True)
    saved = {"threshold": settings.threshold, "model": settings.model, "covariates": settings.covariates}
    saved["terrain"] = settings.terrain
    flags = {"threshold": "--threshold", "model": "--model", "covariates": "--covariate", "terrain": "--terrain"}
    return [
        f"On the page, this project has {' '.join(f'{flags[name]} {each}' for each in np.atleast_1d(value))}. "
        "A command takes only its gauges and days from a project, so give that option to have the same here."
        for name, value in saved.items()
        if context and value and context.get_parameter_source(name) is ParameterSource.DEFAULT
        if value != context.params[name] and not (name == "model" and isinstance(context.params[name], tuple))
    ]


reading = options.together(
    click.option("--stations", type=options.FILE, help="A list of coordinates, if not stations.csv beside the rain."),
    click.option("--units", type=click.Choice(list(UNIT_CHOICES)), help="For files that do not state their unit."),
    click.option("--date-order", type=click.Choice(list(DATE_ORDERS)), help="For dates that fit either way."),
    click.option("--column", metavar="NAME", help="The column of rain, if several could be; or 'all'."),
    click.option("--blank", type=click.Choice(list(MEANINGS)), help="What a blank, a dash or an absent date means."),
    click.option(
        "--box", metavar="S,W,N,E", callback=_box, help="Use only the gauges or grid cells inside, in degrees."
    ),
)


def data(required: bool = True) -> options.Decorator:
    """Gives a command a `Data` as its argument `data`."""

    def gather(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def run(**given: Any) -> None:
            command(data=Data(*(given.pop(each.name) for each in fields(Data))), **given)

        return run

    return options.together(
        click.argument("names", metavar="DATA..." if required else "[DATA]...", nargs=-1, required=required),
        reading,
        click.option("--gauge", "gauges", multiple=True, metavar="ID", help="Use only this gauge. May repeat."),
        click.option("--from", "first", metavar="DATE", help="The first year, month or day to use."),
        click.option("--to", "last", metavar="DATE", help="The last one."),
        click.option(
            "--complete",
            type=click.FloatRange(0, 100),
            default=0,
            metavar="PERCENT",
            help="Use only gauges this complete.",
        ),
        click.option("--mask", "masks", multiple=True, metavar="ID:FROM:TO", callback=_masks, help="Take as missing."),
        gather,
    )
