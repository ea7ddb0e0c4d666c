"""What must be said beside a maximum-likelihood fit whose search did not end well."""

from collections.abc import Iterable, Mapping

from engine.base.wording import say
from engine.numerics.estimation import Fitted


def fit_warnings(model: str, estimates: Mapping[str, Fitted], held: Iterable[bool], converged: bool) -> list[str]:
    """For the model of this title. `estimates` are by title too, and those that are `held` lie on a bound."""
    found, loose = [], []
    for (title, each), is_held in zip(estimates.items(), held, strict=True):
        if is_held:
            found.append(
                say(
                    "{model:words}: the parameter “{name:words}” is on the boundary of its range, at {value:.3g}. "
                    "It has no interval, and the others take it as fixed.",
                    model=model,
                    name=title,
                    value=each.value,
                )
            )
        elif not each.determined:
            loose.append(title)
    if loose:
        found.append(say("{model:words}: the data do not determine {names:wordlist}.", model=model, names=loose))
    if not converged:
        found.append(say("{model:words}: the search did not converge, so it may fit better than shown.", model=model))
    return found
