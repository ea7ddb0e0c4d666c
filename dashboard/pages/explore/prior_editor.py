"""Every prior of the model, one parameter at a time, beside what the last fit made of it."""

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard import markup
from dashboard.fields import COMPACT, NumberField
from dashboard.plots.marginal import KEYS, marginal_plot
from dashboard.state import Session
from dashboard.ticks import on_next_tick
from engine import HawkesPriors
from engine.heavy_rain.hawkes.marginals import LABELS, marginal
from engine.heavy_rain.hawkes.priors import PRESETS

_CUSTOM = "custom"
_PRESETS = {
    "paper": "Morales et al. (2026): all but flat.",
    "cautious": "Weakly informative: for few gauges or rare events.",
    "short-memory": "Cautious, and holds the memory 1/β near two days.",
    _CUSTOM: "Your own values.",
}
# For each kind of parameter: its prior in words, and the label of each of that prior's values.
_FORMS = {
    "beta": (
        "β = a·Z, with Z ~ Beta(ντ, ν(1 − τ)).",
        {"beta_max": "Ceiling a", "beta_concentration": "Concentration ν"},
    ),
    "tau": ("Beta(a, b).", {"tau_a": "Shape a", "tau_b": "Shape b"}),
    "intercept": ("Normal.", {"intercept_mean": "Mean", "intercept_variance": "Variance"}),
    "north": ("Normal. Both slopes share the variance.", {"north_mean": "Mean", "slope_variance": "Variance"}),
    "east": ("Normal. Both slopes share the variance.", {"east_mean": "Mean", "slope_variance": "Variance"}),
    "variance": ("Inverse gamma.", {"variance_shape": "Shape", "variance_scale": "Scale", "variance_max": "Largest"}),
    "decay": (
        "Gamma, between two bounds.",
        {"decay_shape": "Shape", "decay_rate": "Rate (km)", "decay_min": "Smallest", "decay_max": "Largest"},
    ),
}


class PriorEditor(pn.viewable.Viewer):
    """A change marks the results as out of date; the Refit button acts on it. An impossible value is not taken."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._preset = pmui.Select(label="Preset", options=list(PRESETS), **COMPACT)
        self._parameter = pmui.Select(label="Parameter", options={text: key for key, text in LABELS.items()}, **COMPACT)
        self._preset_words, self._form_words = (markup.pane(margin=(0, 4, 6, 4)) for _ in range(2))
        self._form = pn.Column(sizing_mode="stretch_width")
        self._plot = pn.pane.HoloViews(sizing_mode="stretch_width", height=120, margin=0, linked_axes=False)
        self._refit = pmui.Button(label="Refit", disable_elevation=True, **COMPACT)
        self._refit.on_click(lambda _: session.refit())
        key = markup.pane(markup.caption("", KEYS), margin=(0, 4))
        parts = self._preset, self._preset_words, self._parameter, self._form_words, self._form
        body = pn.Column(*parts, key, self._plot, self._refit, sizing_mode="stretch_width")
        look = {"& .MuiAccordionDetails-root": {"p": 0}, "& .MuiAccordionSummary-root": {"px": 0.5}}
        self._fold = pmui.Accordion(
            ("Priors", body),
            title_variant="subtitle2",
            elevation=0,
            disable_gutters=True,
            sizing_mode="stretch_width",
            margin=(6, 0),
            sx=look,
        )
        self._build_form()
        self._name_preset()
        self._preset.param.watch(self._preset_chosen, "value")
        self._parameter.param.watch(self._build_form, "value")
        session.param.watch(self._build_form, "network")
        session.param.watch(self._name_preset, "priors")
        redraw = on_next_tick(self._draw)
        session.param.watch(redraw, ["priors", "fit"])
        self._parameter.param.watch(redraw, "value")
        self._fold.param.watch(redraw, "active")

    def __panel__(self) -> pmui.Accordion:
        return self._fold

    def _preset_chosen(self, event: Any) -> None:
        if event.new in PRESETS:
            self._session.priors = PRESETS[event.new]
            self._build_form()

    def _name_preset(self, *_events: Any) -> None:
        name = next((name for name, priors in PRESETS.items() if priors == self._session.priors), _CUSTOM)
        self._preset.param.update(options=list(_PRESETS if name == _CUSTOM else PRESETS), value=name)
        self._preset_words.object = markup.text(_PRESETS[name], "quiet")

    def _build_form(self, *_events: Any) -> None:
        process, _, kind = self._parameter.value.rpartition("_")
        words, labels = _FORMS[kind]
        holder = getattr(self._session.priors, process) if process else self._session.priors
        fields = [NumberField(labels[k], getattr(holder, k), partial(self._set, process, k)) for k in labels]

        def guard(*_events: Any) -> None:
            self._refit.disabled = any(field.widget.error_state for field in fields)

        for field in fields:
            field.widget.param.watch(guard, "error_state")
        guard()
        self._form_words.object = markup.text(words, "quiet")
        self._form.objects = [pn.Row(*fields[k : k + 2], sizing_mode="stretch_width") for k in range(0, len(fields), 2)]

    def _set(self, process: str, name: str, value: float) -> None:
        values = self._session.priors.to_dict()
        (values[process] if process else values)[name] = value
        self._session.priors = HawkesPriors.from_dict(values)

    def _draw(self) -> None:
        if self._fold.active:
            fit = self._session.fit
            self._plot.object = marginal_plot(
                marginal(self._parameter.value, self._session.priors, fit and fit.posterior)
            )
