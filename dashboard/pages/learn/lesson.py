"""What the lessons have in common."""

from collections.abc import Mapping
from typing import Any, ClassVar

from dashboard.session.task import Task
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.fields import Sliders
from dashboard.words import markup


class Lesson:
    """`sliders`, a sentence of `finding`, and the `figures` that a subclass lays out."""

    knobs: ClassVar[Mapping[str, tuple[str, float, float, float, float]]]
    """Each slider's label, first value, start, end and step."""

    figures: Any

    def __init__(self, seed: int) -> None:
        self.seed, self.finding = seed, markup.pane(name="finding", margin=(10, 0, 0, 0), min_height=30)
        spans, labels = {n: knob[2:] for n, knob in self.knobs.items()}, {n: knob[0] for n, knob in self.knobs.items()}
        self.sliders = Sliders(spans, labels, on_next_tick(self.change))
        self.sliders.show({name: knob[1] for name, knob in self.knobs.items()})

    def change(self) -> None:
        """Follow the sliders."""
        raise NotImplementedError

    def say(self, words: str) -> None:
        """State the finding."""
        self.finding.object = markup.text(words, "finding")

    def tell_problems(self, task: Task) -> None:
        """Show a task's failure in the finding's place."""

        def tell() -> None:
            if task.problem:
                self.finding.object = markup.notices("error", [task.problem])

        task.param.watch(on_next_tick(tell), "problem")
