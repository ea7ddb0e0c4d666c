"""Simulated rain to play with: a preset, and sliders in physical units."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

import engine
from dashboard.pages.cells import terms
from dashboard.session.address import asked_for, write_link
from dashboard.session.state import Session
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.fields import COMPACT, FULL_WIDTH, Sliders
from dashboard.widgets.layout import fold, stack
from dashboard.widgets.screen import Screen, Setting, beside
from dashboard.widgets.switcher import WithControls
from dashboard.widgets.town_search import TownSearch
from dashboard.words import cell_words, markup
from dashboard.words.language import depth_unit, number, told, tr
from engine.base.wording import say
from engine.cells.discs import fitting, intervals
from engine.cells.discs.grid import simulate_storm
from engine.cells.discs.model import THAMES_SITES
from engine.cells.ellipses.model import PRESETS, VARIANTS
from engine.geography.towns import Town

_THAMES = "thames"
_TITLES = {
    "showers": say("Showers"),
    "front": say("A front"),
    "thunderstorms": say("Thunderstorms"),
    "drizzle": say("Drizzle"),
    _THAMES: say("A storm like those on the Thames"),
}
_EVERYDAY = {
    "cell_km": (2, 30, 0.5),
    "cell_minutes": (5, 120, 1),
    "intensity_mm_h": (0.1, 25, 0.05),
    "cells_per_hour": (0, 400, 1),
    "storm_rate": (0.1, 20, 0.05),
    "velocity_x_km_h": (-80, 80, 1),
    "velocity_y_km_h": (-80, 80, 1),
}
_EXPERT = {
    "storm_km": (5, 250, 1),
    "storm_minutes": (10, 240, 5),
    "eccentricity": (0, 0.99, 0.01),
    "orientation_deg": (0, 180, 1),
    "cell_variation": (0.05, 0.7, 0.05),
    "intensity_variation": (0, 2, 0.05),
    "size_correlation": (-1, 1, 0.05),
}
_DISCS = {
    "delay_hours": (0.5, 24, 0.1),
    "heavy_count": (0.1, 10, 0.1),
    "heavy_mm_h": (0.5, 40, 0.1),
    "heavy_minutes": (5, 120, 1),
    "heavy_radius_km": (2, 40, 0.1),
    "light_count": (0.1, 15, 0.1),
    "light_mm_h": (0.1, 5, 0.05),
    "light_minutes": (20, 480, 1),
    "light_radius_km": (5, 100, 0.2),
}
_THAMES_VALUES = intervals.everyday({name: row[0] for name, row in fitting.PARAMETERS.items()}, 0.0925)


def _discs(values: dict[str, float], seed: int) -> engine.Field:
    level = replace(THAMES_SITES, scale=np.ones(len(THAMES_SITES.names)))
    return simulate_storm(intervals.from_everyday(_THAMES_VALUES | values), level, seed)


def _over(field: engine.Field, centre: tuple[float, float]) -> engine.Field:
    return replace(field, lattice=replace(field.lattice, centre_km=(0.0, 0.0)), origin=centre)


def _described(field: engine.Field, preset: str, variant: str) -> str:
    wet = tr("With {rate:g mm/h} or more, on average.", rate=field.wet_mm_h)
    mean, most, unit = cell_words.rain(field.total.mean()), cell_words.rain(field.total.max()), depth_unit()
    cells = number(0 if field.cells is None else len(field.cells), ",")
    tiles = [
        (tr("Under rain"), number(field.wet_share.mean(), ".0%"), tr("of the map"), "", wet),
        (tr("Mean total"), mean, unit, "", tr("The rain of the whole animation, averaged over the map.")),
        (tr("Wettest point"), most, unit, "", tr("The rain of the whole animation, where most fell.")),
        (tr("Cells"), cells, "", "", tr("Those on or near the map.")),
    ]
    if preset == _THAMES:
        how = tr(
            "A storm begins, and sets off small heavy cells and wide light ones, which stand still while they rain."
        )
    else:
        how = tr("Storms are born at random. Each gives birth to cells, which drift with the wind, rain, and die.")
        how += f" {told(cell_words.MEANINGS[variant])}"
    made_up = tr("This rain is made up from the sliders, not fitted to the region. Click a town for its rain.")
    return (
        markup.text(told(_TITLES[preset]), tag="h2", simulated=True)
        + markup.text(how)
        + markup.text(f"{made_up} {cell_words.extent(field)}", "quiet")
        + markup.figures(tiles)
        + terms.of_play(preset == _THAMES)
    )


class PlayView:
    """Plays round the place chosen on Explore. Every change simulates anew, from the same random numbers."""

    def __init__(self, session: Session) -> None:
        self._session, self._centre, seed = session, session.shown_place, session.seed
        self._seed, self._screen = seed, Screen("play", self._describe)
        self._words = markup.pane(name="play")
        self._preset, self._variant = (
            pmui.Select(label=label, options={told(title): name for name, title in titles.items()}, **COMPACT)
            for label, titles in ((tr("Weather"), _TITLES), (tr("Model"), cell_words.MODELS))
        )
        labels = cell_words.ellipse_labels() | cell_words.disc_labels()
        self._everyday, self._expert, self._discs = (
            Sliders(each, labels, self._simulate, cell_words.RATES) for each in (_EVERYDAY, _EXPERT, _DISCS)
        )
        self._ellipses = stack(self._everyday, fold(tr("Storms and shapes"), self._variant, self._expert))
        self._location, self._first_seed = pn.state.location, seed
        self._restore()
        self._preset.param.watch(self._choose, "value")
        self._variant.param.watch(self._simulate, "value")
        session.param.watch(on_next_tick(self._move), "network")

    def parts(self) -> WithControls:
        """The field beside its figures, and the sliders."""
        screen, again = self._screen, pmui.Button(label=tr("Simulate again"), variant="outlined", **COMPACT)
        again.on_click(self._draw_again)
        body = beside(screen, self._words, screen.problem, screen.hyetograph, screen.downloads)
        town = TownSearch(tr("Over another town"), self._go_to, lambda: self._centre, **FULL_WIDTH)
        return WithControls(body, stack(self._preset, town, again, self._ellipses, self._discs))

    def _go_to(self, town: Town) -> None:
        self._session.place = town.latitude, town.longitude
        self._move()

    def _move(self) -> None:
        self._centre = self._session.shown_place
        self._simulate()

    def _draw_again(self, _event: Any) -> None:
        self._seed = (self._seed + 1) % 2**63
        self._simulate()

    def _restore(self) -> None:
        """Begin as the address says, as far as it makes sense."""
        self._preset.value = asked_for("weather") if asked_for("weather") in _TITLES else self._preset.value
        self._show_preset()
        for name, _, text in (pair.partition(":") for pair in asked_for("set").split(",")):
            with suppress(ValueError):
                if name == "model" and text in VARIANTS:
                    self._variant.value = text
                elif name == "draw":
                    self._seed = (self._first_seed + int(text)) % 2**63
                for sliders in self._sliders:
                    sliders.move(name, float(text))
        self._simulate()

    @property
    def _sliders(self) -> tuple[Sliders, ...]:
        return (self._discs,) if self._preset.value == _THAMES else (self._everyday, self._expert)

    def _settings(self) -> dict[str, object]:
        values = {name: f"{value:g}" for sliders in self._sliders for name, value in sliders.values.items()}
        return {**values, "model": self._variant.value}

    def _choose(self, _event: Any) -> None:
        self._show_preset()
        self._simulate()

    def _show_preset(self) -> None:
        preset = PRESETS.get(self._preset.value)
        self._ellipses.visible, self._discs.column.visible = preset is not None, preset is None
        if preset is None:
            self._discs.show(_THAMES_VALUES)
        else:
            self._everyday.show(vars(preset))
            self._expert.show(vars(preset))
            self._variant.value = preset.variant
        self._usual = self._settings() | {"draw": 0}

    def _simulate(self, *_events: Any) -> None:
        name, variant = self._preset.value, self._variant.value
        self._expert.offer(["intensity_variation", "size_correlation"], variant == "cin2")
        if name == _THAMES:
            make = partial(_discs, self._discs.values, self._seed)
        else:
            model = replace(PRESETS[name], variant=variant).changed(self._everyday.values | self._expert.values)
            make = partial(engine.simulate_ellipses, model, None, self._seed)
        network, centre = self._session.network, self._centre
        stations = network.stations
        setting = Setting.of(
            stations.names, stations.latitude, stations.longitude, network.outline, self._session.place and centre
        )
        title = say("{rain:words}, simulated", rain=_TITLES[name])
        self._screen.show(lambda: {title: _over(make(), centre)}, setting)

    def _describe(self) -> None:
        settings = self._settings() | {"draw": self._seed - self._first_seed}
        changes = ",".join(f"{name}:{value}" for name, value in settings.items() if value != self._usual[name])
        weather = None if self._preset.value == next(iter(_TITLES)) else self._preset.value
        write_link(self._location, weather=weather, set=changes or None)
        self._words.object = _described(self._screen.last, self._preset.value, self._variant.value)
