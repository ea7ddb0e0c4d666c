"""The paper's 3 × 3 study of radius and power."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui
from bokeh.palettes import interp_palette

from dashboard.plots import theme
from dashboard.session.state import Session
from dashboard.words import markup, score_words
from dashboard.words.language import tr
from engine import Interpolation, Scores, Validation
from engine.heavy_rain.evaluation.scores import STUDY
from engine.heavy_rain.fitting.models import as_it_acts

_SHADES = interp_palette(["#8cc5dc", "#f7fafc"], 11)
_CELL = {"width": 92, "height": 38, "margin": 2}


def _heading(words: str, **size: Any) -> pn.pane.HTML:
    return markup.pane(markup.text(words, "quiet centred"), sizing_mode=None, align="center", margin=2, **size)


class StudyGrid(pn.viewable.Viewer):
    """A button for each setting. It applies that setting, and chooses the model that has it."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._model = session, ""
        self._cells = {setting: pmui.Button(disable_elevation=True, **_CELL) for setting in STUDY}
        rows: dict[object, list[pmui.Button]] = {}
        for setting, cell in self._cells.items():
            cell.css_classes = [f"pluviscope-study-{setting.radius}-{setting.power:g}"]
            cell.on_click(partial(self._apply, setting))
            rows.setdefault(setting.radius, []).append(cell)
        self._words = markup.pane(name="study", margin=(16, 0, 6, 0))
        top = pn.Row(
            _heading("", width=34),
            *(_heading(tr("power {power:g}", power=setting.power), width=92) for setting in STUDY[:3]),
        )
        lines = [pn.Row(_heading(str(radius), width=34), *cells) for radius, cells in rows.items()]
        self._column = pn.Column(self._words, top, *lines, sizing_mode="stretch_width", visible=False)

    def __panel__(self) -> pn.Column:
        return self._column

    def _apply(self, setting: Interpolation, _event: Any) -> None:
        self._session.interpolation = setting
        self._session.set_model(self._model)

    def show(self, results: Mapping[str, Validation], score: str) -> None:
        """One score of the model that has a study, if there is one."""
        self._model, study = next(((name, each.study) for name, each in results.items() if each.study), ("", None))
        self._column.visible = study is not None
        if study is None:
            return
        scores = [Scores.of(study[setting]) for setting in STUDY]
        values = np.array([getattr(each, score) or 0 for each in scores])
        shades = np.rint(10 * (values - values.min()) / (np.ptp(values) or 1)).astype(int)
        chosen = as_it_acts(self._model, self._session.interpolation)
        for (setting, cell), each, shade in zip(self._cells.items(), scores, shades, strict=True):
            ring = f"2px solid {theme.INK if setting == chosen else 'transparent'}"
            look = {"bgcolor": _SHADES[shade], "color": theme.INK, "border": ring}
            cell.param.update(label=score_words.shown(each, score), sx=look)
        title = tr(
            "{score} of “{model}”, by radius and power",
            score=score_words.score_title(score),
            model=score_words.title(self._model),
        )
        hint = tr(
            "This model borrows the heavy days of gauges within a radius. R1 is the largest distance between gauges, "
            "R3 the mean one, and R2 lies halfway. A higher power favours the nearest gauge. Darker is better. Click a "
            "cell to use that model and setting."
        )
        self._words.object = markup.text(title, tag="h3") + markup.text(hint, "quiet")
