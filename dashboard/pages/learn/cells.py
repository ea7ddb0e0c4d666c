"""How cells make a rain field."""

from typing import ClassVar

import engine
from dashboard.pages.learn.lesson import Lesson
from dashboard.widgets.screen import Screen, beside
from dashboard.words import cell_words, rain_words
from dashboard.words.language import depth_unit, tr
from engine.base.wording import say

_FEW = engine.Ellipses(cells_per_hour=6, storm_km=40, cell_minutes=45, cell_variation=0.2)


class Cells(Lesson):
    """So few cells, at first, that each can be followed."""

    knobs: ClassVar = {
        "storm_rate": (1, 0.25, 20, 0.25),
        "cell_km": (16, 4, 30, 1),
        "velocity_x_km_h": (30, -80, 80, 5),
    }

    def __init__(self, seed: int) -> None:
        super().__init__(seed, **cell_words.ellipse_labels())
        screen = self._screen = Screen("lesson", self._describe)
        self.figures = beside(screen, screen.problem, screen.hyetograph, above="23rem")

    def change(self) -> None:
        model = self._model = _FEW.changed(self.sliders.values)
        self._screen.show(lambda: {say("Simulated rain"): engine.simulate_ellipses(model, None, self.seed)})

    def _describe(self) -> None:
        mean, cover = cell_words.rain(self._model.mean_mm_h), rain_words.figure(self._model.cover)
        self.state(
            tr(
                "In the long run a point lies under {cover} cells on average, and gets {mean} {unit}/h.",
                cover=cover,
                mean=mean,
                unit=depth_unit(),
            )
        )
