"""Moving ellipses fitted to radar, which plays beside a simulation from the fit."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

import engine
from dashboard.pages.cells import terms
from dashboard.pages.cells.radar_charts import RadarCharts
from dashboard.pages.cells.source_picker import OWN, SAVED, SourcePicker, fetch_and_read, saved_fits
from dashboard.pages.cells.window_fields import WindowFields
from dashboard.plots.captions import credit
from dashboard.session.task import Task
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.fields import COMPACT
from dashboard.widgets.layout import columns, stack
from dashboard.widgets.progress import progress_bar
from dashboard.widgets.screen import Screen
from dashboard.widgets.switcher import WithControls
from dashboard.words import cell_words, markup, rain_words
from dashboard.words.language import told, tr
from engine.base.inputs import InputFile
from engine.base.progress import Progress
from engine.base.source import Source
from engine.base.wording import say
from engine.cells.ellipses.fit import RadarFit, compare
from engine.cells.ellipses.model import VARIANTS
from engine.cells.examples import RADAR_SOURCE, example_radar
from engine.cells.radar.reader import read_radar_files
from engine.datasets import catalogue
from engine.datasets.sources import DEMO


def _window(
    name: str, files: list[InputFile], window: engine.Window, reading: dict[str, str | None], *, progress: Progress
) -> engine.Field:
    """Read and cut in the worker, so that the server holds only the window."""
    if name == OWN:
        whole = read_radar_files(files, Source(say("Your radar")), reading["variable"], reading["units"], progress)
    else:
        whole = example_radar() if name == DEMO else fetch_and_read(engine.read_radar, name, progress=progress)
    return engine.cut_window(whole, window)


def _pair(field: engine.Field, fit: RadarFit | None, seed: int) -> dict[str, engine.Field]:
    title = RADAR_SOURCE.title if field.source.simulated else say("Radar")
    if fit is None:
        return {title: field}
    made = engine.simulate_ellipses(fit.model, field.lattice, seed)
    seen = np.where(np.isnan(field.rain), np.float32(np.nan), made.rain * (made.rain >= field.wet_mm_h))
    simulation = replace(made, rain=seen, origin=field.origin)
    copy = say("{rain:words}, simulated", rain=cell_words.MODELS[fit.variant])
    return {title: replace(field, velocity=made.velocity), copy: simulation}


class RadarView:
    """A first guess is made by itself; the full fit, which takes minutes, on request."""

    def __init__(self, seed: int) -> None:
        self._seed, self._draws, self._task = seed, 0, Task("radar", long=True)
        self._name, self._files = DEMO, list[InputFile]()
        self._field, self._fits = example_radar(), dict[str, RadarFit]()
        given = {told(RADAR_SOURCE.title): DEMO}
        hint = tr("Maps of rain or reflectivity, in CF NetCDF, ODIM or KNMI HDF5: many files, or a zip.")
        self._source = SourcePicker(tr("Radar"), given, catalogue.RADAR, hint, self._task, self._choose, self._take)
        self._window = WindowFields(lambda: self._choose(self._name))
        self._screen, self._charts, self._results = Screen("radar"), RadarCharts(), stack()
        models = {told(title): name for name, title in cell_words.MODELS.items()}
        self._variant = pmui.Select(label=tr("Model"), options=models, value="cin1", **COMPACT)
        self._title, self._words = markup.pane(name="radar-title"), markup.pane(name="radar-fit")
        self._saved = saved_fits(RadarFit, self._task, lambda: self._fits[self._variant.value], self._opened)
        self._redraw = on_next_tick(self._draw)
        self._variant.param.watch(self._look, "value")
        self._task.param.watch(on_next_tick(self._describe), "problem")
        self._look()

    def parts(self) -> WithControls:
        """The two fields over the charts."""
        screen, buttons = self._screen, []
        for label, variant, pressed in (
            (tr("Fit in full"), "contained", lambda _: self._fit([self._variant.value])),
            (tr("Fit and compare all three"), "outlined", lambda _: self._fit(list(VARIANTS))),
            (tr("Simulate again"), "outlined", self._another),
        ):
            buttons.append(pmui.Button(label=label, variant=variant, disable_elevation=True, **COMPACT))
            buttons[-1].on_click(pressed)
        top = stack(
            self._title, pn.Column(progress_bar(self._task), min_height=36, sizing_mode="stretch_width"), screen.problem
        )
        body = stack(
            top, screen.player, columns(self._words, stack(screen.hyetograph, screen.downloads)), self._results
        )
        return WithControls(body, stack(self._source, self._variant, *buttons, self._saved, self._window))

    def _choose(self, name: str) -> None:
        if name == SAVED:
            self._task.problem = tr("A saved fit holds only its own window. Choose the radar itself to change that.")
            return
        if name != self._name:
            self._window.reset()
        self._name = name
        work = partial(_window, name, self._files * (name == OWN), self._window.chosen, self._window.reading)
        self._task.start(work, self._show_field)

    def _take(self, files: list[InputFile]) -> None:
        self._files = files
        self._choose(OWN)

    def _show_field(self, field: engine.Field) -> None:
        if not np.array_equal(field.rain, self._field.rain, equal_nan=True):
            self._fits = {}
        self._field = field
        self._source.show(self._name)
        self._look()

    def _opened(self, fit: RadarFit) -> None:
        self._name = SAVED
        same = np.array_equal(fit.field.rain, self._field.rain, equal_nan=True)
        self._field, self._fits = fit.field, (self._fits if same else {}) | {fit.variant: fit}
        self._source.show(SAVED)
        self._variant.value = fit.variant
        self._redraw()

    def _another(self, _event: Any) -> None:
        self._draws += 1
        self._play()

    def _look(self, *_events: Any) -> None:
        """A fit that is under way is not given up for a first guess."""
        if self._variant.value not in self._fits and not self._task.running:
            self._start(self._variant.value, True, [], 1)
        self._redraw()

    def _fit(self, variants: list[str]) -> None:
        lacking = [name for name in variants if name not in self._fits or self._fits[name].preview]
        if lacking:
            first = self._variant.value if self._variant.value in lacking else lacking[0]
            rest = [name for name in lacking if name != first]
            guess = first not in self._fits
            self._start(first, guess, [first] * guess + rest, len(lacking))

    def _start(self, variant: str, preview: bool, after: list[str], count: int) -> None:
        def arrived(fit: RadarFit) -> None:
            self._fits[variant] = fit
            if after:
                self._start(after[0], False, after[1:], count)
            self._look()

        work = partial(engine.fit_radar, self._field, variant, preview=preview, seed=self._seed)
        model = f"{told(cell_words.MODELS[variant])}."
        step = (0, 1, tr("A first guess.")) if preview else (count - len(after) - 1, count, model)
        self._task.start(work, arrived, step=step)

    def _play(self) -> None:
        seed = (self._seed + self._draws) % 2**63
        self._screen.show(partial(_pair, self._field, self._fits.get(self._variant.value), seed))

    def _draw(self) -> None:
        fit = self._fits.get(self._variant.value)
        self._results.visible = self._saved[0].visible = fit is not None
        self._play()
        self._describe()
        if fit is not None:
            self._charts.show(fit)
            credit(self._results, fit.field.source)
            self._results.objects = self._results.objects or [self._charts]

    def _describe(self) -> None:
        field, fit = self._field, self._fits.get(self._variant.value)
        self._title.object = (
            markup.text(told(field.source.title), tag="h2", simulated=field.source.simulated)
            + markup.text(f"{cell_words.extent(field)} {told(field.source.credit)}", "quiet")
            + markup.notices("error", [self._task.problem])
        )
        words = tr("A fit copies the rain's texture and motion, not where each shower falls.")
        html = markup.text(cell_words.radar_status(fit) if fit else tr("Not fitted."), "lead", "h3")
        html += markup.text(f"{words} {told(cell_words.MEANINGS[self._variant.value])}", "quiet")
        html += markup.notices("note", field.notes) + markup.notices("warning", fit.warnings if fit else ())
        if len(full := [each for each in self._fits.values() if not each.preview]) > 1:
            rows = [
                [
                    told(cell_words.MODELS[name]),
                    rain_words.figure(found.mean),
                    cell_words.span(found),
                    str(len(self._fits[name].misses)),
                ]
                for name, found in compare(full).items()
            ]
            header = [tr("Closest first"), tr("Distance"), tr("90% of simulations"), tr("Summaries missed")]
            html += markup.table(header, rows, [(0, 0)])
        self._words.object = html + terms.of_radar()
