"""The choice of model."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.session.state import Session
from dashboard.widgets.sidebar.controls import section
from dashboard.words import markup
from dashboard.words.language import told, tr
from engine.heavy_rain.fitting.models import MODELS

_TIGHT = {"& .MuiRadio-root": {"p": "2px 8px"}, "& svg": {"fontSize": 19}, "& .MuiTypography-root": {"fontSize": 14}}


class ModelPicker(pn.viewable.Viewer):
    """A choice starts that model's fit."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._about = session, markup.pane(name="model", margin=4)
        options = {told(model.title): name for name, model in MODELS.items()}
        self._select = pmui.RadioBoxGroup(options=options, sx=_TIGHT, margin=(0, 8))
        self._follow()
        self._select.param.watch(lambda event: session.set_model(event.new), "value")
        session.param.watch(self._follow, "model_name")

    def __panel__(self) -> pn.Column:
        meaning = tr(
            "A heavy day has at least the threshold's rain. A model describes when and where such days come, and "
            "fitting it to the gauges gives an answer for the places between them."
        )
        return section(tr("Model"), self._select, self._about, meaning=meaning)

    def _follow(self, *_events: Any) -> None:
        self._select.value = self._session.model_name
        self._about.object = markup.text(told(self._session.model.summary), "quiet")
