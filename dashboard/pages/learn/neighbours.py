"""How the radius and the weights change a map."""

from typing import ClassVar

import numpy as np
import panel as pn

import engine
from dashboard.pages.learn.lesson import Lesson
from dashboard.session import networks
from dashboard.session.state import Session
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.map_panel import MapPanel
from dashboard.widgets.progress import progress_bar
from dashboard.words import rain_words
from dashboard.words.language import told, tr, tr_n
from engine.datasets.sources import DEMO


class Neighbours(Lesson):
    """The Explore page's own map, on a Hawkes fit of the demo."""

    knobs: ClassVar = {"radius": (150, 40, 500, 10), "power": (1, 0, 8, 0.5)}

    def __init__(self, seed: int) -> None:
        super().__init__(seed, radius=tr("Radius (km)"), power=tr("Power"))
        network = networks.shared_network(networks.public_readings(DEMO))
        session = self._session = Session(network, seed, model_name="hawkes", place=network.stations.centre)
        session.refit()
        height = {"height": "max(100vh - 19rem, 440px)", "flex": "0 1 900px", "min-width": "0"}
        shown = pn.Column(
            MapPanel(session, plain=True), progress_bar(session.fitting), styles=height, sizing_mode="stretch_both"
        )
        self.figures = pn.FlexBox(shown, sizing_mode="stretch_width")
        session.param.watch(on_next_tick(self._describe), ["fit", "place"])
        self.tell_problems(session.fitting)

    def change(self) -> None:
        self._session.interpolation = engine.Interpolation(self.sliders.values["radius"], self.sliders.values["power"])
        self._describe()

    def _describe(self) -> None:
        session = self._session
        if session.fit is None:
            return
        try:
            found = engine.predict(
                session.fit, *session.shown_place, interpolation=session.interpolation, seed=self.seed
            )
        except engine.PluviscopeError as error:
            self.state(told(str(error)))
            return
        weights = found.place.weights
        days, gauges = rain_words.days(found.annual.typical.mean), int(np.count_nonzero(weights))
        answer = tr_n(
            "At the ring's centre: {days} heavy days a year, from {n:,} gauge.",
            "At the ring's centre: {days} heavy days a year, from {n:,} gauges.",
            gauges,
            days=days,
        )
        self.state(f"{answer} {tr('The nearest has {share:.0%} of the weight.', share=weights.max())}")
