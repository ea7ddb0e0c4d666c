"""Places as HTML, for the Explore page and the report."""

from collections.abc import Sequence
from string import ascii_uppercase
from typing import Any

import engine
from dashboard.words import markup, rain_words
from dashboard.words.language import tr
from engine.gauges.periods import in_short, per_year
from engine.heavy_rain.fitting.models import MODELS


def predict_pin(fit: engine.Fit, pin: Sequence[float], **settings: Any) -> engine.Prediction:
    """The record at a latitude and a longitude, which any site covariates follow."""
    values = dict(zip(fit.events.site_covariates, pin[2:], strict=False))
    return engine.predict(fit, pin[0], pin[1], covariates=values, **settings)


def summary(fit: engine.Fit, prediction: engine.Prediction) -> str:
    """How often, how sure, and the model's own figures."""
    events = fit.events
    quantities = MODELS[fit.model].quantities(events)
    shown = {name: found for name, found in prediction.quantities.items() if quantities[name].scale != "none"}
    tiles = [rain_words.tile(name, quantities[name], found) for name, found in shown.items()]
    runs = rain_words.clustering(prediction)
    return (
        markup.text(
            rain_words.headline(prediction.annual.typical, events.threshold, prediction.annual.months), "headline"
        )
        + markup.text(rain_words.detail(prediction, events), "quiet")
        + markup.notices("warning", prediction.warnings)
        + (markup.text(runs, "quiet") if runs else "")
        + markup.figures(tiles, "expert")
        + (markup.text(rain_words.trend_caveat(events), "quiet expert") if rain_words.TREND in shown else "")
    )


def side_by_side(events: engine.Events, predictions: Sequence[engine.Prediction], wait: bool = True) -> str:
    """A column for each place. `wait` is that of `whereabouts`."""
    header = ["", *ascii_uppercase[: len(predictions)]]
    annual, season = [each.annual for each in predictions], predictions[0].seasons[0].months
    rows = [
        [
            tr("Heavy days {when:words}", when=per_year(annual[0].months)),
            *(rain_words.days(each.typical.mean) for each in annual),
        ],
        [
            tr("90% sure of"),
            *(f"{rain_words.days(each.average.low)}–{rain_words.days(each.average.high)}" for each in annual),
        ],
        [tr("9 years in 10"), *(f"{each.typical.low:.0f}–{each.typical.high:.0f}" for each in annual)],
        [
            tr("In {months:words}", months=in_short(season)),
            *(rain_words.days(each.seasons[0].average.mean) for each in predictions),
        ],
    ]
    where = (
        f"{letter}: {rain_words.whereabouts(each.place, events, wait)}"
        for letter, each in zip(header[1:], predictions, strict=True)
    )
    table = markup.table(header, rows, [(0, k) for k in range(1, len(header))], "compared")
    return table + "".join(markup.text(line, "quiet") for line in where)
