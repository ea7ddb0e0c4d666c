"""The dashboard's main figures as plain HoloViews objects, which `*` overlays and `.opts` restyles.

The pages draw their own with Bokeh, because they change the data in place at every click.
"""

import math
import warnings
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np

from dashboard.plots import theme
from dashboard.plots.fields import rain_scale
from dashboard.plots.maps import in_degrees
from dashboard.plots.maps.frame import MapFrame
from dashboard.plots.maps.surface import Classes
from dashboard.words import rain_words
from engine import Field, Fit, Gauge, Period, Prediction, predict_map
from engine.base.arrays import DAY, runs
from engine.base.errors import PluviscopeError, unknown_name
from engine.base.source import Source
from engine.geography import geometry
from engine.heavy_rain.fitting.models import MODELS
from engine.heavy_rain.observed.history import running_count
from engine.heavy_rain.results.maps import BY_PERIOD, COUNT, layer_quantities
from engine.spatial.grids import covered_box

__all__ = ["plot_cumulative", "plot_field", "plot_intensity", "plot_map", "plot_record", "plot_years"]

if hv.Store.current_backend == "bokeh" or hv.Store.loaded_backends() == ["bokeh"]:
    hv.extension("bokeh", logo=False)  # a notebook needs Bokeh's scripts; another chosen backend is left alone

_CHART = {"width": 720, "height": 280, "ylim": (0, None), "show_grid": True}
_PICTURE = 560  # pixels along the longer side
_DATE = hv.Dimension("date", label="Date")


def _styled(element: Any, **style: object) -> Any:
    return element.opts(backend="bokeh", **style)


def _literal(title: str) -> str:
    """HoloViews fills in what stands between braces in a title, so a user's own are doubled."""
    return title.replace("{", "{{").replace("}", "}}")


def _figure(parts: Iterable[Any], title: str, **style: object) -> hv.Overlay:
    """Each part carries the title and the size, since `*` keeps the options of parts and drops those of the whole."""
    overlay = hv.Overlay([_styled(part, title=_literal(title), **style) for part in parts])
    return _styled(overlay, legend_position="top")


def _marks(source: Source, converged: bool = True) -> str:
    return " (simulated)" * source.simulated + " (not converged)" * (not converged)


def _warn(messages: Iterable[str], depth: int) -> None:
    for message in filter(None, messages):
        warnings.warn(message, stacklevel=depth + 2)


def _place_figure(parts: Sequence[Any], what: str, fit: Fit, prediction: Prediction) -> hv.Overlay:
    _warn(prediction.warnings, 2)
    where = rain_words.whereabouts(prediction.place, fit.events)
    return _figure(
        parts,
        f"{what}{rain_words.only(fit.events)}: {where}{_marks(fit.events.source, fit.diagnostics.converged)}",
        **_CHART,
    )


def plot_map(fit: Fit, layer: str = COUNT, *, period: Period | None = None, **settings: Any) -> hv.Overlay:
    """One layer of `predict_map`, whose other `settings` it takes, on the ground of the dashboard's map.

    The axes are degrees of longitude and latitude. On the layer of heavy days, each gauge has the colour of its count.
    """
    events, stations, period = fit.events, fit.events.stations, period or Period()
    if layer not in (known := layer_quantities(fit.model, events, period)):
        raise unknown_name("layer", layer, known)
    quantity, layers = known[layer], predict_map(fit, period=period, **settings)
    _warn([layers.attrs["warnings"], rain_words.trend_caveat(events) * (layer == rain_words.TREND)], 1)
    axes = [hv.Dimension("longitude", unit="°E"), hv.Dimension("latitude", unit="°N")]
    value, cells = hv.Dimension(layer, label=quantity.title, unit=quantity.unit), layers[layer].to_numpy()
    observed = events.observed(period) if layer == COUNT else np.full(len(stations), np.nan)
    shown = np.array([0.5, 12.0]) if quantity.scale == "cyclic" else np.append(cells, observed)
    classes = Classes.of(layer, quantity.scale, shown)
    colours = {"cmap": classes.colours, "clim": tuple(classes.edges[[0, -1]]), "tools": ["hover"]}
    key = {"colorbar": True, "cticks": classes.ticks.tolist()}
    west, south, east, north = covered_box(stations)
    frame = MapFrame(stations, (west, south, east, north))
    gauges = geometry.unwrap(stations.longitude, stations.centre[1]), stations.latitude, observed, list(stations.names)
    points = in_degrees.on_the_earth(frame, hv.Points(gauges, axes, [value, "gauge"]))
    dots = {
        "color": layer,
        "size": 9,
        "line_color": theme.INK,
        "clipping_colors": {"NaN": "white"},
        "show_legend": False,
    }
    parts = [
        _styled(hv.Image((layers["lon"], layers["lat"], cells), axes, value), **key, **colours),
        *in_degrees.ground(frame, axes),
        _styled(points, hooks=[partial(in_degrees.letter, frame)], **dots, **colours),
    ]
    shape = (east - west) * math.cos(math.radians((south + north) / 2)) / (north - south)
    size = {"frame_width": round(_PICTURE * min(shape, 1)), "frame_height": round(_PICTURE / max(shape, 1))}
    title = f"{rain_words.layer_title(layer, quantity, events)} ({quantity.unit})"
    if events.months.seasonal:  # the unit of a count names its months
        title += f", {events.months.year_name(period)}" if layer in BY_PERIOD else rain_words.only(events)
    elif layer in BY_PERIOD:
        title += f", {period}"
    title += _marks(events.source, fit.diagnostics.converged)
    return _figure(parts, title, xlim=(west, east), ylim=(south, north), bgcolor=theme.LAND, **size)


