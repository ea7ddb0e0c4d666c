"""Asking what dropped files leave open."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.widgets.layout import action, narrow, stack
from dashboard.words import markup
from dashboard.words.language import told, tr, tr_n
from engine.gauges.formats.pieces import Question

_MOST_ASKED_APART = 6


class QuestionForm(pn.viewable.Viewer):
    """Passes the answers, by file and option, to `answer`."""

    def __init__(self, answer: Callable[[dict[tuple[str, str], str]], None]) -> None:
        super().__init__()
        self._form, self._go = stack(), action(tr("Read the files"))
        self._pickers: list[tuple[pmui.Select, list[Question]]] = []
        self._go.on_click(
            lambda _: answer({(q.file, q.option): picker.value for picker, group in self._pickers for q in group})
        )

    def __panel__(self) -> pn.Column:
        return self._form

    def ask(self, questions: Sequence[Question]) -> None:
        """Many files that leave the same thing open are asked about once."""
        groups: dict[object, list[Question]] = defaultdict(list)
        for question in questions:
            alike = len(questions) > _MOST_ASKED_APART
            groups[(question.option, *question.choices) if alike else question.file].append(question)
        self._pickers, parts = [], []
        for first, *others in groups.values():
            named = first.choices.items()  # a column's heading is its own label, and is the user's text
            options = {tr("Choose…"): "", **{label if label == value else told(label): value for value, label in named}}
            picker = pmui.Select(label=tr("Answer"), options=options, value="", **narrow(260))
            picker.param.watch(self._guard, "value")
            words = first.words
            if others:
                words += " " + tr_n(
                    "The same holds for {n:,} more file.", "The same holds for {n:,} more files.", len(others)
                )
            parts += [
                markup.pane(markup.notices("warning", [words]) + markup.lines(first.preview), name="question"),
                picker,
            ]
            self._pickers.append((picker, [first, *others]))
        self._guard()
        self._form.objects = [*parts, self._go] if parts else []

    def _guard(self, *_events: Any) -> None:
        self._go.disabled = not all(picker.value for picker, _ in self._pickers)
