"""The map, with its choice of layer and period."""

from functools import partial
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui
import param

from dashboard.plots.maps.basemap import Ground
from dashboard.plots.maps.lettering import town_columns
from dashboard.plots.maps.rain_map import RainMap
from dashboard.plots.maps.surface import Layer
from dashboard.plots.saving import offer_saving
from dashboard.session import extremes
from dashboard.session.address import asked_for, write_link
from dashboard.session.provisional import QuickEstimate
from dashboard.session.state import SETTINGS, Session
from dashboard.session.ticks import Latest, after_load, on_next_tick
from dashboard.widgets.fields import COMPACT
from dashboard.words import markup, rain_words
from dashboard.words.language import told, tr
from engine import Period, PluviscopeError
from engine.base.errors import listing
from engine.gauges.periods import WHOLE_YEAR, in_short
from engine.geography import geometry, town_index, towns
from engine.heavy_rain.observed import cautions
from engine.heavy_rain.results.maps import BY_PERIOD, COUNT
from engine.heavy_rain.results.prediction import find_place

_AVERAGE = 0
_AT_TOWN_KM = 0.1
_SMALL_LABEL = ":host .MuiFormControlLabel-label { font-size: 0.8125rem; }"
_ON_A_PHONE = {
    "@media (max-width: 480px)": {
        "fontSize": 13,
        "& .MuiSelect-select": {"pl": "9px", "pr": "22px !important"},
        "& .MuiSelect-icon": {"right": 0},
    }
}
_BESIDE = {"flex": "1 1 26rem", "min-width": "0"}  # the title and the pickers share a line where there is room


def _town_at(latitude: float, longitude: float) -> str:
    town = towns.nearest_town(latitude, longitude)
    here = geometry.distances(latitude, longitude, town.latitude, town.longitude).item() < _AT_TOWN_KM
    return town.name if here else ""


