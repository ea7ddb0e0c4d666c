"""How cells make a rain field."""

from typing import ClassVar

import engine
from dashboard.pages.learn.lesson import Lesson
from dashboard.widgets.screen import Screen, beside
from dashboard.words import cell_words, rain_words

_FEW = engine.Ellipses(cells_per_hour=6, storm_km=40, cell_minutes=45, cell_variation=0.2)
_KNOBS = {"storm_rate": (1, 0.25, 20, 0.25), "cell_km": (16, 4, 30, 1), "velocity_x_km_h": (30, -80, 80, 5)}


class Cells(Lesson):
    """So few cells, at first, that each can be followed."""

    knobs: ClassVar = {name: (cell_words.ELLIPSES[name], *values) for name, values in _KNOBS.items()}

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        screen = self._screen = Screen("lesson", self._describe)
        self.figures = beside(screen, screen.problem, screen.hyetograph, above="23rem")

    def change(self) -> None:
        model = self._model = _FEW.changed(self.sliders.values)
        self._screen.show(lambda: {"Simulated": engine.simulate_ellipses(model, None, self.seed)})

    def _describe(self) -> None:
        mean, cover = (rain_words.figure(value) for value in (self._model.mean_mm_h, self._model.cover))
        self.say(f"In the long run a point lies under {cover} cells, and gets {mean} mm an hour.")
