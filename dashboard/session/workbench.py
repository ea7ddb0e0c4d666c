"""What a visitor has loaded on the Data page, and what they have mended, masked and chosen."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import param

import engine
from dashboard.session.task import Task
from engine.base import limits
from engine.base.inputs import InputFile
from engine.base.progress import Progress, silent
from engine.base.source import Source
from engine.base.wording import say
from engine.gauges.formats.pieces import Answers, Question
from engine.gauges.formats.reader import read_days_and_hours, read_files
from engine.gauges.readings import as_date, parse_day
from engine.gauges.records import Records
from engine.projects.adding import added, added_hours
from engine.projects.choices import Choices
from engine.projects.project import Project

_Read = tuple[engine.Readings, Records | None]


def _read(
    files: list[InputFile], answers: Answers, earlier: engine.Readings, base: _Read | None, progress: Progress = silent
) -> tuple[_Read, bool] | list[Question]:
    """The gauges, and whether the files only placed the `earlier` ones. Any others are added to the `base`."""
    found = read_days_and_hours(files, Source(), answers, progress=progress, earlier=earlier)
    if isinstance(found, list):
        return found
    own = {name.split("/")[0] for gauge in found[0].gauges for name in gauge.files}
    lists = [file for file in files if not {file.name, file.name.removesuffix(".gz")} & own]
    if len(lists) == len(files) or base is None:
        return found, len(lists) == len(files)
    readings = added(base[0], found[0])
    for file in lists:  # they place the base's gauges too
        with suppress(engine.PluviscopeError):
            placed = read_files([file], Source(), answers, earlier=readings)
            readings = placed if isinstance(placed, engine.Readings) else readings
    return (readings, added_hours(base[1], found[1])), False


class Workbench(param.Parameterized):
    """A load that fails, or waits for an answer, changes nothing here."""

    readings = param.ClassSelector(
        class_=engine.Readings, doc="With mended coordinates, and blanks as they were explained."
    )
    blank = param.String("", doc="What the visitor has said that blank days mean, if anything.")
    report = param.ClassSelector(class_=engine.QualityReport, doc="Their flags; None until they are checked.")
    questions = param.Parameter((), doc="What the last files leave open.")
    masks = param.Parameter((), doc="The periods to take as missing.")
    left_out = param.Parameter(frozenset(), doc="The ids of the gauges not to use.")
    years = param.Parameter(doc="The first and last year to use.")
    complete = param.Number(0, doc="The least share of those years' days, in percent, that a gauge must have.")
    gauge = param.Integer(0, doc="The index of the gauge in view.")

    def __init__(self, readings: engine.Readings) -> None:
        super().__init__()
        self.loading, self.checking = Task("load"), Task("quality")
        self._pending: tuple[dict[str, InputFile], dict[tuple[str, str], str], bool] = {}, {}, False
        self._shown = False
        self.take(readings, own=False)

    def take(self, readings: engine.Readings, own: bool = True) -> None:
        """Start again from these gauges. They are her `own` unless the server or the sidebar offered them."""
        self.restore(Project(readings), own)

    def restore(self, project: Project, own: bool = True, files: Mapping[str, InputFile] | None = None) -> None:
        """Start again from a project's gauges and choices. Its `files` are given if they are at hand."""
        readings, choices = project.readings, project.choices
        self.beginning, self.own = object(), own  # the first tells this work from the one before
        self.hourly, self.file_names, self._files = project.hourly, choices.files, dict(files or {})
        self._base: _Read | None = (readings, project.hourly) if choices.files and not files else None
        self._answers = {(file, option): answer for file, option, answer in choices.answers}
        self._typed, self._days = dict(choices.places), (choices.first, choices.last)
        explained = choices.explained(readings)
        first, last = (
            as_date(parse_day(day, False)).year if day else year
            for day, year in zip(self._days, explained.years, strict=True)
        )
        chosen = {"masks": choices.masks, "left_out": frozenset(choices.left_out), "complete": choices.complete}
        years = max(first, explained.years[0]), min(last, explained.years[1])
        self._show(readings, explained, blank=choices.blank, years=years, gauge=0, **chosen)

    @property
    def choices(self) -> Choices:
        """As a project keeps them. A project's first or last day stands while its year is the chosen one."""
        first, last = (
            day if day and as_date(parse_day(day, False)).year == year else f"{year:04d}"
            for day, year in zip(self._days, self.years, strict=True)
        )
        answers = tuple((*key, answer) for key, answer in self._answers.items())
        mended = dict(self._typed), self.blank, self.masks, tuple(sorted(self.left_out))
        return Choices(self.file_names, answers, *mended, first, last, float(self.complete))

    def _show(self, readings: engine.Readings, explained: engine.Readings | None = None, **others: Any) -> None:
        self.as_written = readings
        explained = explained or Choices(blank=others.get("blank", self.blank)).explained(readings)
        self.param.update({"readings": explained, "report": None, "questions": (), "years": explained.years, **others})
        if self._shown:
            self.check()

    def check(self) -> None:
        """Check the readings, now and whenever they change. That waits until a page shows their flags."""
        self._shown = True
        self.checking.start(partial(engine.check_gauges, self.readings), partial(setattr, self, "report"))

    def load(self, dropped: Sequence[InputFile], adding: bool) -> None:
        """Read files: by themselves, or with those dropped before, also those that wait for an answer."""
        before = self._files | (self._pending[0] if self.questions else {})
        files = {**(before if adding else {}), **{file.name: file for file in dropped}}
        try:
            limits.check_size(
                say("What was dropped"), sum(len(f.content) for f in files.values()), limits.MAX_UPLOAD_BYTES
            )
        except engine.PluviscopeError as error:
            self.loading.problem = str(error)
            return
        again = {"", *(file.name for file in dropped)}
        answers = {key: value for key, value in self._answers.items() if adding and key[0] not in again}
        self._load(files, answers, adding)

    def answer(self, answers: Mapping[tuple[str, str], str]) -> None:
        """Read the waiting files again, with answers by file and option."""
        files, before, adding = self._pending
        self._load(files, {**before, **answers}, adding)

    def _load(self, files: dict[str, InputFile], answers: dict[tuple[str, str], str], adding: bool) -> None:
        base = self._base if adding else None

        def arrived(found: tuple[_Read, bool] | list[Question]) -> None:
            if isinstance(found, list):
                self._pending, self.questions = (files, answers, adding), tuple(found)
                return
            (readings, hourly), only_places = found
            if not (only_places or base or self._files.keys() & files.keys()):
                choices = Choices(tuple(files), tuple((*key, answer) for key, answer in answers.items()))
                self.restore(Project(readings, choices=choices, hourly=hourly), files=files)
                return
            more = only_places or base is not None
            self.own, self._files = True, self._files | files if more else files
            self._answers = self._answers | answers if more else answers
            self.file_names = tuple(dict.fromkeys((*(self.file_names if more else ()), *files)))
            self.hourly = self.hourly if only_places else hourly
            self._base = (self._base and (readings, self.hourly)) if only_places else base
            self._extend(readings)

        self.questions = ()
        work = partial(_read, list(files.values()), Answers(by_file=answers), self.as_written, base)
        self.loading.start(work, arrived)

    def _extend(self, found: engine.Readings) -> None:
        """Take readings that build on the present ones, and keep what was typed, masked and chosen."""
        ids = [gauge.id for gauge in found.gauges]
        found = found.located({station: place for station, place in self._typed.items() if station in ids})
        masks, gauge = tuple(mask for mask in self.masks if mask.station in ids), self.in_view.id
        years = {"years": self.years} if found.span == self.as_written.span else {}
        asked = [{gauge.id for gauge in each.gauges if gauge.wet_only} for each in (found, self.as_written)]
        blank = self.blank * (asked[0] == asked[1])  # an answer holds only for the gauges that it was given for
        self._show(found, None, blank=blank, masks=masks, gauge=ids.index(gauge) if gauge in ids else 0, **years)

    def fetch(self, name: str) -> None:
        """Read a catalogue data set, which is downloaded if it is not on disk."""
        self.loading.start(
            partial(engine.fetch, name), lambda _: self.loading.start(partial(engine.read_gauges, name), self.take)
        )

    @property
    def in_view(self) -> engine.Gauge:
        """The gauge whose record is shown."""
        return self.readings.gauges[self.gauge]

    def move(self, latitude: float, longitude: float) -> None:
        """Give the gauge in view these coordinates, and check again."""
        self._typed[self.in_view.id] = latitude, longitude
        self._show(self.as_written.located({self.in_view.id: (latitude, longitude)}), years=self.years)

    def explain_blanks(self, meaning: str) -> None:
        """Take blank days as dry or as missing, and check again."""
        self._show(self.as_written, blank=meaning, years=self.years)

    def report_on(self, chosen: engine.Readings) -> engine.QualityReport | None:
        """The checks that are at hand, if the `chosen` readings are the very ones that were checked."""
        every = sum(gauge.placed for gauge in chosen.gauges) == len(self.readings.gauges)
        same = every and not self.masks and chosen.span == self.readings.span and not chosen.source.gridded
        return self.report if same else None

    def chosen(self) -> engine.Readings:
        """The masked readings of the chosen gauges and years."""
        return self.choices.selected(self.readings)