class MapPanel(pn.viewable.Viewer):
    """Shows the gauges at once, and a layer of the fit when there is one. A `plain` one offers no choices."""

    layer = param.Selector(default=COUNT, objects=[COUNT], doc="What the colours show.")
    year = param.Selector(default=_AVERAGE, objects=[_AVERAGE], doc="A year, or 0 for the average one.")
    part = param.Selector(default="year", objects=["year"], doc="The year, the season, or the rest.")
    contours = param.Boolean(False, doc="Whether the edges between colours are drawn and numbered.")
    has_towns = param.Boolean(False, doc="Whether the list of towns has come. It is made on the first run.")

    def __init__(self, session: Session, plain: bool = False) -> None:
        super().__init__()
        self._session, self._plain = session, plain
        self._title = markup.pane(name="map-title", min_height=46, styles={} if plain else _BESIDE)
        self._footer = markup.pane(name="map-notes")
        self._pane = pn.pane.Bokeh(sizing_mode="stretch_both", margin=0, css_classes=["pluviscope-map"])
        self._offer_choices()
        self._follow_session()
        session.param.watch(self._follow_session, ["layer", "year", "part"])
        self.param.watch(self._tell_session, ["layer", "year", "part"])
        self._pickers: list[pmui.Select] = []
        self.contours = not plain and asked_for("contours") == "1"
        self._towns = Latest(self._draw_towns, lambda _: None)
        self._build()
        session.param.watch(on_next_tick(self._build), "network")
        session.param.watch(self._offer_choices, ["events", "season", "fit"])
        self.param.watch(self._offer_choices, "part")
        draw_layer = on_next_tick(self._draw_layer)
        session.param.watch(draw_layer, [*SETTINGS, "fit", "provisional", "season", "interpolation"])
        session.extremes.param.watch(lambda _: self.layer in extremes.LAYERS and draw_layer(), "changed")
        session.param.watch(on_next_tick(self._draw_regions), ["regions", "clip"])
        session.param.watch(on_next_tick(self._draw_pins), "pins")
        self.param.watch(draw_layer, ["layer", "year", "part", "contours"])
        location = pn.state.location
        self.param.watch(on_next_tick(lambda: write_link(location, contours=1 if self.contours else None)), "contours")
        # The marks come after the place's curves, which are what a click is waiting for.
        marks = on_next_tick(self._draw_place, minor=True)
        session.param.watch(marks, ["place", "interpolation", "fit", "provisional", "layer"], precedence=1)

    def __panel__(self) -> pn.Column:
        if self._plain:
            return pn.Column(self._title, self._pane, sizing_mode="stretch_both")
        # The height is fixed because the pickers render late, and the map can miss a change of size while it loads.
        pickers = after_load(self._build_pickers, height=52, margin=(2, -4, 0, -4), styles=_BESIDE)
        head = pn.FlexBox(self._title, pickers, gap="0 16px", sizing_mode="stretch_width", styles={"flex": "none"})
        return pn.Column(head, self._pane, self._footer, sizing_mode="stretch_both")

    def _build_pickers(self) -> pn.Row:
        look = {"description": "", "sx": _ON_A_PHONE, **COMPACT}
        labels = {"layer": tr("Layer"), "year": tr("Year"), "part": tr("Months")}
        self._pickers = [
            pmui.Select.from_param(self.param[name], label=label, **look) for name, label in labels.items()
        ]
        self._pickers[0].styles = {"flex": "1.7 1 0"}
        self._offer_periods()
        return pn.Row(*self._pickers, sizing_mode="stretch_width")

    def _offer_periods(self) -> None:
        for picker in self._pickers[1:]:
            picker.disabled = self._drawn not in BY_PERIOD

    def contour_box(self) -> pmui.Checkbox:
        """For the page to lay out."""
        look = {"size": "small", "margin": (0, 0, 0, 8), "align": "center", "stylesheets": [_SMALL_LABEL]}
        return pmui.Checkbox.from_param(self.param.contours, label=tr("Contours"), description="", **look)

    @property
    def period(self) -> Period:
        """The chosen year and months."""
        season = self._session.season
        chosen = {"season": season, "rest": season.rest}.get(self.part) or WHOLE_YEAR
        return Period(self.year or None, chosen)

    def _follow_session(self, *_events: Any) -> None:
        """A link or a project may name what this fit does not have."""
        for name, wanted in [(name, getattr(self._session, name)) for name in ("layer", "part", "year")]:
            if wanted != getattr(self, name) and wanted in self.param[name].objects:
                setattr(self, name, wanted)
                self._offer_choices()
        self._tell_session()

    def _tell_session(self, *_events: Any) -> None:
        self._session.param.update(layer=self.layer, year=self.year, part=self.part)

    def _offer(self, name: str, choices: dict[str, Any]) -> None:
        if dict(self.param[name].names or {}) != choices:
            if getattr(self, name) not in choices.values():
                setattr(self, name, self.param[name].default)
            self.param[name].objects = choices

    def _offer_choices(self, *_events: Any) -> None:
        events, season = self._session.shown_events, self._session.season
        quantities = rain_words.layers(self._session.shown_model_name, events, Period())
        titles = {name: quantity.title for name, quantity in quantities.items()} | {COUNT: tr("Heavy days")}
        titles |= {name: told(title) for name, title in extremes.LAYERS.items()}
        self._offer("layer", {title: name for name, title in titles.items()})
        months, parts = events.months, {"year": WHOLE_YEAR, "season": season, "rest": season.rest}
        covered = {part: months.covered(each) for part, each in parts.items() if each}
        fewer = {told(in_short(each)): part for part, each in covered.items() if 0 < len(each) < len(covered["year"])}
        self._offer("part", {told(in_short(covered["year"])): "year", **fewer})
        chosen = self.period.season
        years = {months.year_name(Period(year, chosen)): year for year in months.years(chosen)}
        self._offer("year", {tr("All years"): _AVERAGE, **years})

    def _clicked(self, latitude: float, longitude: float) -> None:
        self._session.place = latitude, longitude

    def _build(self) -> None:
        frame = self._session.frame
        self.map = RainMap(frame, Ground(frame, self._session.network.outline), self._clicked)
        self._draw_regions()
        self._draw_pins()
        if town_index.is_ready():
            self._draw_towns()
        else:
            self._draw_place()
            self._towns.run(partial(town_columns, frame))
        self._pane.object = self.map.figure

    def _draw_towns(self, _made: object = None) -> None:
        columns = town_columns(self.map.frame)
        self.map.towns.data, self.has_towns = dict(columns), bool(columns["name"])
        self._draw_place()

    def _draw_pins(self) -> None:
        self.map.show_pins(self._session.pins)

    def _draw_regions(self) -> None:
        self.map.show_regions(self._session.regions, self._session.clip)
        self._draw_layer()

    def _draw_layer(self) -> None:
        quick = None if self.layer in extremes.LAYERS else self._session.provisional
        layer = self.layer if (self._session.mapper and not quick) or self.layer in extremes.LAYERS else COUNT
        self._drawn = layer
        self._offer_periods()
        offer_saving(self.map.figure, not quick)
        if quick:
            self._draw_provisional(quick)
        else:
            (self._draw_levels if layer in extremes.LAYERS else self._draw_heavy_days)(layer)

    def _draw_provisional(self, quick: QuickEstimate) -> None:
        events, period = quick.events, self.period
        quantity = rain_words.layers(self._session.shown_model_name, events, period)[COUNT]
        try:
            cells, warnings = quick.layer(period)
        except PluviscopeError as error:
            self._footer.object = markup.notices("error", [str(error)])
            return
        self.map.show_layer(Layer(COUNT, quantity, cells, events.observed(period)), events, self.contours)
        title = f"{rain_words.layer_title(COUNT, quantity, events)}, {told(events.months.name(period))}"
        heading = markup.text(title, tag="h2", simulated=events.source.simulated, provisional=True)
        self._title.object = heading + markup.text(rain_words.provisional_meaning(), "quiet")
        self._footer.object = markup.folded(warnings)

    def _draw_levels(self, layer: str) -> None:
        events, found = self._session.shown_events, self._session.extremes.layer(layer)
        self.map.show_layer(Layer(layer, found.quantity, found.cells), events, self.contours)
        title = markup.text(found.title, tag="h2", simulated=events.source.simulated)
        self._title.object = title + markup.text(found.meaning, "quiet")
        self._footer.object = markup.folded(found.warnings)

    def _draw_heavy_days(self, layer: str) -> None:
        session, events, mapper = self._session, self._session.shown_events, self._session.mapper
        period = self.period if layer in BY_PERIOD else Period()
        quantity = rain_words.layers(session.shown_model_name, events, period)[layer]
        try:
            warnings = events.months.warnings(period)
            if session.fit and not session.shown_model.has_seasons:
                warnings += cautions.of_a_season(events, period.season)
        except PluviscopeError as error:
            self._footer.object = markup.notices("error", [str(error)])
            return
        cells = mapper.layer(layer, period, session.interpolation) if mapper else None
        observed = events.observed(period) if layer == COUNT else None
        self.map.show_layer(Layer(layer, quantity, cells, observed), events, self.contours)

        title = rain_words.layer_title(layer, quantity, events)
        title += f", {told(events.months.name(period))}" if layer in BY_PERIOD else rain_words.only(events)
        lacking = [name for name in events.site_covariates if name not in session.rasters]
        if mapper:
            meaning = rain_words.layer_meaning(layer, quantity, mapper, session.interpolation)
        elif session.fit and lacking:
            meaning = tr(
                "What the gauges observed. The map between them needs a raster of {names:list}: "
                "give it in the sidebar.",
                names=listing(lacking),
            )
        else:
            meaning = tr("What the gauges observed. The map between them needs a fit.")
        heading = markup.text(title, tag="h2", simulated=events.source.simulated, stale=session.stale)
        self._title.object = heading + markup.text(meaning, "quiet")
        if mapper and cells is not None and np.isnan(cells[mapper.covered]).any():
            warnings.append(
                tr("In the blank places a raster has no value, or one far from the gauges' own.")
                if events.site_covariates
                else tr("Under these priors the gauges leave the blank places undetermined. Try the cautious ones.")
            )
        notes = mapper.notes(session.interpolation) if mapper else []
        self._footer.object = markup.notices("warning", warnings) + markup.folded(notes)

    def _draw_place(self) -> None:
        fit, (latitude, longitude) = self._session.fit, self._session.shown_place
        try:
            # The weights are those of the fit's heavy days.
            weighed = fit and self.layer not in extremes.LAYERS and not self._session.provisional
            place = find_place(fit, latitude, longitude, self._session.interpolation) if weighed else None
        except PluviscopeError:
            place = None  # the place's panel gives the reason
        self.map.show_place(latitude, longitude, place, _town_at(latitude, longitude) if self.has_towns else "")
