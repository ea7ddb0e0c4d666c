"""Maximum-likelihood estimates as words and as JSON."""

from collections.abc import Callable, Mapping
from typing import Any

from dashboard.words import rain_words
from dashboard.words.language import number, tr
from engine.numerics.estimation import Fitted


def digits(value: float) -> str:
    """Three significant digits."""
    return number(float(f"{value:.3g}"), ",.0f" if 100 <= abs(value) < 1e9 else "#.3g").replace("-", "−")


def signed(value: float) -> str:
    """A difference of log-likelihoods."""
    return number(value, "+z.1f").replace("-", "−")


def share(value: float) -> str:
    """A chance that is never rounded to a certainty."""
    return ">99%" if value > 0.995 else rain_words.percentage(value)


def interval(found: Fitted, show: Callable[[float], str] = digits) -> str:
    """The two ends."""
    return tr("{low} to {high}", low=show(found.low), high=show(found.high)) if found.determined else tr("no interval")


def about(found: Fitted, unit: str = "", show: Callable[[float], str] = rain_words.figure) -> str:
    """Such as "25 days (90%: 18 to 35)"."""
    return f"{show(found.value)} {unit}".strip() + f" ({'90%: ' * found.determined}{interval(found, show)})"


def uncertainty_json(found: Fitted) -> dict[str, float | None]:
    """Null where there is no interval."""
    return {name: getattr(found, name) if found.determined else None for name in ("low", "high", "standard_error")}


def estimates_json(parameters: Mapping[str, Fitted]) -> dict[str, Any]:
    """The keys `parameters` and `intervals`."""
    return {
        "parameters": {name: each.value for name, each in parameters.items()},
        "intervals": {name: uncertainty_json(each) for name, each in parameters.items()},
    }
