"""What one visitor has chosen and what has been fitted for them. The views watch this and hold nothing themselves."""

from functools import partial
from typing import Any

import numpy as np
import param

import engine
from dashboard.plots.frame import MapFrame
from dashboard.task import Task
from engine.heavy_rain.events import DEFAULT_THRESHOLD, check_fittable
from engine.heavy_rain.maps import COUNT, Mapper
from engine.heavy_rain.models import DEFAULT_MODEL, find_model


def _prepare(frame: MapFrame, seed: int, fit: engine.Fit) -> Mapper:
    """Do the slow part of a fit's first map and first click, off the server's event loop."""
    mapper, stations = Mapper(fit, frame.grid, seed), fit.events.stations
    mapper.layer(COUNT, engine.Period(), engine.Interpolation())
    weights = np.full(len(stations), 1 / len(stations))
    fit.predictor.place(*stations.centre, weights, np.random.default_rng(seed))
    return mapper


class Session(param.Parameterized):
    """The data, the settings and the last fit."""

    network = param.ClassSelector(class_=engine.Network, doc="The gauges.")
    events = param.ClassSelector(class_=engine.Events, doc="Their heavy days at the chosen threshold.")
    priors = param.Parameter(doc="The priors of the next fit.")
    interpolation = param.ClassSelector(class_=engine.Interpolation, default=engine.Interpolation())
    season = param.ClassSelector(class_=engine.Season, doc="The months that are counted apart from the rest.")
    place = param.Parameter(doc="The chosen latitude and longitude, or None.")
    fit = param.ClassSelector(class_=engine.Fit, doc="The last fit of this network. It may be out of date.")

    def __init__(self, network: engine.Network, seed: int = 0, **params: Any) -> None:
        super().__init__(**params)
        self.seed, self.model_name, self.fitting = seed, DEFAULT_MODEL, Task("fit")
        self.model = find_model(self.model_name)
        self._take(network, DEFAULT_THRESHOLD, self.place)

    def _take(self, network: engine.Network, threshold: float, place: tuple[float, float] | None) -> None:
        events = engine.find_events(network, threshold)
        self.frame = MapFrame(network.stations)
        self.mapper: Mapper | None = None
        priors, season = self.model.priors(events, None), events.wettest_half()
        self.param.update(network=network, events=events, priors=priors, season=season, place=place, fit=None)

    @property
    def stale(self) -> bool:
        """Whether the fit was made with another threshold or other priors than those now chosen."""
        fit = self.fit
        return fit is not None and (fit.events.threshold != self.events.threshold or fit.priors != self.priors)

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

    def open(self, network: engine.Network) -> None:
        """Change to other gauges, and fit them."""
        self._take(network, self.events.threshold, None)
        self.refit()

    def set_threshold(self, threshold: float) -> None:
        """Change the threshold, and fit again."""
        self.events = engine.find_events(self.network, threshold)
        self.refit()

    def refit(self) -> None:
        """Fit in the background with the present settings."""
        self.fitting.cancel()
        try:
            check_fittable(self.events)
        except engine.PluviscopeError as error:
            self.fitting.problem = str(error)
            return
        work = partial(engine.cached_fit, self.events, self.model_name, priors=self.priors, seed=self.seed)
        self.fitting.start(work, self._arrived, partial(_prepare, self.frame, self.seed))

    def _arrived(self, mapper: Mapper) -> None:
        self.mapper, self.fit = mapper, mapper.fit
