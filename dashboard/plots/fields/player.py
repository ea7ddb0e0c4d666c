"""The player of rain fields, and the reel that it is sent. assets/player.js is its other half."""

import json
import zlib
from typing import Any, NamedTuple

import numpy as np
import param
from panel.custom import JSComponent

from dashboard import asset
from dashboard.plots.fields import rain_scale
from dashboard.plots.fields.stage import Site, Stage, frame_at, rate_title
from dashboard.words import cell_words
from dashboard.words.language import depth_unit, tr, tr_as
from engine.base.arrays import Array
from engine.cells.ellipses.simulation import shifts
from engine.cells.field import Field

_MOST_OUTLINES = 8000


class Reel(NamedTuple):
    """Fields on one grid, by title; where they lie; and their bytes for the browser."""

    fields: dict[str, Field]
    site: Site
    packed: bytes


class Player(JSComponent):
    """The controls of one field, or of two side by side. It draws their frames on the maps of a `Stage`."""

    reel = param.Bytes(b"", doc="The length of a JSON header, the header, and then the films' bytes, deflated.")
    words = param.Dict({}, doc="The labels, in the visitor's language.")
    ready = param.Boolean(False, doc="Whether the browser has built these controls, and so all that is around them.")

    _esm = asset("player.js").read_text(encoding="utf-8")
    _stylesheets = [asset("player.css").read_text(encoding="utf-8")]  # noqa: RUF012

    def __init__(self, **look: Any) -> None:
        words = {"play": tr_as("an animation", "Play"), "pause": tr("Pause"), "time": tr_as("of day", "Time")}
        words |= {"outlines": tr("Cell outlines"), "total": tr("Total"), "rate": rate_title()}
        super().__init__(words=words | {"depth": tr("Total rain ({unit})", unit=depth_unit())}, **look)

    def play(self, reel: Reel, stage: Stage) -> None:
        """The header and the bytes travel as one value, so that they never disagree."""
        grid, films = (first := next(iter(reel.fields.values()))).lattice, []
        for field, models in zip(reel.fields.values(), stage.moving, strict=True):
            moved = shifts(grid.in_pixels(*field.velocity), grid.frames).tolist()
            cells = min(0 if field.cells is None else len(field.cells), _MOST_OUTLINES)
            films.append({"models": models, "cells": cells, "shifts": moved, "orientation": field.orientation_deg})
        about = {"films": films, "clock": cell_words.clock(first), "palette": rain_scale.veil().tolist()}
        header = json.dumps(about | reel.site._asdict()).encode()
        self.reel = b"".join([len(header).to_bytes(4, "little"), header, reel.packed])


def _largest(cells: Array | None) -> Array:
    if cells is None:
        return np.empty((0, 7), np.float32)
    return cells if len(cells) <= _MOST_OUTLINES else cells[np.argsort(-cells[:, 2])[:_MOST_OUTLINES]]


def make_reel(fields: dict[str, Field]) -> Reel:
    """All that takes time, the reading of the ground included."""
    parts = []
    for field in fields.values():
        parts += [rain_scale.codes(field.rain), rain_scale.codes(field.total), _largest(field.cells).astype("<f4")]
    frame_at(site := Site.of(next(iter(fields.values()))))
    return Reel(fields, site, zlib.compress(b"".join(each.tobytes() for each in parts), 1))
