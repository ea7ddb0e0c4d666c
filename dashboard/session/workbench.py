"""What a visitor has loaded on the Data page, and what they have mended, masked and chosen."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import param

import engine
from dashboard.session.task import Task
from engine.base import limits
from engine.base.inputs import InputFile
from engine.base.source import Source
from engine.gauges.formats.pieces import Answers, Question
from engine.gauges.formats.reader import read_files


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
        self._pending: tuple[dict[str, InputFile], dict[tuple[str, str], str]] = {}, {}
        self.as_written, self._shown = readings, False
        self.take(readings, own=False)

    def take(self, readings: engine.Readings, own: bool = True) -> None:
        """Start again from these gauges. They are her `own` unless the server or the sidebar offered them."""
        self.own = own
        self.files: dict[str, InputFile] = {}
        self._answers: dict[tuple[str, str], str] = {}
        self._typed: dict[str, tuple[float, float]] = {}
        self._show(readings, blank="", masks=(), left_out=frozenset(), complete=0, gauge=0)

    def _show(self, readings: engine.Readings, **others: Any) -> None:
        self.as_written, blank = readings, others.get("blank", self.blank)
        readings = readings.with_blanks(blank) if blank else readings
        fresh = {"report": None, "questions": (), "years": readings.years, **others}
        self.param.update(readings=readings, **fresh)
        if self._shown:
            self.check()

    def check(self) -> None:
        """Check the readings, now and whenever they change. That waits until a page shows their flags."""
        self._shown = True
        self.checking.start(partial(engine.check_gauges, self.readings), partial(setattr, self, "report"))

    def load(self, dropped: Sequence[InputFile], adding: bool) -> None:
        """Read files: by themselves, or with those dropped before, also those that wait for an answer."""
        before = self.files | (self._pending[0] if self.questions else {})
        files = {**(before if adding else {}), **{file.name: file for file in dropped}}
        try:
            limits.check_size("What was dropped", sum(len(f.content) for f in files.values()), limits.MAX_UPLOAD_BYTES)
        except engine.PluviscopeError as error:
            self.loading.problem = str(error)
            return
        names = {file.name for file in dropped}
        self._read(files, {key: value for key, value in self._answers.items() if adding and key[0] not in names})

    def answer(self, answers: Mapping[tuple[str, str], str]) -> None:
        """Read the waiting files again, with answers by file and option."""
        self._read(self._pending[0], {**self._pending[1], **answers})

    def _read(self, files: dict[str, InputFile], answers: dict[tuple[str, str], str]) -> None:
        def arrived(found: engine.Readings | Sequence[Question]) -> None:
            if not isinstance(found, engine.Readings):
                self._pending, self.questions = (files, answers), tuple(found)
                return
            own = {name.split("/")[0] for gauge in found.gauges for name in gauge.files}
            only_places = not any(name.removesuffix(".gz") in own or name in own for name in files)
            if only_places or self.files.keys() & files.keys():
                self._extend(found)
            else:
                self.take(found)
            self.own = True
            self.files = self.files | files if only_places else files
            self._answers = self._answers | answers if only_places else answers

        self.questions = ()
        work = partial(read_files, list(files.values()), Source(), Answers(by_file=answers), earlier=self.as_written)
        self.loading.start(work, arrived)

    def _extend(self, found: engine.Readings) -> None:
        """Take readings that build on the present ones, and keep what was typed, masked and chosen."""
        ids = [gauge.id for gauge in found.gauges]
        found = found.located({station: place for station, place in self._typed.items() if station in ids})
        masks, gauge = tuple(mask for mask in self.masks if mask.station in ids), self.in_view.id
        years = {"years": self.years} if found.span == self.as_written.span else {}
        asked = [{gauge.id for gauge in each.gauges if gauge.wet_only} for each in (found, self.as_written)]
        blank = self.blank * (asked[0] == asked[1])  # an answer holds only for the gauges that it was given for
        self._show(found, blank=blank, masks=masks, gauge=ids.index(gauge) if gauge in ids else 0, **years)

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

    def chosen(self) -> engine.Readings:
        """The masked readings of the chosen gauges and years."""
        masked = self.readings.masked(self.masks)
        ids = [gauge.id for gauge in masked.gauges if gauge.id not in self.left_out]
        return masked.chosen(ids, *(f"{year:04d}" for year in self.years), self.complete)
