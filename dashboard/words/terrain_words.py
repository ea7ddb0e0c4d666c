"""What a fit made of the built-in terrain, in words."""

from dashboard.words.language import number, tr
from dashboard.words.town_words import direction
from engine.base.estimate import Estimate
from engine.heavy_rain.fitting.fit import Fit
from engine.heavy_rain.fitting.models import find_model
from engine.heavy_rain.observed.events import OFF
from engine.heavy_rain.observed.terrain import own_height
from engine.heavy_rain.results.terrain_effects import per_100_metres, wetter_side


def _percent(share: float) -> str:
    return number(share, "+z.0%" if abs(share) >= 0.01 else "+z.1%").replace("-", "−")


def _of_height(found: Estimate | None) -> str:
    if found is None:
        return ""
    if found.low < 0 < found.high:
        return tr("Height alone makes no clear difference.")
    mean, low, high = map(_percent, (found.mean, found.low, found.high))
    return tr(
        "Each 100 m of height changes the heavy days by {mean} (90%: {low} to {high}).", mean=mean, low=low, high=high
    )


def _of_exposure(bearing: float | None) -> str:
    return "" if bearing is None else tr("Slopes that face {direction} get more.", direction=direction(bearing))


def terrain_used(fit: Fit) -> str:
    """Whether the terrain was used, why, and to what effect. Empty for a model that takes none."""
    events, own = fit.events, own_height(fit.events)
    if not find_model(fit.model).takes_covariates:
        return ""
    if events.relief:
        used = tr("Terrain is used: the land's height, and the way it faces.")
        if own:
            used = tr("Terrain is used for the way the land faces. The height is your own {column}.", column=own)
        return " ".join(filter(None, [used, _of_height(per_100_metres(fit)), _of_exposure(wetter_side(fit))]))
    if own:
        return tr("Your own {column} is used in place of the built-in terrain.", column=own)
    if events.terrain == OFF:
        return tr("Terrain is not used: this fit was made without it.")
    if events.source.simulated:
        return tr("Terrain is not used: this simulated rain shows no link with the real land.")
    return tr("Terrain is not used: these gauges show no link between heavy days and the land's height or slopes.")
