"""The posterior of return levels at any places."""

from collections import OrderedDict
from threading import Lock

import numpy as np

from engine.base.arrays import Array
from engine.base.estimate import TAILS
from engine.base.progress import Progress, silent
from engine.base.seeds import generator
from engine.extremes import blocks, gev
from engine.extremes.fields import SETTINGS, Surface
from engine.extremes.fitting import ExtremesFit
from engine.extremes.smoothing import FIELDS, prior_centre
from engine.numerics.estimation import on_one_thread
from engine.spatial.blocks import in_turn
from engine.spatial.kriging import stratified_deviates
from engine.spatial.neighbours import AT_GAUGE_KM
from engine.spatial.relief import relief_design

_SETTINGS_USED, _DRAWS = 16, 1024
_MOST_KEPT = 12  # pairs of a block and a duration, each of up to 20 MB


class Posterior:
    """Draws of the GEV at places. All places and durations share their random numbers, so a map is smooth."""

    def __init__(self, fit: ExtremesFit, seed: int = 0) -> None:
        self.fit, self._lock = fit, Lock()
        self._deviates = stratified_deviates(len(FIELDS), _DRAWS, generator(seed))[..., 0]
        self._setting = np.arange(_DRAWS) % _SETTINGS_USED
        self._kept: OrderedDict[tuple[int, int], tuple[blocks.Site, list[Surface]]] = OrderedDict()

    def _surfaces(self, block: int, duration: int) -> tuple[blocks.Site, list[Surface]]:
        fit, key = self.fit, (block, duration)
        with self._lock:
            if key not in self._kept:
                site, known = fit.site(block), np.isfinite(fit.maxima.rain[0, fit.maxima.usable[fit.members[block]]])
                seen = fit.likelihoods[block][duration].seen(
                    known, site.own_trends(fit.priors), site.stations.separation
                )
                draws = np.stack([fit.posterior[name][:, :, block, duration] for name in SETTINGS], axis=-1)
                by_field = draws.reshape(-1, *draws.shape[2:]).swapaxes(0, 1)
                self._kept[key] = (
                    site,
                    [Surface(each, _spread_out(own)) for each, own in zip(seen, by_field, strict=True)],
                )
            self._kept.move_to_end(key)
            if len(self._kept) > _MOST_KEPT:
                self._kept.popitem(last=False)
            return self._kept[key]

    def _parameters(self, block: int, duration: int, latitude: Array, longitude: Array, relief: Array) -> Array:
        """By parameter, place and draw."""
        fit, (site, surfaces) = self.fit, self._surfaces(block, duration)
        distances = np.ascontiguousarray(site.stations.distances_from(latitude, longitude).T)
        here = distances < AT_GAUGE_KM
        here &= here.sum(axis=0) == 1
        fields = []
        for surface, trend, deviates in zip(
            surfaces, site.trends(fit.priors, latitude, longitude, relief), self._deviates, strict=True
        ):
            mean, deviation = (each.T[:, self._setting] for each in surface.at(distances, trend, here))
            fields.append(mean + deviation * deviates)
        return prior_centre(fit.priors)[:, None, None] + np.tensordot(fit.likelihoods[block][duration].turn, fields, 1)

    @on_one_thread
    def levels(
        self, latitude: Array, longitude: Array, years: Array, durations: int, progress: Progress = silent
    ) -> Array:
        """The mean, low and high level in mm, by each of the first `durations`, period and place.

        Each draw rises with the period. A duration takes the level of a shorter one wherever that is higher.
        """
        variates, relief = gev.variate_of(years), relief_design(self.fit.terms, latitude, longitude)
        found = np.zeros((3, durations, len(years), len(latitude)))
        ranks = np.round(np.array(TAILS) * _DRAWS - 0.5).astype(int)
        for part in in_turn(len(latitude)):
            progress(part.start / len(latitude), "Mapping")
            for block, places, weights in blocks.blend(
                self.fit.home, self.fit.stations.distances_from(latitude[part], longitude[part])
            ):
                places = places + part.start
                for duration in range(durations):
                    parameters = self._parameters(block, duration, latitude[places], longitude[places], relief[places])
                    for k, variate in enumerate(variates):
                        draws = np.sort(np.maximum(gev.level(parameters, variate), 0), axis=1)
                        found[:, duration, k, places] += weights * np.array([draws.mean(axis=1), *draws[:, ranks].T])
        return np.maximum.accumulate(found, axis=1)


def _spread_out(settings: Array) -> Array:
    """A few draws, at even steps of the local deviation within even steps of the smooth part's steepness."""
    smooth, local, range_km = settings.T
    groups = np.array_split(np.argsort(smooth**2 / range_km, kind="stable"), _SETTINGS_USED)
    shares = (np.arange(_SETTINGS_USED) * 7 % _SETTINGS_USED + 0.5) / _SETTINGS_USED
    ordered = (group[np.argsort(local[group], kind="stable")] for group in groups)
    return settings[[group[int(share * len(group))] for group, share in zip(ordered, shares, strict=True)]]
