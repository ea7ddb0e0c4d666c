"""A field as an animated GIF, with its title, clock and colour scale."""

import io
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from dashboard.plots.fields import rain_scale
from dashboard.words import cell_words
from dashboard.words.language import depth_in_mm, depth_unit, number, told, tr
from engine import PluviscopeError
from engine.base.wording import say
from engine.cells.field import Field

_SIDE, _TOP, _FOOT, _MARGIN = 720, 44, 76, 24
_MOST_FRAMES, _MILLISECONDS = 500, 140
_WHITE = rain_scale.MISSING - 1


def _font() -> ImageFont.FreeTypeFont:
    """Pillow's own has no accents."""
    import matplotlib

    return ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"), 14)


def _cut(words: str, font: ImageFont.FreeTypeFont) -> str:
    """Short enough to leave room for the clock, or the unit, at the end of its line."""
    words = " ".join(words[:200].split())
    while font.getlength(words) > _SIDE - 2 * _MARGIN - 70:
        words = words[:-2] + "…"
    return words


def _surround(field: Field, width: int, height: int) -> Image.Image:
    sheet, font = Image.new("P", (_SIDE, _TOP + height + _FOOT), rain_scale.DRY), _font()
    sheet.putpalette(rain_scale.palette().tobytes())
    pen, length, foot = ImageDraw.Draw(sheet), _SIDE - 2 * _MARGIN, _TOP + height
    title = told(field.source.title)
    title = tr("Simulated: {title}.", title=title) if field.source.simulated else title
    pen.text((_MARGIN, _TOP / 2), _cut(title, font), _WHITE, font, "lm")
    across = tr("{km:,.0f} km across.", km=field.lattice.columns * field.lattice.pixel_km)
    pen.text((_MARGIN, foot + 16), _cut(f"{across} {told(field.source.credit)}", font), _WHITE, font, "lm")
    pen.text((_SIDE - _MARGIN, foot + 16), f"{depth_unit()}/h", _WHITE, font, "rm")
    sheet.paste(
        Image.frombytes("P", (length, 12), np.linspace(1, _WHITE, length).astype(np.uint8).tobytes() * 12),
        (_MARGIN, foot + 32),
    )
    for tick in rain_scale.ticks():
        at = float(rain_scale.position(np.array(depth_in_mm(tick))))
        pen.text((_MARGIN + length * at, foot + 58), number(tick), _WHITE, font, "mm")
    return sheet


def as_gif(field: Field) -> bytes:
    """It loops, at about seven frames a second."""
    grid, font, frames = field.lattice, _font(), []
    if grid.frames > _MOST_FRAMES:
        raise PluviscopeError(
            say("An animation has {most:d} frames at most. Ask for fewer, or write NetCDF.", most=_MOST_FRAMES)
        )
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
