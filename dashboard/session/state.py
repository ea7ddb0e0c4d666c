"""What one visitor has chosen and what has been fitted for them. The views watch this and hold nothing themselves."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, cast

import numpy as np
import panel as pn
import param

import engine
from dashboard.plots.maps.frame import frame_of
from dashboard.session import prepared
from dashboard.session.extremes import Extremes
from dashboard.session.keeper import Keeper
from dashboard.session.networks import Reopened, link_name
from dashboard.session.provisional import QuickEstimate
from dashboard.session.task import Task
from dashboard.session.ticks import Latest
from dashboard.session.workbench import Workbench
from engine.base.wording import say
from engine.gauges.network import DEFAULT_THRESHOLD
from engine.gauges.quality.doubts import remember
from engine.geography.rasters import sample_raster
from engine.heavy_rain.fitting.models import DEFAULT_MODEL, MODELS, events_for
from engine.heavy_rain.observed.events import check_fittable
from engine.heavy_rain.observed.interface import Model
from engine.heavy_rain.observed.terrain import with_terrain
from engine.heavy_rain.results.maps import COUNT, Mapper
from engine.projects.project import Project, Settings

SETTINGS = ["events", "model_name", "priors"]
"""The parameters that a fit depends on."""

_OF_THE_PAGE = ["layer", "year", "part", "clip"]  # plain values that a project keeps by name

MOST_PINS = 4
_PATIENCE_MILLISECONDS = 700  # a fit that takes less, as one from the cache does, gets no provisional estimate
_MOST_QUICK_GAUGES = 60
_MOST_CHECKED_AT_ONCE = 60  # gauges; more are checked in a worker, since that takes over half a second


def _with_covariates(events: engine.Events, names: Sequence[str], stored: engine.Fit | None) -> engine.Events:
    """A series that this computer lacks is taken from the `stored` fit."""
    try:
        return engine.with_covariates(events, names)
    except engine.PluviscopeError:
        series = {name: values for name, values in stored.events.series.items() if name in names} if stored else {}
        if not series:
            raise
        return replace(engine.with_covariates(events, [name for name in names if name not in series]), series=series)


def _with_those_that_serve(events: engine.Events, names: Sequence[str], stored: engine.Fit | None) -> engine.Events:
    """The same, with a note in the place of an error."""
    try:
        return _with_covariates(events, names, stored)
    except engine.PluviscopeError as error:
        return replace(events, notes=(*events.notes, say("The covariates are no longer used.") + f" {error}"))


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
    pins = param.Parameter((), doc="Places to compare: each a latitude, a longitude and any site covariates.")
    layer = param.String(COUNT, doc="What the map's colours show.")
    year = param.Integer(0, doc="The map's year, or 0 for the average one.")
    part = param.String("year", doc="The map's months: the year, the season, or the rest.")
    rasters = param.Dict({}, doc="The file of each site covariate that has one.")
    regions = param.Parameter((), doc="Polygons to draw and to average over.")
    clip = param.Boolean(True, doc="Whether the map ends at the regions.")
    fit = param.ClassSelector(class_=engine.Fit, doc="The last fit of this network. It may be out of date.")
    provisional = param.Parameter(doc="A `QuickEstimate` that Explore shows in the place of the fit, or None.")
    weather_asked = param.Integer(0, doc="How often the visitor has asked Explore to play the weather of these gauges.")

    KEPT: ClassVar[list[str]] = [
        *(*SETTINGS, *_OF_THE_PAGE, "network", "interpolation", "season"),
        *("place", "typed_values", "pins", "rasters", "regions", "fit"),
    ]
    """The parameters that a project follows."""

    def __init__(
        self, network: engine.Network, seed: int = 0, readings: engine.Readings | None = None, **params: Any
    ) -> None:
        """The Data page opens on the `readings`, which are by default those of the `network`."""
        super().__init__(**params)
        self.seed, self.fitting = seed, Task("fit")
        self._document, self._estimating = pn.state.curdoc, Latest(self._estimated, lambda _: None)
        self.fitting.param.watch(self._fit_stopped, "running")
        self.bench = Workbench(readings or engine.Readings.of(network))
        self._take(network, DEFAULT_THRESHOLD, self.place)
        self.param.watch(lambda _: setattr(self, "typed_values", {}), "place")
        self.extremes = Extremes(self)
        self.projects = Keeper(self, self.bench.readings.source == network.source)

    def _take(self, network: engine.Network, threshold: float, place: tuple[float, float] | None) -> None:
        self._start_from(network, engine.find_events(network, threshold), {}, place=place)

    def _start_from(
        self,
        network: engine.Network,
        events: engine.Events,
        priors: Mapping[str, Any],
        stored: engine.Fit | None = None,
        **chosen: Any,
    ) -> None:
        """Change every parameter that belongs to the gauges at once. `priors` are by model."""
        self._other_priors = {name: model.priors(events, priors.get(name)) for name, model in MODELS.items()}
        self.frame = frame_of(network.stations)
        self.mapper: Mapper | None = None
        self._prepared: prepared.Prepared | None = None  # while it is held, other visitors can share it
        self._stored = stored  # a fit that came in a file: it is never shared, nor put in the cache
        self.usual_season = events.wettest_half()
        fresh = {"priors": self._other_priors[chosen.get("model_name", self.model_name)], "season": self.usual_season}
        fresh |= {"rasters": {}, "fit": None, "provisional": None, "typed_values": {}, "pins": (), "place": None}
        self.param.update(network=network, events=events, **fresh | chosen)

    def results(self) -> dict[str, Any]:
        """Explore's part of a project, but for the rasters."""
        events = self.events
        settings = Settings(
            threshold=events.threshold,
            covariates=events.covariate_names,
            terrain=events.terrain,
            model=self.model_name,
            seed=self.seed,
            priors={name: self.priors_of(name).to_dict() for name in MODELS},
            interpolation=self.interpolation,
            season=self.season,
            place=self.place,
            place_values=self.typed_values,
            pins=self.pins,
            page={name: getattr(self, name) for name in _OF_THE_PAGE} | {"link": link_name(self.network)},
            extremes=self.extremes.settings(),
        )
        fits = {"fit": self.fit or self._stored, "extremes": self.extremes.fit}
        return {"explored": self.network, "settings": settings, "regions": self.regions, **fits}

    def restore(self, project: Project, rasters: Mapping[str, Path]) -> None:
        """Put that part back. `show_last_fit` then draws it."""
        network, settings = cast(engine.Network, project.explored), project.settings
        self.fitting.cancel()
        self.fitting.problem, self.seed = "", self.seed if settings.seed is None else settings.seed
        events = with_terrain(engine.find_events(network, settings.threshold), settings.terrain)
        chosen = {"model_name": settings.model or DEFAULT_MODEL, "interpolation": settings.interpolation}
        chosen |= {"place": settings.place, "pins": settings.pins[:MOST_PINS], "regions": project.regions}
        chosen |= {"rasters": dict(rasters), **({"season": settings.season} if settings.season else {})}
        events = _with_those_that_serve(events, settings.covariates, project.fit)
        self._start_from(network, events, settings.priors, project.fit, **chosen)
        self.extremes.restore(project.extremes, settings.extremes)
        usual = {name: self.param[name].default for name in _OF_THE_PAGE}
        page = {name: value for name, value in settings.page.items() if type(value) is type(usual.get(name, self))}
        self.param.update(typed_values=dict(settings.place_values), **usual | page)

    def show_last_fit(self) -> None:
        """Draw the fit that a project came with, even if it is out of date. Without one, begin to fit."""
        if self._stored is None:
            self.refit()
            return
        work = partial(prepared.of_stored, self.frame.grid, self.seed, self.rasters, self._stored)
        self.fitting.prepare(work, self._arrived)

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
        return self.fit is not None and not self._is_as_chosen(self.fit)

    def _is_as_chosen(self, fit: engine.Fit) -> bool:
        events = self.events_of(self.model_name), fit.events
        chosen, fitted = ((each.threshold, each.covariate_names, each.terrain) for each in events)
        return bool((fit.model, fit.priors, fitted) == (self.model_name, self.priors, chosen))

    @property
    def saved_fit(self) -> engine.Fit | None:
        """The fit that the gauges were reopened from, if they were."""
        return self.network.fit if isinstance(self.network, Reopened) else None

    @property
    def shown_events(self) -> engine.Events:
        """The events that go with the results on the page: the fit's own, once there is one."""
        events: engine.Events = self.events if self.fit is None else self.fit.events
        return events

    @property
    def shown_place(self) -> tuple[float, float]:
        """The chosen place or, until there is one, the gauge nearest the network's centre."""
        return self.place or self.network.stations.central_gauge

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

    def open_readings(
        self,
        readings: engine.Readings,
        years: tuple[int, int] | None = None,
        left_out: Collection[str] = (),
        report: engine.QualityReport | None = None,
        then: Callable[[], None] | None = None,
    ) -> bool:
        """Begin a project on these gauges, and `explore` it. False if the Data page has a question to ask first."""
        self.bench.take(readings)
        (first, last), wanted = readings.years, years or readings.years
        self.bench.param.update(years=(max(wanted[0], first), min(wanted[1], last)), left_out=frozenset(left_out))
        try:
            network = self.bench.chosen().network()
        except engine.PluviscopeError:
            return False
        self.explore(network, then, report)
        return True

    def explore(
        self,
        network: engine.Network,
        then: Callable[[], None] | None = None,
        report: engine.QualityReport | None = None,
    ) -> None:
        """Open the gauges that are chosen on the Data page, once they are checked, and `then` go on."""
        beginning = self.bench.beginning

        def checked(found: engine.QualityReport) -> None:
            if self.bench.beginning is beginning:
                self.explore(network, then, found)

        if report is not None:
            remember(network, report)
        elif len(network.stations) > _MOST_CHECKED_AT_ONCE:
            self.bench.loading.start(partial(engine.check_gauges, engine.Readings.of(network)), checked)
            return
        if not self.projects.exploring(network):
            self._change_to(network)
        self.refit()
        if then is not None:
            then()

    def open(self, network: engine.Network) -> None:
        """Change to other gauges, and fit them. They show on the Data page too, but never in the place of her own."""
        if isinstance(network, Reopened) and (fit := network.fit):
            self._start_from(network, fit.events, {fit.model: fit.priors}, fit, model_name=fit.model)
        elif not self.projects.visiting(network):
            self._change_to(network)
        self.show_last_fit()

    def _change_to(self, network: engine.Network) -> None:
        """The same gauges with other readings keep their place and settings."""
        old, new = self.network.stations, network.stations
        if old.ids == new.ids and np.array_equal([old.latitude, old.longitude], [new.latitude, new.longitude]):
            events = with_terrain(engine.find_events(network, self.events.threshold), self.events.terrain)
            events = _with_those_that_serve(events, self.events.covariate_names, None)
            self.mapper = self._stored = None
            self.param.update(network=network, events=events, fit=None, provisional=None)
        else:
            self._take(network, self.events.threshold, None)

    def set_threshold(self, threshold: float) -> None:
        """Change the threshold, and fit again."""
        if self.saved_fit and threshold != self.events.threshold:
            raise engine.PluviscopeError(
                say("A saved fit holds no amounts of rain. Open its project or its gauges' files to change this.")
            )
        self._set_events(threshold, self.events.covariate_names)

    def set_covariates(self, names: list[str]) -> None:
        """Change the covariates, and fit again."""
        self._set_events(self.events.threshold, names)

    def _set_events(self, threshold: float, covariates: Sequence[str]) -> None:
        events = with_terrain(engine.find_events(self.network, threshold), self.events.terrain)
        self.events = _with_covariates(events, covariates, self._stored)
        self.refit()

    def set_terrain(self, choice: str) -> None:
        """Change whether the built-in terrain is used, and fit again."""
        self.events = with_terrain(self.events, choice)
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
        if self.provisional and self.provisional.events.threshold != self.events.threshold:
            self.provisional = None
        try:
            check_fittable(self.events)
        except engine.PluviscopeError as error:
            self.fitting.problem = str(error)
            return
        if self._stored and self._is_as_chosen(self._stored):
            self.show_last_fit()
            return
        events = self.events_of(self.model_name)
        order = prepared.order(events, self.model_name, self.priors, self.seed, self.frame.grid, self.rasters)
        if found := prepared.find(order.key):
            self.fitting.problem = ""
            self._arrived(found)
            return
        self.fitting.long = len(events.stations) > _MOST_QUICK_GAUGES
        self.fitting.start(order.job, self._arrived, order.takes, key=order.key)
        if self._document is None:
            return
        if pn.state.loaded:
            self._document.add_timeout_callback(self.estimate, _PATIENCE_MILLISECONDS)
        else:  # the server has nothing else to do while the browser loads the page
            self._document.add_next_tick_callback(self.estimate)

    def _wants_estimate(self) -> bool:
        """The last fit stays on the page, marked, unless its threshold is wrong and the next one will take long."""
        if self.fit is None:
            return self.provisional is None and bool(self.fitting.running)
        outdated = self.fitting.long and self.fit.events.threshold != self.events.threshold
        return self.provisional is None and bool(self.fitting.running and outdated)

    def estimate(self) -> None:
        """Make a provisional estimate in the background, if the running fit calls for one."""
        if self._wants_estimate():
            self._estimating.run(partial(QuickEstimate, self.events, self.frame.grid))

    def _estimated(self, found: QuickEstimate) -> None:
        if found.events is self.events and self._wants_estimate():
            self.provisional = found

    def _fit_stopped(self, event: Any) -> None:
        if not event.new and self.fit is not None:
            self.provisional = None

    def _arrived(self, found: prepared.Prepared) -> None:
        self._prepared, self.mapper = found, found.mapper
        self.param.update(fit=found.fit, provisional=None)
