"""The Cyclones page's choices, to and from the address. docs/reference.md lists the keys."""

import datetime
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from dashboard.pages.cyclones.state import RULE, CycloneState
from dashboard.session.address import asked_for, write_link
from dashboard.session.choices import restore_choices
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.fields import parse_number
from engine.base.wording import say
from engine.gauges.readings import as_date


def _positive(text: str) -> float:
    if (value := parse_number(text)) <= 0:
        raise ValueError(text)
    return value


# By key, the state's parameter and what makes its value of the text.
_CHOICES: dict[str, tuple[str, Callable[[str], Any]]] = {
    "formed_from": ("first", str),
    "formed_to": ("last", str),
    "min_records": ("min_records", int),
    "tropical": ("tropical_only", {"1": True, "0": False}.__getitem__),
    "min_wind": ("min_wind", parse_number),
    "background": ("background", str),
    "wind_unit": ("wind_unit", _positive),
    "storm_model": ("model", str),
    "storm_map": ("layer", str.title),
}


def restore(state: CycloneState) -> list[str]:
    """Apply the address that the page was opened with. Returns what the visitor must be told of it."""
    rule = state.selection.rule

    def choice(name: str, read: Callable[[str], Any], text: str) -> None:
        nonlocal rule
        if name not in RULE:
            setattr(state, name, read(text))
            return
        tried = replace(rule, **{name: read(text)})
        # A first day may lie after the usual last one, if the link has a last day too.
        (replace(tried, last="9999") if name == "first" and asked_for("formed_to") else tried).select(state.tracks)
        rule = tried

    def storm(text: str) -> None:
        state.choose([each.id for each in state.selection.storms].index(text))

    def date(text: str) -> None:
        day, selection = datetime.date.fromisoformat(text), state.selection
        if not as_date(selection.first) <= day <= as_date(selection.last):
            raise ValueError(text)
        state.date = day

    other_tracks = say(
        "This link was made with tracks that this server does not have. It shows {tracks:words} instead, so the "
        "numbers differ. Fetch those tracks, or ask for their file.",
        tracks=state.tracks.source.title,
    )
    told = [other_tracks] * (asked_for("tracks") not in ("", state.data))
    told += restore_choices({key: partial(choice, *how) for key, how in _CHOICES.items()})
    state.param.update({name: value for name in RULE if (value := getattr(rule, name)) is not None})
    return told + restore_choices({"storm": storm, "date": date})


def _values(state: CycloneState) -> dict[str, object]:
    """None stands for the default. A rule that was refused is not that of the storms shown."""
    found: dict[str, object] = {"tracks": state.data, "storm": state.storm if state.chosen is not None else None}
    for key, (name, _) in _CHOICES.items():
        value = getattr(state.selection.rule if name in RULE else state, name)
        usual = value is None or value == state.param[name].default
        found[key] = None if usual else int(value) if isinstance(value, bool) else str(value).lower()
    return found | {"date": state.date if found["storm_map"] else None}


def keep_link(state: CycloneState) -> None:
    """Keep the address up to date."""
    location = pn.state.location
    write = on_next_tick(lambda: write_link(location, **_values(state)))
    state.param.watch(write, ["selection", "background", "wind_unit", "model", "layer", "storm", "date"])
    write()
