"""A project: the readings, and all that was done with them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.base.arrays import DAY
from engine.base.errors import PluviscopeError, listing
from engine.base.wording import say
from engine.gauges.network import DEFAULT_THRESHOLD, MISSING, Network, day_status
from engine.gauges.periods import Season
from engine.gauges.readings import Readings, parse_day
from engine.gauges.records import Records
from engine.projects.choices import Choices
from engine.spatial.neighbours import Interpolation

if TYPE_CHECKING:
    from engine.extremes.fitting import ExtremesFit
    from engine.geography.regions import Region
    from engine.heavy_rain.fitting.fit import Fit


@dataclass(frozen=True)
class Settings:
    """What is chosen on the page. None stands for the page's own default.

    Attributes
    ----------
    threshold, covariates, terrain, model, seed
        Those of the next fit, which need not be those of the last.
    priors
        Plain values, by the name of the model that they are for.
    interpolation, season
        As in `predict`.
    place, place_values, pins
        The chosen latitude and longitude, the site covariates typed for it, and the places to compare: each a latitude,
        a longitude and any site covariates.
    page, extremes
        Other plain values by name, such as the map's layer; and those of the return levels.
    """

    threshold: float = DEFAULT_THRESHOLD
    covariates: tuple[str, ...] = ()
    terrain: str = "auto"
    model: str | None = None
    seed: int | None = None
    priors: Mapping[str, Any] = field(default_factory=dict)
    interpolation: Interpolation = field(default_factory=Interpolation)
    season: Season | None = None
    place: tuple[float, float] | None = None
    place_values: Mapping[str, float] = field(default_factory=dict)
    pins: tuple[tuple[float, ...], ...] = ()
    page: Mapping[str, Any] = field(default_factory=dict)
    extremes: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Project:
    """All that is needed to go on where the work was left. `dataclasses.replace` makes a changed copy.

    Attributes
    ----------
    readings
        Every gauge and day as it was read, with mended coordinates.
    choices
        The meaning of blanks, the masks, and the chosen gauges and years.
    hourly
        The hours of those gauges that have them.
    explored
        The gauges that the results are of. They lag behind the `choices` until those are fitted.
    regions, rasters
        Polygons, and the bytes of a GeoTIFF for each site covariate that has one.
    fit, extremes
        The last fit of heavy days, and of return levels.
    """

    readings: Readings
    name: str = ""
    choices: Choices = field(default_factory=Choices)
    settings: Settings = field(default_factory=Settings)
    hourly: Records | None = None
    explored: Network | None = None
    regions: tuple["Region", ...] = ()
    rasters: Mapping[str, bytes] = field(default_factory=dict)
    fit: "Fit | None" = None
    extremes: "ExtremesFit | None" = None

    @property
    def title(self) -> str:
        """Its name. Without one, that of its data, or else of its files."""
        source, files = self.readings.source, self.choices.files
        return self.name or (listing(files, 2) if files and source.title == type(source).title else source.title)

    def chosen(self) -> Readings:
        """The masked readings of the chosen gauges and days: what a command takes when the project is its DATA."""
        return self.choices.selected(self.choices.explained(self.readings))

    def chosen_hours(self) -> Records | None:
        """The same of the hours. A mask covers whole days of the calendar."""
        if (hours := self.hourly) is None:
            return None
        choices, gauges = self.choices, {gauge.id: gauge for gauge in self.readings.gauges}
        unused = gauges.keys() - {gauge.id for gauge in self.chosen().gauges}
        rows = [k for k, station in enumerate(hours.ids) if station not in unused]
        days = hours.start + np.arange(hours.rain.shape[1] // 24) * DAY
        wanted = (days >= parse_day(choices.first or "0001", False)) & (days <= parse_day(choices.last or "9999", True))
        if not rows or not wanted.any():
            return None
        ids, days = tuple(hours.ids[k] for k in rows), days[wanted]
        rain = hours.rain[np.ix_(np.array(rows), np.flatnonzero(np.repeat(wanted, 24)))]
        masks = [mask for mask in choices.masks if mask.station in ids]
        for mask in masks:
            masked = (days >= parse_day(mask.start, False)) & (days <= parse_day(mask.end, True))
            rain[ids.index(mask.station), np.repeat(masked, 24)] = np.nan
        places = np.column_stack([hours.latitude, hours.longitude, hours.altitude])[rows]
        for place, gauge in zip(places, map(gauges.get, ids), strict=True):
            if gauge is not None and gauge.placed:
                place[:] = gauge.latitude, gauge.longitude, gauge.covariates.get("elevation", place[2])
        notes = hours.notes + (
            say("Masked, and so taken as missing: {masks:wordlist}.", masks=list(map(str, masks))),
        ) * bool(masks)
        latitude, longitude, altitude = places.T
        return Records(ids, latitude, longitude, altitude, days[0], 1, rain, hours.source, notes)

    def with_choices(self, **changes: Any) -> "Project":
        """With other choices. If that changes anything, the results of the old ones go."""
        if (choices := replace(self.choices, **changes)) == self.choices:
            return self
        return replace(self.without_results(), choices=choices)

    def without_results(self) -> "Project":
        """With no fit."""
        return replace(self, explored=None, fit=None, extremes=None)

    def with_fit(self, fit: "Fit") -> "Project":
        """With a fit of its chosen gauges, and that fit's settings."""
        network, events = self.chosen().network(), fit.events
        if not is_fit_of(fit, network):
            raise PluviscopeError(
                say(
                    "That fit was made from other gauges, days or masks than the project's. Give the same DATA and "
                    "options as when it was fitted."
                )
            )
        priors = {**self.settings.priors, fit.model: fit.priors.to_dict()}
        own = {"threshold": events.threshold, "covariates": events.covariate_names, "model": fit.model}
        settings = replace(self.settings, priors=priors, seed=fit.seed, terrain=events.terrain, **own)  # type: ignore[arg-type]
        return replace(self, explored=network, fit=fit, settings=settings)


def is_fit_of(fit: "Fit", network: Network) -> bool:
    """Whether a fit saw these gauges, in these places, with these heavy days."""
    events, theirs, ours = fit.events, fit.events.stations, network.stations
    spans = (theirs.ids, events.start, events.status.shape), (ours.ids, network.start, network.rain.shape)
    return bool(
        spans[0] == spans[1]
        and set(events.masks) == set(network.masks)
        and np.array_equal([theirs.latitude, theirs.longitude], [ours.latitude, ours.longitude])
        and ((events.status == day_status(network.rain, events.threshold)) | (events.status == MISSING)).all()
    )
