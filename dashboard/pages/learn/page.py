"""The Learn page: the lessons' text, from assets/lessons.toml, around their sliders and figures."""

import tomllib
from collections.abc import Callable, Mapping
from functools import partial

from dashboard import asset
from dashboard.pages.learn.cells import Cells
from dashboard.pages.learn.counting import Counting
from dashboard.pages.learn.excitation import Excitation
from dashboard.pages.learn.lesson import Lesson
from dashboard.pages.learn.neighbours import Neighbours
from dashboard.pages.learn.prior import Prior
from dashboard.pages.learn.rare import Rare
from dashboard.plots.captions import credit
from dashboard.widgets.layout import stack
from dashboard.widgets.switcher import Switcher, WithControls
from dashboard.words import markup
from dashboard.words.language import tr
from engine.base.source import Source
from engine.base.wording import say

_LESSONS = {
    "counting": (say("R20mm"), Counting),
    "excitation": (say("Excitation"), Excitation),
    "prior": (say("Priors"), Prior),
    "neighbours": (say("Neighbours"), Neighbours),
    "rare": (say("Rare rain"), Rare),
    "cells": (say("Cells"), Cells),
}


def _parts(make: Callable[[int], Lesson], english: Mapping[str, str], seed: int) -> WithControls:
    lesson = make(seed)
    lesson.change()
    text = {part: tr(words, **lesson.depths) for part, words in english.items()}
    idea = markup.text(text["title"], tag="h2", simulated=True) + markup.text(text["idea"], "idea")
    task = markup.text(tr("Try it"), "section") + markup.question(text["question"], text["answer"])
    body = stack(markup.pane(idea), lesson.finding, lesson.figures)
    return WithControls(body, stack(lesson.sliders, markup.pane(task, "question", margin=(14, 8))))


def learn_page(seed: int) -> WithControls:
    """Each lesson has its sliders and its question in the sidebar."""
    texts = tomllib.loads(asset("lessons.toml").read_text(encoding="utf-8"))
    builders = {tab: partial(_parts, make, texts[name], seed) for name, (tab, make) in _LESSONS.items()}
    views = Switcher(builders, link="lesson", margin=(0, 0, 10, 0))
    body = stack(views.tabs, views.body, margin=(0, 10))
    credit(body, Source(say("A lesson"), simulated=True))
    return WithControls(body, stack(views.controls, margin=(10, 8)))
