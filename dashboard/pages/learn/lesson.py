"""What the lessons have in common."""

from collections.abc import Mapping
from typing import Any, ClassVar

from dashboard.session.task import Task
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.fields import Sliders
from dashboard.words import markup


class Lesson:
    """`sliders`, a sentence of `finding`, and the `figures` that a subclass lays out."""

    knobs: ClassVar[Mapping[str, tuple[float, float, float, float]]]
    """Each slider's first value, start, end and step."""

    depths: ClassVar[Mapping[str, float]] = {}
    """The millimetres that the lesson's text names. A slider that has one of these names is of rain too."""

    figures: Any

    def __init__(self, seed: int, **labels: str) -> None:
        self.seed, self.finding = seed, markup.pane(name="finding", margin=(10, 0, 0, 0), min_height=30)
        spans = {name: knob[1:] for name, knob in self.knobs.items()}
        self.sliders = Sliders(spans, labels, on_next_tick(self.change), self.depths)
        self.sliders.show({name: knob[0] for name, knob in self.knobs.items()})

    def change(self) -> None:
        """Follow the sliders."""
        raise NotImplementedError

    def state(self, words: str) -> None:
        """Show the finding."""
        self.finding.object = markup.text(words, "finding")

    def tell_problems(self, task: Task) -> None:
        """Show a task's failure in the finding's place."""

        def tell() -> None:
            if task.problem:
                self.finding.object = markup.notices("error", [task.problem])

        task.param.watch(on_next_tick(tell), "problem")
