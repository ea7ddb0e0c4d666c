"""Radar sequences: one file or many, in any of the formats, joined into one field."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.base import cf
from engine.base.arrays import Array
from engine.base.errors import PluviscopeError, listing
from engine.base.inputs import InputFile, Unpacker
from engine.base.progress import Progress, silent
from engine.base.source import Source
from engine.base.wording import say, say_n
from engine.cells.field import MAX_VALUES, Field, Lattice
from engine.cells.radar.frames import Frames, Wanted
from engine.cells.radar.hdf5 import read_hdf5
from engine.cells.radar.netcdf import read_netcdf

LEAST_WET_MM_H = 0.1
"""The paper's 0.01 mm in six minutes."""

_HEAVIEST_MM_H = 2000
_JITTER = 0.1  # of a step, that a frame may be early or late


def _slots(times: Array) -> tuple[Array, float]:
    """Each time's place in an even sequence, and that sequence's step in minutes."""
    if np.isnat(times).any() or not len(times):
        raise PluviscopeError(say("Some frames have no date, or there are none. Give frames in the standard calendar."))
    minutes = (times - times.min()) / np.timedelta64(60, "s")
    ordered = np.unique(minutes)
    if len(ordered) < 2:
        raise PluviscopeError(say("There is only one radar frame. Give a sequence: a folder, a zip or several files."))
    gaps = np.diff(ordered)
    usual = np.sort(gaps)[(len(gaps) - 1) // 2]
    counts = np.round(gaps / usual)
    step = round(60 * ordered[-1] / counts.sum()) / 60
    if (uneven := (np.abs(gaps / step - counts) > 2 * _JITTER) | (counts == 0)).any():
        after = np.unique(times)[uneven.argmax()]
        raise PluviscopeError(
            say(
                "The time steps are irregular: most are {usual:g} minutes, but {gap:g} pass after {time}. "
                "Give a stretch with one step; whole frames may be missing.",
                usual=usual,
                gap=gaps[uneven][0],
                time=after,
            )
        )
    return np.append(0, np.cumsum(counts)).astype(int)[np.searchsorted(ordered, minutes)], step


def _square(x: Array, y: Array) -> tuple[Array, Array, float]:
    """The columns and rows that make the pixels square, and their size."""
    sizes = [np.ptp(axis) / (len(axis) - 1) for axis in (x, y)]
    pixel, picks = float(max(sizes)), []
    for axis, size in zip((x, y), sizes, strict=True):
        count = round(len(axis) * size / pixel)
        picks.append(((np.arange(count) + 0.5) * len(axis) / count).astype(int))
    return picks[0], picks[1], round(pixel, 6)


def _where(part: Frames) -> list[float]:
    return [*part.x, *part.y, *(part.origin or (0, 0))]


def _joined(parts: list[Frames], source: Source, notes: list[str]) -> Field:
    first, times = parts[0], np.concatenate([part.times for part in parts]).astype("datetime64[s]")
    for part in parts:
        if part.values.shape[1:] != first.values.shape[1:] or not np.allclose(_where(part), _where(first), atol=1e-3):
            raise PluviscopeError(
                say(
                    "{name} has another grid than {other}. Give the frames of one radar.",
                    name=part.name,
                    other=first.name,
                )
            )
    (slots, step), (columns, rows, pixel) = _slots(times), _square(first.x, first.y)
    centre = float(first.x.mean()), float(first.y.mean())
    lattice = Lattice(len(columns), len(rows), int(slots.max()) + 1, pixel, step, centre)
    rain, filled, finest = np.full(lattice.shape, np.nan, np.float32), dict[int, str](), np.inf
    frames = ((part, k) for part in parts for k in range(len(part.times)))
    for slot, (part, k) in zip(slots.tolist(), frames, strict=True):
        hours = 1 if part.is_rate else np.nan_to_num(part.minutes[k], nan=step) / 60
        frame = part.values[k][np.ix_(rows, columns)] / np.float32(hours)
        frame[(frame < 0) | (frame > _HEAVIEST_MM_H)] = np.nan
        if slot in filled and not np.array_equal(rain[slot], frame, equal_nan=True):
            raise PluviscopeError(
                say(
                    "{name} and {other} differ at {time}. Leave one of them out.",
                    name=filled[slot],
                    other=part.name,
                    time=part.times[k],
                )
            )
        rain[slot], filled[slot], finest = frame, part.name, min(finest, frame.min(where=frame > 0, initial=np.inf))
    notes += dict.fromkeys(note for part in parts for note in part.notes)
    if longer := [each for part in parts for each in part.minutes if each > 1.5 * step]:
        notes.append(
            say(
                "Each frame covers {minutes:g} minutes, and one comes every {step:g}. Such running means blur the "
                "cells and lengthen their lives: give frames that do not overlap.",
                minutes=max(longer),
                step=step,
            )
        )
    if absent := lattice.frames - len(filled):
        notes.append(
            say_n(
                "{n:d} of the {frames:d} frames is absent, and counts as missing.",
                "{n:d} of the {frames:d} frames are absent, and count as missing.",
                absent,
                frames=lattice.frames,
            )
        )
    if (len(columns), len(rows)) != (len(first.x), len(first.y)):
        notes.append(say("The pixels were not square, so the nearest are taken every {km:.3g} km.", km=pixel))
    wet = max(LEAST_WET_MM_H, round(0.499 * float(finest), 4)) if np.isfinite(finest) else LEAST_WET_MM_H
    source = replace(source, simulated=any(part.simulated for part in parts))
    return Field(rain, lattice, source, times.min(), wet, tuple(notes), first.origin)


def read_radar_files(
    given: Iterable[Path | InputFile],
    source: Source,
    variable: str | None = None,
    units: str | None = None,
    progress: Progress = silent,
    zr: tuple[float, float] | None = None,
) -> Field:
    """Files, folders and archives as one field. Rain under half the radar's least reading, or 0.1 mm/h, is dry."""
    unpacker, parts, others = Unpacker(), list[Frames](), []
    for file in unpacker.unpack(given):
        progress(unpacker.done, say("Reading the frames"))
        if file.problem:
            raise PluviscopeError(file.problem)
        if file.content.startswith(cf.MARKS):
            wanted = Wanted(variable, units, zr, MAX_VALUES - sum(part.values.size for part in parts))
            own = None if file.content.startswith(b"CDF") else read_hdf5(file, wanted)
            parts.append(own or read_netcdf(file, wanted))
        else:
            others.append(file.name)
    if not parts:
        raise PluviscopeError(
            say("There is no radar among {names:list}. Give CF NetCDF, ODIM or KNMI HDF5.", names=listing(others))
            if others
            else say("There is no radar among these. Give CF NetCDF, ODIM or KNMI HDF5.")
        )
    left_out = say("Left out, as neither NetCDF nor HDF5: {names:list}.", names=listing(others))
    return _joined(parts, source, [left_out] if others else [])
