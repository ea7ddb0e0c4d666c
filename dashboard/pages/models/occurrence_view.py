"""Which process makes the heavy days at a gauge."""

import panel as pn
import panel_material_ui as pmui

from dashboard.pages.models.focus import Focus
from dashboard.pages.models.occurrence_exports import aics_csv, daily_csv
from dashboard.pages.models.occurrence_state import REPLICATES, OccurrenceState
from dashboard.plots.captions import caption
from dashboard.plots.charts.occurrence import COLOURS, BestModelMap, DailyChart
from dashboard.plots.maps.frame import MapFrame
from dashboard.session.state import Session
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.fields import Picker
from dashboard.widgets.layout import action, bar, columns, download, narrow, stack
from dashboard.widgets.progress import progress_bar
from dashboard.words import markup, occurrence_words, score_words
from dashboard.words.exports import estimates_csv
from dashboard.words.language import month_name, told, tr
from engine.base.wording import say
from engine.gauges.periods import ALL_MONTHS
from engine.heavy_rain.observed import cautions
from engine.occurrence.fitting import PROCESSES

_RATIO = say("The log ratio is the gain in log-likelihood over Poisson, and always favours the larger model.")
_MAP = say("A large dot is a clear lead, of 2 or more in AIC. A pale one has no fit. Click a gauge to see it.")
_CURVES = say(
    "An event is a burst of rain, and a wet day is one that reaches the threshold, with one event or more. "
    "Each curve is the rate of events that a model expects on a day, given the days before."
)
_MODELS = say(
    "Poisson's events come at random. With independent gaps (a renewal process) only the latest event matters. RCM, a "
    "renewal Cox process, has events only in wet spells. Neyman–Scott's follow unseen weather systems, and Hawkes's "
    "trigger each other. None has a seasonal cycle, so choose months that are alike."
)
_MONTHS = say("These months count here, and not the sidebar's season.")
_SPELL = say("The chance of being in one of RCM's wet spells, given the whole season.")


