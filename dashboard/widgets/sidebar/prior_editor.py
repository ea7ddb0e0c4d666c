"""Every prior of the model, one parameter at a time, beside what the last fit made of it."""

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.plots.captions import caption
from dashboard.session.state import Session
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.fields import COMPACT, NumberField
from dashboard.widgets.layout import fold, stack
from dashboard.words import markup
from dashboard.words.language import told, tr, tr_as

_CUSTOM = "custom"


def _preset_label(name: str) -> str:
    labels = {
        "default": tr_as("priors", "default"),
        "rugged": tr_as("priors", "rugged"),
        "no-trend": tr_as("priors", "no-trend"),
        "paper": tr_as("priors", "paper"),
        "cautious": tr_as("priors", "cautious"),
        "short-memory": tr_as("priors", "short-memory"),
        _CUSTOM: tr_as("priors", "custom"),
    }
    return labels.get(name, name)


class PriorEditor(pn.viewable.Viewer):
    """A change marks the results as out of date; the Refit button acts on it. An impossible value is not taken."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._parts = session, stack()
        self._fold = fold(tr("Priors"), self._parts)
        self._fold.param.watch(self._build, "active")

    def __panel__(self) -> pmui.Accordion:
        return self._fold

    def _build(self, _event: Any) -> None:
        """When the fold is first opened."""
        if self._parts.objects:
            return
        from dashboard.plots.charts.marginal import KEYS  # with HoloViews, which the first view does without

        session = self._session
        self._preset = pmui.Select(label=tr("Preset"), **COMPACT)
        self._parameter = pmui.Select(label=tr("Parameter"), **COMPACT)
        self._preset_words, self._form_words = (markup.pane(margin=(0, 4, 6, 4)) for _ in range(2))
        self._form = pn.Column(sizing_mode="stretch_width")
        self._plot = pn.pane.HoloViews(sizing_mode="stretch_width", height=120, margin=0, linked_axes=False)
        self._refit = pmui.Button(label=tr("Refit"), disable_elevation=True, **COMPACT)
        self._refit.on_click(lambda _: session.refit())
        key = markup.pane(caption("", {told(key): colour for key, colour in KEYS.items()}), margin=(0, 4))
        meaning = tr(
            "A prior is what the model assumes before it sees the gauges. The posterior is what it holds afterwards."
        )
        parts = (
            markup.pane(markup.text(meaning, "quiet"), margin=(0, 4, 6, 4)),
            self._preset,
            self._preset_words,
            self._parameter,
            self._form_words,
            self._form,
        )
        self._offer_parameters()
        self._name_preset()
        self._preset.param.watch(self._preset_chosen, "value")
        self._parameter.param.watch(self._build_form, "value")
        session.param.watch(self._offer_parameters, ["network", "model_name"])
        session.param.watch(self._name_preset, ["priors", "model_name"])
        redraw = on_next_tick(self._draw)
        session.param.watch(redraw, ["priors", "fit", "model_name"])
        self._parameter.param.watch(redraw, "value")
        self._fold.param.watch(redraw, "active")
        self._parts.objects = [*parts, key, self._plot, self._refit]
        redraw()

    def _preset_chosen(self, event: Any) -> None:
        if event.new in (presets := self._session.model.presets) and presets[event.new][0] != self._session.priors:
            self._session.priors = presets[event.new][0]
            self._build_form()

    def _name_preset(self, *_events: Any) -> None:
        presets = self._session.model.presets
        name = next((name for name, (priors, _) in presets.items() if priors == self._session.priors), _CUSTOM)
        self._preset.param.update(options={_preset_label(each): each for each in (*presets, name)}, value=name)
        self._preset_words.object = markup.text(
            told(presets[name][1]) if name in presets else tr("Your own values."), "quiet"
        )

    def _offer_parameters(self, *_events: Any) -> None:
        forms = self._session.model.prior_forms
        self._parameter.param.update(
            options={told(form.label): key for key, form in forms.items()}, value=next(iter(forms))
        )
        self._build_form()

    def _build_form(self, *_events: Any) -> None:
        form = self._session.model.prior_forms[self._parameter.value]
        holder = getattr(self._session.priors, form.group) if form.group else self._session.priors
        fields = [
            NumberField(told(label), getattr(holder, name), partial(self._set, form.group, name))
            for name, label in form.values.items()
        ]

        def guard(*_events: Any) -> None:
            self._refit.disabled = any(field.widget.error_state for field in fields)

        for field in fields:
            field.widget.param.watch(guard, "error_state")
        guard()
        self._form_words.object = markup.text(told(form.words), "quiet")
        self._form.objects = [pn.Row(*fields[k : k + 2], sizing_mode="stretch_width") for k in range(0, len(fields), 2)]

    def _set(self, group: str, name: str, value: float) -> None:
        values = self._session.priors.to_dict()
        (values[group] if group else values)[name] = value
        self._session.priors = self._session.model.priors(self._session.events, values)

    def _draw(self) -> None:
        if self._fold.active:
            from dashboard.plots.charts.marginal import marginal_plot

            session, fit = self._session, self._session.fit
            posterior = fit.posterior if fit and fit.model == session.model_name else None
            self._plot.object = marginal_plot(session.model.marginal(self._parameter.value, session.priors, posterior))
