"""What one visitor has chosen and what has been fitted for them. The views watch this and hold nothing themselves."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import param

import engine
from dashboard.plots.frame import MapFrame
from dashboard.task import Task
from engine.heavy_rain.covariates import sample_raster
from engine.heavy_rain.events import DEFAULT_THRESHOLD, check_fittable
from engine.heavy_rain.interface import Model, Sites
from engine.heavy_rain.maps import COUNT, Mapper
from engine.heavy_rain.models import DEFAULT_MODEL, MODELS, events_for

SETTINGS = ["events", "model_name", "priors"]
"""The parameters that a fit depends on."""


def _prepare(
    frame: MapFrame, seed: int, rasters: Mapping[str, Path], fit: engine.Fit
) -> tuple[engine.Fit, Mapper | None]:
    """Do the slow part of a fit's first map and first click, off the server's event loop."""
    events, stations, mapper = fit.events, fit.events.stations, None
    if all(name in rasters for name in events.site_covariates):
        mapper = Mapper(fit, frame.grid, seed, {name: rasters[name] for name in events.site_covariates})
        mapper.layer(COUNT, engine.Period(), engine.Interpolation())
    centre = Sites(np.array(stations.centre[:1]), np.array(stations.centre[1:]), events.site_values[:1])
    fit.predictor.place(centre, np.full(len(stations), 1 / len(stations)), np.random.default_rng(seed))
    return fit, mapper


class Session(param.Parameterized):
    """The data, the settings and the last fit."""

    network = param.ClassSelector(class_=engine.Network, doc="The gauges.")
    events = param.ClassSelector(class_=engine.Events, doc="Their heavy days, with the chosen covariates.")
    model_name = param.Selector(default=DEFAULT_MODEL, objects=list(MODELS), doc="The model of the next fit.")
    priors = param.Parameter(doc="The priors of the next fit.")
    interpolation = param.ClassSelector(class_=engine.Interpolation, default=engine.Interpolation())
    season = param.ClassSelector(class_=engine.Season, doc="The months that are counted apart from the rest.")
    place = param.Parameter(doc="The chosen latitude and longitude, or None.")
    typed_values = param.Dict({}, doc="Site covariates that were typed for this place.")
    rasters = param.Dict({}, doc="The file of each site covariate that has one.")
    regions = param.Parameter((), doc="Polygons to draw and to average over.")
    clip = param.Boolean(True, label="Clip the map to them", doc="Whether the map ends at the regions.")
    fit = param.ClassSelector(class_=engine.Fit, doc="The last fit of this network. It may be out of date.")

    def __init__(self, network: engine.Network, seed: int = 0, **params: Any) -> None:
        super().__init__(**params)
        self.seed, self.fitting = seed, Task("fit")
        self._take(network, DEFAULT_THRESHOLD, self.place)
        self.param.watch(lambda _: setattr(self, "typed_values", {}), "place")

    def _take(self, network: engine.Network, threshold: float, place: tuple[float, float] | None) -> None:
        events = engine.find_events(network, threshold)
        self.frame = MapFrame(network.stations)
        self.mapper: Mapper | None = None
        self._other_priors = {name: model.priors(events, None) for name, model in MODELS.items()}
        fresh = {"priors": self._other_priors[self.model_name], "season": events.wettest_half(), "rasters": {}}
        self.param.update(network=network, events=events, place=place, fit=None, typed_values={}, **fresh)

    @property
    def model(self) -> Model:
        """The model of the next fit."""
        return MODELS[self.model_name]

    @property
    def shown_model_name(self) -> str:
        """The model whose results are on the page."""
        return str(self.model_name if self.fit is None else self.fit.model)

    @property
    def shown_model(self) -> Model:
        """The same model itself."""
        return MODELS[self.shown_model_name]

    def priors_of(self, model_name: str) -> Any:
        """The priors last chosen for any model; None for a baseline."""
        return self.priors if model_name == self.model_name else self._other_priors.get(model_name)

    def events_of(self, model_name: str) -> engine.Events:
        """The events, with the covariates only if the model takes them."""
        return events_for(model_name, self.events)

    @property
    def stale(self) -> bool:
        """Whether the fit was made with other settings than those now chosen."""
        fit, events = self.fit, self.events_of(self.model_name)
        chosen = self.model_name, self.priors, events.threshold, events.covariate_names
        return fit is not None and (fit.model, fit.priors, fit.events.threshold, fit.events.covariate_names) != chosen

    @property
    def shown_events(self) -> engine.Events:
        """The events that go with the results on the page: the fit's own, once there is one."""
        events: engine.Events = self.events if self.fit is None else self.fit.events
        return events

    @property
    def shown_place(self) -> tuple[float, float]:
        """The chosen place or, until there is one, the gauge nearest the network's centre."""
        stations = self.network.stations
        central = stations.distances_from(*stations.centre).argmin()
        return self.place or (float(stations.latitude[central]), float(stations.longitude[central]))

    @property
    def site_values(self) -> dict[str, float]:
        """The place's value of each site covariate that is known there: as typed, or else from its raster."""
        values, (latitude, longitude) = {}, self.shown_place
        for name in self.shown_events.site_covariates:
            if name in self.typed_values:
                values[name] = self.typed_values[name]
            elif name in self.rasters:
                values[name] = sample_raster(self.rasters[name], np.array([latitude]), np.array([longitude]))[0]
        return {name: float(value) for name, value in values.items() if np.isfinite(value)}

    def open(self, network: engine.Network) -> None:
        """Change to other gauges, and fit them. The same gauges with other readings keep their place and settings."""
        old, new = self.network.stations, network.stations
        if old.ids == new.ids and np.array_equal([old.latitude, old.longitude], [new.latitude, new.longitude]):
            events = engine.find_events(network, self.events.threshold)
            with suppress(engine.PluviscopeError):
                events = engine.with_covariates(events, self.events.covariate_names)
            self.mapper = None
            self.param.update(network=network, events=events, fit=None)
        else:
            self._take(network, self.events.threshold, None)
        self.refit()

    def set_threshold(self, threshold: float) -> None:
        """Change the threshold, and fit again."""
        self.events = engine.with_covariates(engine.find_events(self.network, threshold), self.events.covariate_names)
        self.refit()

    def set_covariates(self, names: list[str]) -> None:
        """Change the covariates, and fit again."""
        self.events = engine.with_covariates(engine.find_events(self.network, self.events.threshold), names)
        self.refit()

    def set_model(self, name: str) -> None:
        """Change the model, and fit it. Each model keeps its own priors."""
        if name != self.model_name:
            self._other_priors[self.model_name] = self.priors
            self.param.update(model_name=name, priors=self._other_priors[name])
            self.refit()

    def refit(self) -> None:
        """Fit in the background with the present settings."""
        self.fitting.cancel()
        try:
            check_fittable(self.events)
        except engine.PluviscopeError as error:
            self.fitting.problem = str(error)
            return
        events = self.events_of(self.model_name)
        work = partial(engine.cached_fit, events, self.model_name, priors=self.priors, seed=self.seed)
        self.fitting.start(work, self._arrived, partial(_prepare, self.frame, self.seed, self.rasters))

    def _arrived(self, prepared: tuple[engine.Fit, Mapper | None]) -> None:
        self.mapper = prepared[1]
        self.fit = prepared[0]