class OccurrenceView(pn.viewable.Viewer):
    """Opens on the map, and fills it in as the gauges are fitted."""

    def __init__(self, session: Session, focus: Focus) -> None:
        super().__init__()
        self._session, self._focus = session, focus
        self._state = state = OccurrenceState(session, focus)
        self._words, self._table = markup.pane(name="occurrence"), markup.pane(name="occurrence-ranking")
        self._key = markup.pane(name="best-models-key")
        self._pane = pn.pane.Bokeh(
            sizing_mode="stretch_width", height=340, margin=0, css_classes=["pluviscope-best-models"]
        )
        self._again, self._rest = action(tr("Fit now")), action(tr("Map every gauge"))
        self._test = action(tr("Test Poisson on {count:d} simulated records", count=REPLICATES))
        for button, work in ((self._again, state.fit), (self._test, state.test), (self._rest, state.map_rest)):
            button.on_click(lambda _, work=work: work())
        self._year = Picker(tr("Year"), **narrow(130))
        self._year.param.watch(lambda event: setattr(state, "year", event.new), "value")
        self._charts = {name: DailyChart(f"intensity_{name}", tr("events a day"), COLOURS[name]) for name in PROCESSES}
        self._notes = {name: markup.pane(name=f"meaning-{name}", margin=(0, 0, 8, 0)) for name in PROCESSES}
        self._spell = DailyChart("wet_spell", tr("chance (%)"), COLOURS["rcm"])
        cards = [stack(self._charts[name], self._notes[name]) for name in PROCESSES]
        spell = stack(self._spell, markup.pane(markup.text(told(_SPELL), "quiet"), margin=(0, 0, 8, 0)))
        downloads = bar(
            download(tr("Parameters as CSV"), "occurrence-models.csv", lambda: estimates_csv(state.study.found.models)),
            download(tr("Curves as CSV"), "occurrence-curves.csv", lambda: daily_csv(state.study)),
            download(tr("Map as CSV"), "occurrence-map.csv", lambda: aics_csv(state.events.stations, state.ranked)),
        )
        glossary = stack(markup.pane(markup.text(told(_MODELS), "quiet"), margin=(12, 0, 0, 0)), downloads)
        pairs = (cards[3], spell), cards[4:], cards[1:3], (cards[0], glossary)
        about = markup.pane(markup.text(told(_CURVES), "quiet"), align="center")
        self._curves = stack(
            pn.Row(self._year, about, sizing_mode="stretch_width"), *(columns(*each) for each in pairs)
        )
        self._frame: MapFrame | None = None
        self._draw_map()
        self._draw()
        draw, draw_map = on_next_tick(self._draw), on_next_tick(self._draw_map)
        state.param.watch(draw, ["study", "year"])
        for task in (state.fitting, state.testing):
            task.param.watch(draw, ["running", "problem"])
        state.param.watch(draw_map, "ranked", onlychanged=False)
        state.mapping.param.watch(draw_map, ["running", "problem"])
        focus.param.watch(draw_map, "gauge")

    def __panel__(self) -> pn.Column:
        state, months = self._state, {month_name(month): month for month in ALL_MONTHS}
        ends = [
            pmui.Select.from_param(state.param[name], label=label, options=months, description="", **narrow(140))
            for name, label in (("first_month", tr("First month")), ("last_month", tr("Last month")))
        ]
        top = stack(self._words, progress_bar(state.fitting), self._again, min_height=84)
        left = stack(
            self._key,
            self._pane,
            markup.pane(markup.text(told(_MAP), "quiet")),
            progress_bar(state.mapping),
            self._rest,
        )
        right = stack(self._table, self._test, progress_bar(state.testing))
        note = markup.pane(markup.text(told(_MONTHS), "quiet"), sizing_mode=None)
        return stack(bar(self._focus.picker(), *ends, note), top, columns(left, right), self._curves)

    def _draw_map(self) -> None:
        session, state = self._session, self._state
        if self._frame is not session.frame:
            self._frame = session.frame
            self._map = BestModelMap(session.frame, session.network.outline, lambda k: setattr(self._focus, "gauge", k))
            self._pane.object = self._map.figure
        self._map.show(state.ranked, self._focus.gauge)
        self._rest.visible = len(state.ranked) < len(session.events.stations) and not state.mapping.running
        keys = {occurrence_words.title(name): COLOURS[name] for name in PROCESSES}
        self._key.object = caption(tr("The best model at each gauge"), keys)
        self._key.object += markup.notices("error", [state.mapping.problem])

    def _draw(self) -> None:
        state, study, events = self._state, self._state.study, self._state.events
        problems = markup.notices("error", [state.fitting.problem, state.testing.problem])
        problems += markup.notices("warning", state.told)
        self._again.visible = study is None and not (state.fitting.running or state.fitting.problem)
        self._test.visible = study is not None and study.found.bootstrap is None and not state.testing.running
        self._curves.visible = self._table.visible = study is not None
        if study is None:
            question = tr("Do the days with {threshold:g mm} or more come at random?", threshold=events.threshold)
            self._words.object = markup.text(question, "headline", simulated=events.source.simulated) + problems
            return
        found, days = study.found, study.days
        doubts = cautions.of_the_readings(events.only([state.gauge]))
        record = occurrence_words.record(days, events.threshold, state.season)
        self._words.object = (
            markup.text(record, "quiet", simulated=events.source.simulated)
            + markup.text(occurrence_words.headline(found, events.stations.names[state.gauge]), "headline")
            + markup.text(occurrence_words.detail(found))
            + markup.notices("warning", [*doubts, *days.warnings, *found.models[found.best].warnings])
            + problems
        )
        self._table.object = (
            caption(tr("The ranking at this gauge"), {})
            + markup.table(*occurrence_words.table(found), [(0, 0)])
            + markup.text(f"{score_words.about_aic()} {told(_RATIO)}", "quiet")
            + markup.notices("note", [occurrence_words.verdict(found)])
        )
        self._year.offer({name: name for name in days.names}, state.year)
        own = slice(*days.edges[days.names.index(state.year) :][:2])
        dates, status = days.dates[own], days.status[own]
        top = 1.15 * max(float(curve[0, own].max()) for curve in study.intensities.values())
        for name, fit in found.models.items():
            title = occurrence_words.title(name)
            self._charts[name].show(title, dates, status, study.intensities[name][:, own], top)
            self._notes[name].object = markup.text(occurrence_words.meaning(fit), "quiet")
            self._notes[name].object += markup.notices("warning", () if fit.is_poisson else fit.warnings)
        self._spell.show(tr("In a wet spell (RCM)"), dates, status, 100 * study.wet_spell[:, own], 100)
