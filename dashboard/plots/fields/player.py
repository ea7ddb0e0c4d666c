"""The player of rain fields, and the reel that it is sent. assets/player.js is its other half."""

import json
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import param
import shapely
from panel.custom import JSComponent

from dashboard import asset
from dashboard.plots.fields import rain_scale
from dashboard.words import cell_words
from engine.base.arrays import Array
from engine.cells.ellipses.simulation import shifts
from engine.cells.field import Field
from engine.geography import coast, geometry

_MOST_OUTLINES = 8000


class Reel(NamedTuple):
    """Fields on one grid, by title, and their bytes for the browser."""

    fields: dict[str, Field]
    packed: bytes


class Player(JSComponent):
    """Plays one field, or two side by side."""

    reel = param.Bytes(b"", doc="The length of a JSON header, the header, and then each film's bytes.")
    point = param.List([0, 0], doc="The chosen row and column.")

    _esm = asset("player.js").read_text(encoding="utf-8")
    _stylesheets = [asset("player.css").read_text(encoding="utf-8")]  # noqa: RUF012


def _pixels(field: Field, km: Array) -> list[list[float]]:
    grid = field.lattice
    return list(((km - [grid.x[0], grid.y[0]]) / grid.pixel_km).round(2).tolist())


def _ground(field: Field, outline: Array | None) -> list[list[list[float]]]:
    """Coasts, lakes and borders, where the field has a place."""
    if field.origin is None:
        return []
    (latitude, longitude), grid = field.origin, field.lattice
    tall = 1.2 * float(np.abs([*grid.x, *grid.y]).max()) / geometry.KM_PER_DEGREE
    wide = min(tall / max(math.cos(math.radians(abs(latitude) + tall)), 0.05), 90)
    box = longitude - wide, max(latitude - tall, -90), longitude + wide, min(latitude + tall, 90)
    shapes = [coast.sea(box).boundary, coast.lakes(box).boundary, coast.lines("countries", box)]
    lines = [shapely.get_coordinates(each) for each in shapely.get_parts(shapes)]
    for line in [] if outline is None else np.split(outline, np.flatnonzero(np.isnan(outline[:, 0]))):
        lines.append(line[np.isfinite(line[:, 0])])
    places = (geometry.offsets(line[:, 1], line[:, 0], field.origin) for line in lines if len(line) > 1)
    return [_pixels(field, geometry.KM_PER_DEGREE * each[:, ::-1]) for each in places]


def _largest(cells: Array | None) -> Array:
    if cells is None:
        return np.empty((0, 7), np.float32)
    return cells if len(cells) <= _MOST_OUTLINES else cells[np.argsort(-cells[:, 2])[:_MOST_OUTLINES]]


def make_reel(fields: dict[str, Field], gauges_km: Sequence[Array] = (), outline: Array | None = None) -> Reel:
    """`gauges_km` are x and y. An `outline` has longitudes and latitudes."""
    first, films, parts = next(iter(fields.values())), [], []
    grid = first.lattice
    for title, field in fields.items():
        cells, moved = _largest(field.cells), shifts(grid.in_pixels(*field.velocity), grid.frames)
        films.append(
            {"title": title, "cells": len(cells), "shifts": moved.tolist(), "orientation": field.orientation_deg}
        )
        parts += [rain_scale.codes(field.rain), rain_scale.codes(field.total), cells.astype("<f4")]
    fifth = grid.columns * grid.pixel_km / 5
    bar = max(each for step in (1, 2, 5) if (each := step * 10 ** math.floor(math.log10(fifth))) <= fifth * 1.001)
    ticks = zip(
        rain_scale.position(np.array(rain_scale.TICKS)).tolist(), map("{:g}".format, rain_scale.TICKS), strict=True
    )
    about = {"rows": grid.rows, "columns": grid.columns, "clock": cell_words.clock(first), "films": films}
    about |= {
        "palette": rain_scale.palette().tolist(),
        "ticks": list(ticks),
        "bar": [bar / grid.pixel_km, f"{bar:g} km"],
    }
    about |= {"lines": _ground(first, outline), "gauges": _pixels(first, np.transpose(gauges_km).reshape(-1, 2))}
    header = json.dumps(about).encode()
    return Reel(fields, b"".join([len(header).to_bytes(4, "little"), header, *(each.tobytes() for each in parts)]))