def plot_years(fit: Fit, prediction: Prediction) -> hv.Overlay:
    """Heavy days in each year at a place, with 90% intervals. At a gauge, its own counts are dots."""
    events, gauge, years = fit.events, prediction.place.gauge, prediction.annual.years
    count, parts = hv.Dimension(COUNT, label="Heavy days"), []
    for label, complete, alpha in (("Mean", True, 0.75), ("Partly recorded", False, 0.25)):
        if bars := [(y.year - 0.38, 0, y.year + 0.38, y.mean) for y in years if y.complete == complete]:
            boxes = hv.Rectangles(bars, ["year", count, "year_end", "mean"], label=label)
            parts.append(_styled(boxes, color=theme.BLUE, alpha=alpha, line_color=None, show_legend=True))
    whiskers = [(y.year, y.low, y.year, y.high) for y in years]
    parts.append(_styled(hv.Segments(whiskers, ["year", count, "year_end", "high"], label="90%"), color=theme.GREY))
    if gauge is not None:
        seen = [(y.year, events.observed(Period(y.year))[gauge]) for y in years]
        parts.append(_styled(hv.Scatter(seen, "year", count, label="Observed"), color=theme.INK, size=7))
    return _place_figure(parts, f"{events.index_name} by year", fit, prediction)


def plot_intensity(fit: Fit, prediction: Prediction) -> hv.Overlay:
    """The rate of heavy days on each day at a place, λ(t): its background, and the whole."""
    rate, (background, added) = hv.Dimension("rate", label="Heavy days", unit="per day"), MODELS[fit.model].parts
    curves = [("The whole rate", prediction.background + prediction.excitation, theme.ORANGE)] * bool(added)
    curves.append((background.capitalize(), prediction.background, theme.BLUE))
    parts = [
        _styled(hv.Curve((fit.events.dates, values), _DATE, rate, label=label), color=colour, line_width=1.2)
        for label, values, colour in curves
    ]
    return _place_figure(parts, "Rate of heavy days", fit, prediction)


def plot_cumulative(fit: Fit, prediction: Prediction) -> hv.Overlay:
    """The heavy days so far at a place, Λ(t), with its 90% band. At a gauge, its own running count is drawn too."""
    events, gauge, (mean, low, high) = fit.events, prediction.place.gauge, prediction.cumulative
    dates, count = events.start + events.months.edges, hv.Dimension("so_far", label="Heavy days")
    band = hv.Area((dates, low, high), _DATE, [count, "high"], label="90%")
    parts = [
        _styled(band, color=theme.PALE_BLUE, line_color=None),
        _styled(hv.Curve((dates, mean), _DATE, count, label="Expected"), color=theme.BLUE),
    ]
    if gauge is not None:
        seen = hv.Curve((events.dates + DAY, running_count(events, gauge)), _DATE, count, label="Observed, gaps filled")
        parts.append(_styled(seen, color=theme.INK, line_width=1.2))
    return _place_figure(parts, "Heavy days so far", fit, prediction)


def plot_record(gauge: Gauge) -> hv.Overlay:
    """A gauge's rain on each day, over grey bands for the days that are missing."""
    rain, depth = gauge.usable, hv.Dimension("rain", label="Rain", unit="mm")
    dates = (gauge.start + np.arange(len(rain) + 1)).astype("datetime64[s]")
    top, wet = 1.08 * float(np.nan_to_num(rain).max()) or 1.0, np.flatnonzero(rain > 0)
    spikes = hv.Spikes((dates[wet], rain[wet]), _DATE, depth)
    parts = [_styled(spikes, color=theme.BLUE, tools=["hover"], show_legend=False)]
    if gaps := [(dates[first], 0.0, dates[last + 1], top) for first, last in runs(np.isnan(rain))]:
        bands = hv.Rectangles(gaps, [_DATE, depth, "until", "top"], label="Missing")
        parts.insert(0, _styled(bands, color=theme.GAP, line_color=theme.GAP, show_legend=True))
    return _figure(parts, f"Daily rain at {gauge.name}", **_CHART)


def plot_field(field: Field, frame: int | None = None) -> hv.Image | hv.HoloMap:
    """A rain field in mm an hour, on axes in km: one `frame`, counted from 0, or all of them with a slider."""
    grid = field.lattice
    if frame is not None and not -grid.frames <= frame < grid.frames:
        raise PluviscopeError(f"The field's frames run from 0 to {grid.frames - 1}; got {frame}.")
    axes, rate = [hv.Dimension(name, unit="km") for name in "xy"], hv.Dimension("rain", label="Rain", unit="mm/h")
    dry, *wet, unseen = (f"#{bytes(colour).hex()}" for colour in rain_scale.palette().tolist())
    look = {"cmap": wet, "clim": (rain_scale.LEAST, rain_scale.MOST), "logz": True, "colorbar": True, "clabel": "mm/h"}
    look |= {"clipping_colors": {"min": dry, "NaN": unseen}, "tools": ["hover"]}
    pixels = _PICTURE / max(grid.columns, grid.rows)
    look |= {"frame_width": math.ceil(pixels * grid.columns), "frame_height": math.ceil(pixels * grid.rows)}
    name = _literal(field.source.title + _marks(field.source))

    def picture(index: int) -> hv.Image:
        image = hv.Image((grid.x, grid.y, field.rain[index]), axes, rate)
        return _styled(image, title=f"{name}, after {field.minutes[index]:g} minutes", **look)

    if frame is not None:
        return picture(frame)
    return hv.HoloMap({float(minutes): picture(k) for k, minutes in enumerate(field.minutes)}, "minutes")
