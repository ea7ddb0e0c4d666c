"""Reading any mix of files: each one's format is detected, and a file that cannot be used does not stop the others."""

import gc
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from engine.base import limits
from engine.base.errors import PluviscopeError, listing
from engine.base.inputs import InputFile, Unpacker
from engine.base.progress import Progress, silent
from engine.base.source import Source
from engine.base.wording import say, say_n
from engine.gauges.blanks import MEANINGS
from engine.gauges.formats import steps
from engine.gauges.formats.arrays import collector
from engine.gauges.formats.joining import Gazetteer, check_piece, join
from engine.gauges.formats.pieces import Ambiguous, Answers, Piece, Question
from engine.gauges.formats.services.ana import read_ana
from engine.gauges.formats.services.funceme import read_funceme
from engine.gauges.formats.services.inmet import read_inmet
from engine.gauges.formats.services.noaa import read_dly, read_noaa_csv
from engine.gauges.formats.services.receipt import Receipt
from engine.gauges.formats.stations import read_station_list
from engine.gauges.formats.tables.reading import read_table
from engine.gauges.formats.text import Document
from engine.gauges.readings import Readings, blank_question, left_out
from engine.gauges.records import Records, daily_records, hourly_records

_SERVICES = (read_funceme, read_ana, read_inmet, read_dly, read_noaa_csv)
"""The formats that are no ordinary tables. Each reader returns None for a file that is not its own."""


@contextmanager
def _no_collection() -> Iterator[None]:
    """The garbage collector would scan a large table's rows again and again, which doubles the time to read it."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextmanager
def _previewed(document: Document) -> Iterator[None]:
    """A question about a text file comes with its first rows."""
    try:
        yield
    except Ambiguous as error:
        raise Ambiguous(replace(error.question, preview=document.preview())) from None


@dataclass
class _Load:
    answers: Answers
    pieces: list[Piece] = field(default_factory=list)
    gazetteer: Gazetteer = field(default_factory=Gazetteer)
    tables: list[Document] = field(default_factory=list)  # read last, when every list of stations is known
    questions: list[Question] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    ids: set[str] = field(default_factory=set)
    receipts: list[Receipt] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.arrays = collector.Collector(self.answers, self.notes)

    def attempt(self, name: str, read: Callable[[], list[Piece] | None]) -> None:
        try:
            with _no_collection():
                pieces = read()
            if pieces is not None:
                for piece in pieces:
                    check_piece(piece)
                if not any(np.isfinite(piece.rain).any() for piece in pieces):
                    raise PluviscopeError(say("{name} holds no readings: every day is missing.", name=name))
                self.pieces += pieces
                self.ids.update(piece.place.id for piece in pieces if not piece.named_by_file)
                limits.check_extent(len(self.ids))
        except Ambiguous as error:
            self.questions.append(error.question)
        except limits.TooLarge:
            raise
        except PluviscopeError as error:
            self.skipped.append(str(error))

    def read(self, file: InputFile) -> list[Piece] | None:
        if file.problem:
            raise PluviscopeError(file.problem)
        if file.content.startswith(collector.MARKS):
            self.arrays.add(file)
            return None
        if receipt := Receipt.read(file.content):
            self.receipts.append(receipt)
            self.notes += receipt.notes
            return None
        document = Document(file.name, file.content, file.sheet)
        with _previewed(document):
            for reader in _SERVICES:
                if (pieces := reader(document, self.answers)) is not None:
                    return pieces
        if not self.list_stations(document):
            self.tables.append(document)
        return None

    def list_stations(self, document: Document) -> bool:
        self.assumed += [document.name] * document.assumed
        places = read_station_list(document)
        self.gazetteer.add(places or ())
        return places is not None

    def read_table(self, document: Document) -> list[Piece]:
        with _previewed(document):
            return read_table(document, self.answers, lambda heading: bool(self.gazetteer.find(heading)), self.notes)


def _natural(file: str) -> list[object]:
    return [int(part) if k % 2 else part for k, part in enumerate(re.split(r"(\d{1,18})", file))]


def _gather(given: Iterable[Path | InputFile], answers: Answers, stations: Path | None, progress: Progress) -> _Load:
    load, unpacker = _Load(answers), Unpacker()
    for count, file in enumerate(unpacker.unpack(given)):
        if count % 10 == 0:
            progress(0.8 * unpacker.done, say("Reading the files"))
        load.attempt(file.name, partial(load.read, file))
    for name, read in load.arrays.records():
        load.attempt(name, read)
    if stations is not None:
        files = list(Unpacker().unpack([stations]))
        if problems := [file.problem for file in files if file.problem]:
            raise PluviscopeError(problems[0])
        if not sum(load.list_stations(Document(file.name, file.content)) for file in files):
            raise PluviscopeError(
                say("{name} needs a header with the columns station, latitude and longitude.", name=stations.name)
            )
    for count, document in enumerate(load.tables):
        progress(0.8 + 0.15 * count / len(load.tables), say("Reading the tables"))
        load.attempt(document.name, partial(load.read_table, document))
    return load


def read_files(
    given: Iterable[Path | InputFile],
    source: Source,
    answers: Answers,
    stations: Path | None = None,
    progress: Progress = silent,
    earlier: Readings | None = None,
) -> Readings | Sequence[Question]:
    """The gauges in files, folders and archives; or the questions that must be answered first.

    Files that hold only lists of stations place the `earlier` gauges.
    """
    return _readings(_gather(given, answers, stations, progress), source, earlier)


def _hourly(load: _Load) -> list[Piece]:
    return [piece for piece in load.pieces if not piece.daily and steps.usual_step(piece.times) <= 3600]


def _hourly_notes(load: _Load, hourly: list[Piece]) -> list[str]:
    notes = [*dict.fromkeys(load.notes), *map(left_out, load.skipped)]
    if daily := [piece.place.id for piece in load.pieces if piece not in hourly]:
        notes.append(say("Left out, as daily among hourly records: {names:list}.", names=listing(daily)))
    return notes


def read_days_and_hours(
    given: Iterable[Path | InputFile],
    source: Source,
    answers: Answers,
    stations: Path | None = None,
    progress: Progress = silent,
    earlier: Readings | None = None,
) -> tuple[Readings, Records | None] | list[Question]:
    """What `read_files` gives, and beside it the hours of the gauges that have them, with their blanks unexplained."""
    load = _gather(given, answers, stations, progress)
    notes = _hourly_notes(load, hourly := _hourly(load))
    if not isinstance(found := _readings(load, source, earlier), Readings):
        return list(found)
    try:
        return found, hourly_records(hourly, load.gazetteer, found.source, notes) if hourly else None
    except limits.TooLarge:
        words = say("The hours are too many to keep. Only their daily totals are kept.")
        return replace(found, notes=(*found.notes, words)), None


def with_blank_hours(records: Records, blank: str | None) -> Records | Sequence[Question]:
    """Hourly records with their blanks as they were explained; or the question, if they raise it."""
    if not (asked := records.wet_only) or blank == "missing":
        return records
    words = say(
        "The hours of {names:list} have many gaps and almost no zeros. Were the blanks dry, or missing?",
        names=listing(asked),
    )
    return records.dried() if blank else [Question("", "blank", words, MEANINGS)]


def read_record_files(
    given: Iterable[Path | InputFile],
    source: Source,
    answers: Answers,
    stations: Path | None = None,
    progress: Progress = silent,
) -> Records | Sequence[Question]:
    """The same as `read_files` at the gauges' own step: hourly if any file has steps of an hour or less."""
    load = _gather(given, answers, stations, progress)
    if not (hourly := _hourly(load)) or load.questions:
        found = _readings(load, source, None)
        if not isinstance(found, Readings):
            return found
        words = blank_question(found.gauges)
        return [Question("", "blank", words, MEANINGS)] if words else daily_records(found)
    records = hourly_records(hourly, load.gazetteer, source, _hourly_notes(load, hourly))
    return with_blank_hours(records.within(answers.box), answers.given("", "blank"))


