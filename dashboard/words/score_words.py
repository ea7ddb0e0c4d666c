"""Cross-validation in plain words, shared by the Models page and the command line."""

from collections.abc import Mapping, Sequence

from engine import Events, Scores, Validation
from engine.gauges.periods import ALL_MONTHS, in_words
from engine.heavy_rain.evaluation.ranking import lead, rank
from engine.heavy_rain.evaluation.validation import BASELINES
from engine.heavy_rain.fitting.models import MODELS
from engine.heavy_rain.observed import cautions

SCORES = {
    "annual_mae": ("Annual MAE", ".2f"),
    "annual_crps": ("Annual CRPS", ".2f"),
    "coverage_90": ("90% coverage", ".1%"),
    "median_mad": ("Median MAD", ".1f"),
    "mean_mad": ("Mean MAD", ".1f"),
    "median_mse": ("Median MSE", ".0f"),
}
"""Each score's title and number format."""


def title(name: str) -> str:
    """A model or a baseline, as a page names it."""
    return MODELS[name].title if name in MODELS else f"Inverse distance (power {BASELINES[name]})"


def shown(scores: Scores, name: str) -> str:
    """One score, or a dash if it has nothing to go on."""
    value = getattr(scores, name)
    return "–" if value is None else format(value, SCORES[name][1])


def row(scores: Scores) -> list[str]:
    """Every score, in the order of `SCORES`."""
    return [shown(scores, name) for name in SCORES]


def ranking(results: Mapping[str, Validation], months: Sequence[int] = ALL_MONTHS) -> tuple[str, str]:
    """Who predicts best; and how far the others lie behind, and whether that could be chance."""
    best, *others = rank(results)
    error = results[best].scores.annual_mae
    if error is None:
        return "The models cannot be ranked by year.", "No held-out gauge has a year with few enough missing days."
    opening = f"{title(best)} predicts best: it" if others else title(best)
    sentences = []
    for name in others:
        if (gap := lead(results[best], results[name])) is not None:
            verdict = "" if gap.low > 0 else ", which could be chance"
            span = f"{gap.low:.2f} to {gap.high:.2f}".replace("-", "−")
            sentences.append(f"{title(name)} is {gap.mean:.2f} days worse ({span}){verdict}.")
    detail = " ".join([*sentences, "Ranges are 90% intervals."]) if sentences else ""
    if others and not sentences:
        detail = "Too few gauges have been held out to tell whether that is chance."
    count = "a year's count" if len(months) == 12 else f"the count {in_words(months)}"
    return f"{opening} misses {count} at a held-out gauge by {error:.1f} days on average.", detail


def warnings(results: Mapping[str, Validation], events: Events | None = None) -> list[str]:
    """What must be shown beside the scores of these events."""
    of_data = [*cautions.of_the_record(events), *cautions.of_the_readings(events, near=())] if events else []
    if events and any(name in MODELS and not MODELS[name].has_seasons for name in results):
        of_data += cautions.of_seasonal_gauges(events)
    return of_data + [
        f"{title(name)} did not converge in {each.unconverged} of the folds, so its scores are less sure."
        for name, each in results.items()
        if each.unconverged
    ]
