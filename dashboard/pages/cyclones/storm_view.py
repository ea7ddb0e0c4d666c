"""The chosen storm: its wind, and whether another triggered it."""

from typing import Any

import panel as pn

from dashboard.pages.cyclones.state import CycloneState
from dashboard.plots.charts.storms import WindChart
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.fields import Picker
from dashboard.widgets.layout import narrow, stack
from dashboard.words import cyclone_words, markup
from dashboard.words.fitted_words import about, share
from dashboard.words.language import tr
from engine.cyclones.fitting import CycloneFit
from engine.cyclones.selection import Selection
from engine.gauges.readings import as_date
from engine.numerics.estimation import Fitted


def _origin(fit: CycloneFit | None, selection: Selection, index: int) -> str:
    if fit is None:
        return tr("The chance that another storm triggered it needs a fit.")
    model, link = cyclone_words.title(fit.model), fit.likeliest_parent(index)
    if link is None or not fit.triggered[0, index]:
        return tr("In the model “{model}”, no earlier storm triggers it.", model=model)
    chance = Fitted(*fit.triggered[:, index])
    shown = tr("under 1%") if chance.value < 0.005 and not chance.high >= 0.005 else about(chance, show=share)
    words = [
        tr("In the model “{model}”, the chance that another storm triggered it is {chance}.", model=model, chance=shown)
    ]
    if link[1] >= 0.005:
        days, parent = fit.births.days[index] - fit.births.days[link[0]], selection.storms[link[0]].label
        words += [
            tr(
                "The likeliest is {storm}, {days:,.1f} days earlier, at {chance}.",
                storm=parent,
                days=days,
                chance=share(link[1]),
            )
        ]
    return " ".join(words)


class StormView(pn.viewable.Viewer):
    """A storm is chosen on the map, or here from those of its year."""

    def __init__(self, state: CycloneState) -> None:
        super().__init__()
        self._state, self._words, self._wind = state, markup.pane(name="storm"), WindChart()
        self._year, self._storm = Picker(tr("Formed in"), **narrow(100)), Picker(tr("Storm"), **narrow(158))
        self._body = stack(pn.Row(self._year, self._storm, height=62, width=270), self._words, self._wind)
        self._following = False
        self._draw()
        self._year.param.watch(self._year_picked, "value")
        self._storm.param.watch(self._storm_picked, "value")
        state.param.watch(on_next_tick(self._draw), ["selection", "found", "model", "storm"])

    def __panel__(self) -> pn.Column:
        return self._body

    def _storm_picked(self, event: Any) -> None:
        if not self._following:
            self._state.choose(event.new)

    def _year_picked(self, event: Any) -> None:
        if not self._following:
            self._state.choose(self._state.selection.births.years.tolist().index(event.new))

    def _draw(self) -> None:
        state, index, selection = self._state, self._state.chosen, self._state.selection
        self._body.visible = index is not None
        if index is None:
            return
        storm, years = selection.storms[index], selection.births.years.tolist()
        self._following = True
        self._year.offer({str(year): year for year in years}, years[index])
        self._storm.offer({each.label: k for k, each in enumerate(selection.storms) if years[k] == years[index]}, index)
        self._following = False
        formed = cyclone_words.whole_date(as_date(storm.times[0].astype("datetime64[D]")))
        if storm.peak >= 0:
            life = tr("It formed on {date} and peaked at {wind:.0f} knots.", date=formed, wind=storm.peak)
        else:
            life = tr("It formed on {date} and has no wind on record.", date=formed)
        self._words.object = (
            markup.text(storm.label, tag="h2", simulated=selection.source.simulated)
            + markup.text(life, "quiet")
            + markup.text(_origin(state.fit, selection, index))
        )
        self._wind.show(storm)
