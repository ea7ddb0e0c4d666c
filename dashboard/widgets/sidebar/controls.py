"""The everyday controls: place, neighbours and season."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.session.state import Session
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.fields import COMPACT, NumberField
from dashboard.widgets.layout import stack
from dashboard.words import markup
from dashboard.words.language import month_name, tr, tr_as
from engine import Interpolation, Season
from engine.gauges.periods import ALL_MONTHS
from engine.geography.geometry import check_place
from engine.heavy_rain.fitting.models import weighting_of
from engine.spatial.neighbours import DISTANCE, KRIGED, RADII

_KM, _FREE = "km", "free"
_POWERS = ("1", "3", "6")


def section(title: str, *parts: Any, meaning: str = "") -> pn.Column:
    """Controls under a heading, whose `meaning` is one touch away."""
    heading = markup.pane(markup.text(title, "section", meaning=meaning), margin=(10, 4, 2, 4))
    return pn.Column(heading, *parts, sizing_mode="stretch_width")


def show_in(slot: pn.Column | pn.Row, shown: bool, *parts: Any) -> None:
    """Show or hide parts. They go to the browser when they are first shown, since a hidden one costs it as much."""
    if shown and not slot.objects:
        slot.objects = list(parts)
    slot.visible = shown


def _pair(*parts: Any) -> pn.Row:
    return pn.Row(*parts, sizing_mode="stretch_width")


class Choice:
    """A row of buttons, of which one or none is pressed. Radio buttons would press the first rather than none."""

    def __init__(self, name: str, options: Mapping[str, str], chosen: Callable[[str], None]) -> None:
        """`options` has each value's label."""
        look = {"css_classes": [f"pluviscope-{name}"], "sx": {"& button": {"textTransform": "none", "py": 0.4}}}
        labelled = {label: value for value, label in options.items()}
        self.widget = pmui.CheckButtonGroup(options=labelled, **look, **{**COMPACT, "margin": (3, 4)})
        self.value: str | None = None
        self._chosen = chosen
        self.widget.param.watch(self._pressed, "value")

    def show(self, value: str | None) -> None:
        """Press a button, or none, and tell nobody."""
        self.value = value
        self.widget.value = [] if value is None else [value]

    def _pressed(self, event: Any) -> None:
        fresh = [each for each in event.new if each != self.value]
        self.show(fresh[-1] if fresh else self.value)
        if fresh:
            self._chosen(fresh[-1])


