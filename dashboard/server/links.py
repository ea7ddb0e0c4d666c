"""A visitor's data, settings and places, to and from the page's address. docs/reference.md lists the keys."""

import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import panel as pn

import engine
from dashboard.session import networks
from dashboard.session.address import asked_for, write_link
from dashboard.session.state import MOST_PINS, Session
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.fields import parse_number
from engine.base.errors import listing
from engine.base.wording import say
from engine.gauges.network import DEFAULT_THRESHOLD
from engine.geography.geometry import parse_place
from engine.heavy_rain.fitting.models import DEFAULT_MODEL, find_model
from engine.heavy_rain.results.maps import COUNT

_LINKED = ["events", "model_name", "priors", "fit", "interpolation", "season", "place", "typed_values", "pins"]


def _settings(session: Session) -> dict[str, Callable[[str], dict[str, Any]]]:
    """What each key's text changes, in an order in which later ones may build on earlier ones."""

    def model(name: str) -> dict[str, Any]:
        return {"priors": find_model(name).priors(session.events, None), "model_name": name}

    def priors(text: str) -> dict[str, Any]:
        return {"priors": session.model.priors(session.events, json.loads(text) if text[0] == "{" else text)}

    def typed(text: str) -> dict[str, Any]:
        values = map(parse_number, text.split(","))
        return {"typed_values": dict(zip(session.events.site_covariates, values, strict=False))}

    return {
        "threshold": lambda text: {"events": engine.find_events(session.network, parse_number(text))},
        "covariates": lambda text: {"events": engine.with_covariates(session.events, text.split("|"))},
        "terrain": lambda text: {"events": engine.with_terrain(session.events, text)},
        "model": model,
        "priors": priors,
        "radius": lambda text: {"interpolation": replace(session.interpolation, radius=text)},
        "power": lambda text: {"interpolation": replace(session.interpolation, power=parse_number(text))},
        "weights": lambda text: {"interpolation": replace(session.interpolation, weighting=text)},
        "season": lambda text: {"season": engine.Season(*map(int, text.split("-")))},
        "lat": lambda text: {"place": parse_place(f"{text},{asked_for('lon')}")[:2]},
        "at": typed,
        "pins": lambda text: {"pins": tuple(map(parse_place, text.split("|")))[:MOST_PINS]},
        "layer": lambda text: {"layer": text},
        "year": lambda text: {"year": int(text)},
        "months": lambda text: {"part": text},
    }


def restore(session: Session) -> list[str]:
    """Apply the address that the page was opened with. Returns what the visitor must be told of it."""
    told, garbled = [], []
    if asked_for("data") not in ("", networks.link_name(session.network)):
        told.append(
            say(
                "This link was made with data that this server does not share. It shows {title:words} "
                "instead, so the numbers differ. Ask for the files or the saved fit.",
                title=session.network.source.title,
            )
        )
    for key, change in _settings(session).items():
        try:
            session.param.update(change(asked_for(key)) if asked_for(key) else {})
        except (engine.PluviscopeError, ValueError, TypeError, KeyError, RecursionError):
            garbled.append(key)
    if garbled:
        told.append(
            say(
                "The link's {keys:list} could not be used, and the default stands. Ask for the whole link.",
                keys=listing(garbled),
            )
        )
    return told


def _changes(values: dict[str, Any], usual: dict[str, Any]) -> dict[str, Any]:
    differing = {name: value for name, value in values.items() if value != usual[name]}
    return {name: _changes(v, usual[name]) if isinstance(v, dict) else v for name, v in differing.items()}


def _priors(session: Session) -> str | None:
    """Those of the numbers on the page, which are not always those last typed."""
    model, fit = session.model, session.fit
    priors = fit.priors if fit and fit.model == session.model_name else session.priors
    if priors == model.priors(session.events, None):
        return None
    names = [name for name, (preset, _) in model.presets.items() if preset == priors]
    return (
        names[0] if names else json.dumps(_changes(priors.to_dict(), type(priors)().to_dict()), separators=(",", ":"))
    )


def _values(session: Session) -> dict[str, object]:
    """None stands for the default."""

    def unless(value: object, usual: object) -> object:
        return None if value == usual else value

    events, season, usual = session.events, session.season, engine.Interpolation()
    latitude, longitude = session.place or (None, None)
    return {
        "model": unless(session.model_name, DEFAULT_MODEL),
        "threshold": unless(events.threshold, DEFAULT_THRESHOLD),
        "covariates": "|".join(events.covariate_names) or None,
        "terrain": unless(events.terrain, "auto"),
        "priors": _priors(session),
        "radius": unless(session.interpolation.radius, usual.radius),
        "power": unless(session.interpolation.power, usual.power),
        "weights": session.interpolation.weighting,
        "season": None if season == session.usual_season else f"{season.first}-{season.last}",
        "lat": latitude,
        "lon": longitude,
        "at": ",".join(map(str, session.site_values.values())) or None,
        "pins": "|".join(",".join(map(str, pin)) for pin in session.pins) or None,
        "layer": unless(session.layer, COUNT),
        "year": session.year or None,
        "months": unless(session.part, "year"),
    }


def keep_link(session: Session) -> None:
    """Keep the address up to date."""
    location = pn.state.location
    data = on_next_tick(lambda: write_link(location, data=networks.link_name(session.network)))
    session.param.watch(data, "network")
    # After the place's curves, which are what a click is waiting for.
    rest = on_next_tick(lambda: write_link(location, **_values(session)), minor=True)
    session.param.watch(rest, [*_LINKED, "layer", "year", "part"], precedence=2)
    if not asked_for("data"):
        pn.state.onload(data)
