"""Cross-validation in plain words, shared by the Models page and the command line."""

from collections.abc import Mapping, Sequence
from itertools import starmap

from dashboard.words.language import number, told, tr
from engine import Estimate, Events, Scores, Validation
from engine.base.wording import say
from engine.gauges.periods import ALL_MONTHS, in_words
from engine.heavy_rain.evaluation.ranking import lead, rank
from engine.heavy_rain.evaluation.validation import BASELINES
from engine.heavy_rain.fitting.models import MODELS
from engine.heavy_rain.observed import cautions

BASELINE = "idw"
SCORES = {
    "annual_mae": (say("Annual MAE"), ".2f"),
    "annual_crps": (say("Annual CRPS"), ".2f"),
    "coverage_90": (say("90% coverage"), ".1%"),
    "median_mad": (say("Median MAD"), ".1f"),
    "mean_mad": (say("Mean MAD"), ".1f"),
    "median_mse": (say("Median MSE"), ".0f"),
}
"""Each score's title and number format."""


def title(name: str) -> str:
    """A model or a baseline, as a page names it."""
    if name in MODELS:
        return told(MODELS[name].title)
    if name == BASELINE:
        return tr("Neighbours' mean (inverse distance)")
    return tr("Neighbours' mean (inverse distance, power {power:d})", power=BASELINES[name])


def score_title(score: str) -> str:
    """A score, as a table heads it."""
    return told(SCORES[score][0])


def about_aic() -> str:
    """What the tables of maximum-likelihood models hold."""
    return tr(
        "The log-likelihood says how well a model fits: higher is better. AIC also charges for each parameter. The "
        "lowest AIC wins, and a model under 2 behind is about as good."
    )


def shown(scores: Scores, name: str) -> str:
    """One score, or a dash if it has nothing to go on."""
    value = getattr(scores, name)
    return "–" if value is None else number(value, SCORES[name][1])


def row(scores: Scores) -> list[str]:
    """Every score, in the order of `SCORES`."""
    return [shown(scores, name) for name in SCORES]


def _behind(name: str, gap: Estimate) -> str:
    low, high = (number(each, ".2f").replace("-", "−") for each in (gap.low, gap.high))
    values = {"model": title(name), "gap": gap.mean, "low": low, "high": high}
    if gap.low > 0:
        return tr("“{model}” is {gap:.2f} days worse ({low} to {high}).", **values)
    return tr("“{model}” is {gap:.2f} days worse ({low} to {high}), which could be chance.", **values)


def ranking(results: Mapping[str, Validation], months: Sequence[int] = ALL_MONTHS) -> tuple[str, str]:
    """Who predicts best; and how far the others lie behind, and whether that could be chance."""
    best, *others = rank(results)
    error, model = results[best].scores.annual_mae, title(best)
    if error is None:
        return tr("The models cannot be ranked by year."), tr(
            "No held-out gauge has a year with few enough missing days."
        )
    gaps = {name: gap for name in others if (gap := lead(results[best], results[name])) is not None}
    if not others:
        opening = (
            tr("The yardstick is “{model}”.", model=model)
            if best in BASELINES
            else tr("Only “{model}” was scored.", model=model)
        )
    elif len(gaps) == len(others) and all(gap.low > 0 for gap in gaps.values()):
        opening = tr("“{model}” predicts best.", model=model)
    else:
        opening = tr("“{model}” comes first, but its lead could be chance.", model=model)
    if len(months) == 12:
        miss = tr(
            "At a gauge that it has not seen, it misses a year's count by {error:.1f} days on average.", error=error
        )
    else:
        miss = tr(
            "At a gauge that it has not seen, it misses the count {months:words} by {error:.1f} days on average.",
            months=in_words(months),
            error=error,
        )
    detail = tr("Too few gauges have been held out to tell whether that is chance.") if others else ""
    if gaps:
        detail = " ".join([*starmap(_behind, gaps.items()), tr("Ranges are 90% intervals.")])
    return f"{opening} {miss}", detail


def warnings(results: Mapping[str, Validation], events: Events | None = None) -> list[str]:
    """What must be shown beside the scores of these events."""
    of_data = [*cautions.of_the_record(events), *cautions.of_the_readings(events, near=())] if events else []
    if events and any(name in MODELS and not MODELS[name].has_seasons for name in results):
        of_data += cautions.of_seasonal_gauges(events)
    return of_data + [
        tr(
            "“{model}” did not converge in {count:d} of the folds, so its scores are less sure.",
            model=title(name),
            count=each.unconverged,
        )
        for name, each in results.items()
        if each.unconverged
    ]
