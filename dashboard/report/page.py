"""A report's sections, put together with the scripts that draw them."""

import json
from dataclasses import replace
from html import escape
from string import Template, ascii_uppercase
from typing import Any

from bokeh.document import Document
from bokeh.embed import components
from bokeh.resources import Resources

import engine
from dashboard import asset
from dashboard.plots import theme
from dashboard.plots.captions import plot_words
from dashboard.plots.charts.chart import Chart
from dashboard.plots.charts.compared import ComparedYears
from dashboard.plots.charts.curves import PlaceCharts
from dashboard.plots.maps.surface import Layer
from dashboard.report import extremes, words
from dashboard.report.maps import ReportMaps
from dashboard.session.contents import Contents, flagged
from dashboard.session.extremes import LEVEL
from dashboard.words import markup, place_html, rain_words
from dashboard.words.language import Voice, current_voice, speaking, tr
from dashboard.words.town_words import from_town
from engine.base.progress import Progress, silent, within
from engine.base.wording import say
from engine.spatial.places import Place

_Part = Any  # HTML, a chart, or a Bokeh figure


def _box(style: str, *parts: _Part) -> list[_Part]:
    return [f'<div class="{style}">', *parts, "</div>"]


def _maps(maps: ReportMaps) -> list[_Part]:
    first, *others = (_box("", heading, *_box("map", figure)) for heading, figure in maps.shown)
    if maps.clicked:
        first += _box(
            "answer",
            f'<p id="clicked" class="headline" aria-live="polite">{escape(tr("Click anywhere on the map."))}</p>',
            f'<p id="clicked-detail" class="quiet">{escape(tr("The answers are stored in this file."))}</p>',
            '<div id="clicked-chart" hidden>',
            maps.clicked,
            "</div>",
        )
    notes = markup.notices("warning", maps.notes)
    return [notes, *_box("pair wide", *first), *_box("pair", *(part for each in others for part in each))]


def _named(place: Place) -> str:
    town, degrees = from_town(place.latitude, place.longitude), rain_words.degrees(place)
    return f"{town} ({degrees})" if town else degrees


def _place(fit: engine.Fit, letter: str, found: engine.Prediction) -> list[_Part]:
    charts = PlaceCharts()
    charts.show(fit, found)
    heading = markup.text(f"{letter}: {rain_words.whereabouts(found.place, fit.events)}", "place", "h3")
    pairs = (part for chart in charts.all for part in _box("", chart))
    return [heading, place_html.summary(fit, found), *_box("pair", *pairs)]


def _levels(contents: Contents, maps: ReportMaps) -> list[_Part]:
    if contents.extremes is None:
        return []
    found = extremes.map_layer(contents.extremes, maps.frame.grid)
    heading = markup.text(found.title, tag="h3") + markup.text(found.meaning, "quiet")
    figure = maps.draw(Layer(LEVEL, found.quantity, found.cells)).figure
    drawn = _box(
        "pair wide",
        *_box("", heading, *_box("map", figure)),
        *_box("answer", markup.notices("warning", found.warnings)),
    )
    return [*drawn, *extremes.section(contents.extremes, contents.places)]


def _sections(contents: Contents, progress: Progress) -> dict[str, list[_Part]]:
    fit, events = contents.fit, contents.fit.events
    settings = {"interpolation": contents.interpolation, "season": contents.season, "seed": contents.seed}
    found = [place_html.predict_pin(fit, place, **settings) for place in contents.places]
    lettered, compared = list(zip(ascii_uppercase, found, strict=False)), list[_Part]()
    if len(found) > 1:
        chart = ComparedYears()
        chart.compare(found[: len(theme.SERIES)])
        compared = _box("pair", *_box("", place_html.side_by_side(events, found)), *_box("", chart))
    headlines = [rain_words.headline(each.annual.typical, events.threshold, each.annual.months) for each in found]
    lines = [
        markup.text(f"{letter}, {_named(each.place)}: {headline}", "lead")
        for (letter, each), headline in zip(lettered, headlines, strict=False)
    ]
    maps = ReportMaps(contents, within(progress, 0.1, 0.8, say("Drawing the maps")))
    regions = (
        [words.regions(contents, within(progress, 0.8, 0.9, say("Averaging")))]
        if contents.regions and maps.clicked
        else []
    )
    return {
        tr("In short"): [words.overview(fit), *lines, markup.notices("warning", fit.warnings_for(engine.Period()))],
        tr("Maps"): _maps(maps),
        tr("Regions"): regions,
        tr("Places"): [*compared, *(part for letter, each in lettered for part in _place(fit, letter, each))],
        tr("How much can fall"): _levels(contents, maps),
        tr("Quality of the readings"): [words.quality(fit)],
        tr("Diagnostics"): [words.diagnostics(fit)],
        tr("Methods"): [words.methods(fit)],
        tr("Settings"): [words.settings(contents)],
        tr("Data"): [words.credit(fit)],
    }


def _local_plots() -> list[str]:
    if (local := plot_words()) is None:
        return []
    return [f"{asset('local_plots.js').read_text(encoding='utf-8')}\nlocalisePlots({json.dumps(local)})"]


def write_report(
    contents: Contents, network: engine.Network | None = None, progress: Progress = silent, voice: Voice | None = None
) -> bytes:
    """The HTML file. With the fit's `network`, its readings are checked now, and return levels fitted if need be."""
    with speaking(voice or current_voice()):
        return _report(contents, network, progress)


def _report(contents: Contents, network: engine.Network | None, progress: Progress) -> bytes:
    fit = flagged(contents.fit, network, within(progress, 0, 0.05, say("Checking the gauges")))
    if contents.extremes is None and network is not None:
        fitting = within(progress, 0.05, 0.1, say("Fitting the return levels"))
        contents = replace(
            contents, extremes=extremes.fit_for(network, contents.extremes_priors, contents.seed, fitting)
        )
    source, parts = fit.events.source, list[_Part]()
    for title, section in _sections(replace(contents, fit=fit), progress).items():
        parts += [markup.text(title, tag="h2")] * bool(section)
        for part in section:
            parts += [part.caption, part.figure] if isinstance(part, Chart) else [part]
    progress(0.9, say("Writing the report"))
    figures, document = [part for part in parts if not isinstance(part, str)], Document()
    with document.models.freeze():  # or each root would have all earlier ones walked again
        for figure in figures:
            document.add_root(figure)
    script, divs = components(figures)
    bokeh = Resources("inline", components=["bokeh"], log_level="warn").js_raw  # its other scripts are Panel's links
    slots, title = iter(divs), tr("Heavy rain: {title}", title=rain_words.source_title(source))
    page = Template(asset("report.html").read_text(encoding="utf-8")).substitute(
        language=current_voice().tag,
        title=escape(title),
        heading=markup.text(title, tag="h1", simulated=source.simulated)
        + markup.text(rain_words.record(fit.events), "quiet"),
        style=markup.style_sheet(),
        body="\n".join(part if isinstance(part, str) else next(slots) for part in parts),
        scripts="".join(f"<script>{code}</script>" for code in (*bokeh, *_local_plots())) + script,
    )
    return page.encode()
