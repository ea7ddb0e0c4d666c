"""The small drawings of the first screen, as SVG. assets/start.css gives them their colours."""

from functools import cache

import numpy as np
import shapely

from engine.base.arrays import Array
from engine.geography import coast

_SVG = '<svg class="picture" viewBox="0 0 320 170" aria-hidden="true">{}</svg>'
_PIN = "c-9-12-13-17-13-24a13 13 0 0 1 26 0c0 7-4 12-13 24z"
_FACING, _RADIUS = (12.0, -22.0), 74


def _pin(x: float, y: float) -> str:
    return f'<path class="pin" d="M{x} {y}{_PIN}"/><circle class="paper" cx="{x}" cy="{y - 24}" r="4.5"/>'


def _on_globe(points: Array) -> Array:
    """Seen from afar. What lies behind the globe goes to its rim."""
    (turn, latitude), tilt = np.radians(points - [_FACING[1], 0]).T, np.radians(_FACING[0])
    x = np.cos(latitude) * np.sin(turn)
    y = np.cos(tilt) * np.sin(latitude) - np.sin(tilt) * np.cos(latitude) * np.cos(turn)
    front = np.sin(tilt) * np.sin(latitude) + np.cos(tilt) * np.cos(latitude) * np.cos(turn) > 0
    return np.column_stack([x, -y]) * (_RADIUS / np.where(front, 1, np.hypot(x, y)))[:, None] + [160, 85]


@cache
def globe() -> str:
    """The Earth, with a pin in it."""
    half = _FACING[1] - 110, -75, _FACING[1] + 110, 84
    lands = shapely.get_parts(shapely.box(*half).difference(coast.sea(half)))
    rings = [shapely.segmentize(land.exterior.simplify(0.4), 5) for land in lands if land.area > 4]
    path = "".join(
        "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in _on_globe(shapely.get_coordinates(ring))) + "z" for ring in rings
    )
    return _SVG.format(
        f'<circle class="sea" cx="160" cy="85" r="{_RADIUS}"/><path class="land" d="{path}"/>{_pin(127, 108)}'
    )


def sheets() -> str:
    """Tables of readings."""
    sheet = '<rect class="paper edge" x="105" y="20" width="110" height="132" rx="7" transform="rotate({} 160 190)"/>'
    rows = "".join(
        f'<rect class="rule" x="117" y="{y}" width="30" height="6" rx="3"/>'
        f'<rect class="{"heavy" if mm >= 40 else "rain"}" x="154" y="{y}" width="{mm}" height="6" rx="3"/>'
        for y, mm in zip(range(54, 140, 14), (8, 22, 49, 14, 6, 42, 18), strict=True)
    )
    heading = '<rect class="ink" x="117" y="33" width="56" height="8" rx="4"/>'
    return _SVG.format("".join(sheet.format(angle) for angle in (-15, 15, 0)) + heading + rows)


def showers() -> str:
    """A month of rain, with the heavy days above a line."""
    days = (6, 0, 18, 40, 12, 0, 0, 26, 84, 112, 48, 16, 0, 8, 32, 94, 22, 0, 10, 4)
    bars = "".join(
        f'<rect class="{"heavy" if rain > 66 else "rain"}" x="{41 + 12 * k}" y="{142 - rain}" width="9" '
        f'height="{rain}" rx="2"/>'
        for k, rain in enumerate(days)
    )
    return _SVG.format(f'{bars}<path class="edge" d="M34 143h252"/><path class="line" d="M34 76h252"/>')


def year_bars(start: int, counts: Array, years: tuple[int, int]) -> str:
    """How many gauges span each year, with the chosen years picked out."""
    heights = np.maximum(40 * counts / counts.max(), 1.0 * (counts > 0))
    bars = "".join(
        f'<rect class="{"rain" if years[0] <= start + k <= years[1] else "rule"}" x="{k}" y="{40 - height:.1f}" '
        f'width="0.86" height="{height:.1f}"/>'
        for k, height in enumerate(heights)
    )
    return (
        f'<svg class="years" viewBox="0 0 {len(counts)} 40" preserveAspectRatio="none" aria-hidden="true">{bars}</svg>'
        f'<p class="ends quiet"><span>{start}</span><span>{start + len(counts) - 1}</span></p>'
    )