class PlaceFields(pn.viewable.Viewer):
    """Typed coordinates, which follow the clicks."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._fields = (
            NumberField(tr("Latitude"), None, lambda value: self._go(value, session.shown_place[1])),
            NumberField(tr("Longitude"), None, lambda value: self._go(session.shown_place[0], value)),
        )
        self._shown: tuple[float | None, ...] = (None, None)
        self._follow()
        session.param.watch(on_next_tick(self._follow, minor=True), ["place", "network"], precedence=1.5)

    def __panel__(self) -> pn.Column:
        return section(tr("Place"), _pair(*self._fields))

    def _go(self, latitude: float, longitude: float) -> None:
        check_place(latitude, longitude)
        self._shown = self._session.place = latitude, longitude

    def _follow(self) -> None:
        if self._shown != self._session.shown_place:
            self._shown = self._session.shown_place
            for field, value in zip(self._fields, self._shown, strict=True):
                field.show(value)


class NeighbourControls(pn.viewable.Viewer):
    """The kind of weights, the radius and the power. All act at once. A new radius or power turns kriging off."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._weighting = Choice("weights", {KRIGED: tr("Kriged"), DISTANCE: tr("By distance")}, self._set)
        self._radius = Choice("radius", {each: each for each in (*RADII, _KM)}, self._radius_chosen)
        self._power = Choice(
            "power", {**{each: each for each in _POWERS}, _FREE: tr_as("any power", "free")}, self._power_chosen
        )
        self._km = NumberField(tr("Radius (km)"), None, lambda km: self._set(radius=km))
        self._free = pmui.FloatSlider(
            label=tr_as("of a distance", "Power"),
            start=0,
            end=10,
            step=0.1,
            value=1,
            **{**COMPACT, "margin": (0, 12)},
        )
        self._radius_words, self._power_words = (markup.pane(margin=(4, 4, 0, 4)) for _ in range(2))
        self._free.param.watch(lambda event: self._set(power=event.new), "value")
        self._km_slot, self._free_slot = stack(), stack()
        radius = self._radius_words, self._radius.widget, self._km_slot
        power = self._power_words, self._power.widget, self._free_slot
        meaning = tr(
            "A place's answer leans on the gauges round it. Kriged weights are learnt from how alike the gauges are, "
            "and what they leave of 100% comes from the whole region's pattern. Weights by distance count only "
            "gauges within a radius, and nearer ones more."
        )
        self._section = section(tr("Neighbours"), self._weighting.widget, *radius, *power, meaning=meaning)
        self._following = False
        self._describe()
        session.param.watch(self._describe, ["interpolation", "network", "model_name"])

    def __panel__(self) -> pn.Column:
        return self._section

    def _set(self, weighting: str = DISTANCE, **change: Any) -> None:
        """A model's own way is not recorded as a choice, so that the next model has its own way too."""
        if not self._following:
            session = self._session
            chosen = None if weighting == weighting_of(session.model_name, Interpolation()) else weighting
            session.interpolation = replace(session.interpolation, weighting=chosen, **change)

    def _follow(self, chosen: Interpolation) -> None:
        """Show a setting that was made elsewhere."""
        self._following = True
        weighting, power = weighting_of(self._session.model_name, chosen), f"{chosen.power:g}"
        self._weighting.show(weighting)
        if weighting == KRIGED:  # with no button pressed, any of them can be
            self._radius.show(None)
            self._power.show(None)
        else:
            self._radius.show(str(chosen.radius) if chosen.radius in RADII else _KM)
            self._power.show(power if power in _POWERS and self._power.value != _FREE else _FREE)
            if chosen.radius not in RADII:
                self._km.show(float(chosen.radius))
            self._free.value = chosen.power
        show_in(self._km_slot, self._radius.value == _KM, self._km)
        show_in(self._free_slot, self._power.value == _FREE, self._free)
        self._following = False

    def _radius_chosen(self, label: str) -> None:
        km = max(round(self._session.interpolation.radius_km(self._session.network.stations)), 1)
        self._set(radius=km if label == _KM else label)

    def _power_chosen(self, label: str) -> None:
        show_in(self._free_slot, label == _FREE, self._free)
        self._set(power=self._session.interpolation.power if label == _FREE else float(label))

    def _describe(self, *_events: Any) -> None:
        chosen: Interpolation = self._session.interpolation
        self._follow(chosen)
        km = chosen.radius_km(self._session.network.stations)
        radius = {
            "R1": tr("Radius {km:,.0f} km, the gauges' widest span", km=km),
            "R2": tr("Radius {km:,.0f} km, halfway from R3 to R1", km=km),
            "R3": tr("Radius {km:,.0f} km, the gauges' mean distance", km=km),
        }.get(str(chosen.radius), tr("Radius {km:,.0f} km", km=km))
        power = tr("Power {power:g}: higher favours the nearest gauge", power=chosen.power)
        if self._radius.value is None:
            radius, power = tr("The data set the weights. Or pick a radius:"), tr("Or a power of the distance:")
        self._radius_words.object, self._power_words.object = markup.text(radius, "quiet"), markup.text(power, "quiet")


class SeasonControls(pn.viewable.Viewer):
    """The first and last month of the season."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._following = session, False
        months = {month_name(month).capitalize(): month for month in ALL_MONTHS}
        self._ends = [
            pmui.Select(label=label, options=months, **COMPACT)
            for label in (tr_as("the first month", "From"), tr_as("the last month", "To"))
        ]
        self._follow()
        for end in self._ends:
            end.param.watch(self._chosen, "value")
        session.param.watch(self._follow, "season")

    def __panel__(self) -> pn.Column:
        meaning = tr("These months are counted apart from the rest of the year. At first they are its wettest half.")
        return section(tr("Season"), _pair(*self._ends), meaning=meaning)

    def _chosen(self, _event: Any) -> None:
        if not self._following:
            self._session.season = Season(*(end.value for end in self._ends))

    def _follow(self, *_events: Any) -> None:
        self._following = True
        self._ends[0].value, self._ends[1].value = self._session.season.first, self._session.season.last
        self._following = False
