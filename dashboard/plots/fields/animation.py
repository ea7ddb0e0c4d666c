"""A field as an animated GIF, with its title, clock and colour scale."""

import io

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from dashboard.plots.fields import rain_scale
from dashboard.words import cell_words
from engine import PluviscopeError
from engine.cells.field import Field

_SIDE, _TOP, _FOOT, _MARGIN = 720, 44, 76, 24
_MOST_FRAMES, _MILLISECONDS = 500, 140
_WHITE = rain_scale.MISSING - 1


def _surround(field: Field, width: int, height: int) -> Image.Image:
    sheet, font = Image.new("P", (_SIDE, _TOP + height + _FOOT), rain_scale.DRY), ImageFont.load_default(16)
    sheet.putpalette(rain_scale.palette().tobytes())
    pen, length, foot = ImageDraw.Draw(sheet), _SIDE - 2 * _MARGIN, _TOP + height
    title = field.source.title[:60].replace("–", "-") + " (simulated)" * field.source.simulated
    pen.text((_MARGIN, _TOP / 2), title, _WHITE, font, "lm")
    across = f"{field.lattice.columns * field.lattice.pixel_km:,.0f} km across. {field.source.credit[:60]}"
    pen.text((_MARGIN, foot + 16), across, _WHITE, font, "lm")
    pen.text((_SIDE - _MARGIN, foot + 16), "mm/h", _WHITE, font, "rm")
    sheet.paste(
        Image.frombytes("P", (length, 12), np.linspace(1, _WHITE, length).astype(np.uint8).tobytes() * 12),
        (_MARGIN, foot + 32),
    )
    for tick, at in zip(rain_scale.TICKS, rain_scale.position(np.array(rain_scale.TICKS)), strict=True):
        pen.text((_MARGIN + length * at, foot + 58), f"{tick:g}", _WHITE, font, "mm")
    return sheet


def as_gif(field: Field) -> bytes:
    """It loops, at about seven frames a second."""
    grid, font, frames = field.lattice, ImageFont.load_default(16), []
    if grid.frames > _MOST_FRAMES:
        raise PluviscopeError(f"An animation has {_MOST_FRAMES} frames at most. Ask for fewer, or write NetCDF.")
    size = [max(round(_SIDE * side / max(grid.columns, grid.rows)), 1) for side in (grid.columns, grid.rows)]
    surround = _surround(field, *size)
    for rain, time in zip(field.rain, cell_words.clock(field), strict=True):
        fine = np.asarray(Image.fromarray(rain[::-1].copy()).resize((size[0], size[1]), Image.Resampling.BILINEAR))
        frame = surround.copy()
        frame.paste(
            Image.frombytes("P", (size[0], size[1]), rain_scale.codes(fine).tobytes()), ((_SIDE - size[0]) // 2, _TOP)
        )
        ImageDraw.Draw(frame).text((_SIDE - _MARGIN, _TOP / 2), time, _WHITE, font, "rm")
        frames.append(frame)
    file = io.BytesIO()
    frames[0].save(file, "GIF", save_all=True, append_images=frames[1:], duration=_MILLISECONDS, loop=0, optimize=False)
    return file.getvalue()