def _readings(load: _Load, source: Source, earlier: Readings | None) -> Readings | Sequence[Question]:
    if load.questions:
        return load.questions
    if load.assumed:
        files_named = listing(dict.fromkeys(load.assumed))
        load.notes.append(
            say(
                "Not UTF-8, so read as Windows-1252: {names:list}. If names look wrong, save as UTF-8.",
                names=files_named,
            )
        )
    gauges = join(sorted(load.pieces, key=lambda piece: _natural(piece.file)), load.gazetteer, load.notes)
    if not gauges and earlier and not load.skipped and any(load.gazetteer.find(each.id) for each in earlier.gauges):
        return replace(earlier, gauges=tuple(map(load.gazetteer.placed, earlier.gauges)))
    if not gauges:
        reasons, more = load.skipped[:2], len(load.skipped) - 2
        reasons += [
            say_n("{n:d} more file cannot be used either.", "{n:d} more files cannot be used either.", more)
        ] * (more > 0)
        raise PluviscopeError(" ".join(reasons) or say("There are no readings here. Give a file of daily rain."))
    if load.receipts and not source.credit:
        days = {station: day for receipt in load.receipts for station, day in receipt.days.items()}
        source = replace(source, credit=Receipt(days=days).credit)
    readings = Readings(gauges, load.arrays.described(source), tuple(dict.fromkeys(load.notes)), tuple(load.skipped))
    limits.check_extent(len(gauges), int((readings.span[1] - readings.span[0]).astype(int)))
    return load.answers.applied(readings)
