"""Every model on one selection of storms."""

from collections.abc import Mapping
from dataclasses import dataclass

from engine.base.errors import PluviscopeError
from engine.base.progress import Progress, silent, within
from engine.base.wording import say
from engine.cyclones.background import Background
from engine.cyclones.fitting import (
    CANDIDATES,
    MODELS,
    TWO_STEP,
    UNMARKED,
    CycloneFit,
    check_enough,
    describe,
    search,
    too_few,
)
from engine.cyclones.held_out import HeldOut, score_held_out
from engine.cyclones.marks import MILE_A_MINUTE
from engine.cyclones.selection import Selection, StormRule
from engine.cyclones.tracks import Tracks
from engine.numerics.estimation import on_one_thread


@dataclass(frozen=True, eq=False)
class Cyclones:
    """The models, fitted to one selection of storms.

    Attributes
    ----------
    selection
        Its `storms`, `first` and `last` day. As text, it states the rule.
    models
        Each fit by name, with `parameters`, `derived`, `log_likelihood`, `aic`, `triggered` and `simulate`.
    best
        The name with the lowest AIC.
    two_step
        The paper's fit, on a uniform background. Its likelihood looks ahead, so it is compared with no other.
    held_out
        If they were scored: the `years`, each model's `scores` in them, and the `gain` of one over another.
    warnings
        Those of every fit.
    """

    selection: Selection
    background: Background
    models: Mapping[str, CycloneFit]
    two_step: CycloneFit
    held_out: HeldOut | None = None

    @property
    def best(self) -> str:
        return min(self.models, key=lambda name: self.models[name].aic)

    @property
    def unconverged(self) -> list[str]:
        """A warning, if any search stopped short."""
        fits = *self.models.values(), self.two_step
        names = [CANDIDATES[fit.model].title for fit in fits if not fit.converged]
        names += [say("held-out years")] * (self.held_out is not None and not self.held_out.converged)
        return [
            say("Some searches did not converge, so the comparison is rough: {names:wordlist}.", names=names)
        ] * bool(names)

    @property
    def warnings(self) -> list[str]:
        return [words for fit in (*self.models.values(), self.two_step) for words in fit.warnings] + self.unconverged


@on_one_thread
def compare_selection(
    selection: Selection, background: str, wind_unit: float, held_out: bool, progress: Progress = silent
) -> Cyclones:
    """`compare_cyclones`, on storms that are chosen already."""
    if not 1 <= wind_unit <= 1000:
        raise PluviscopeError(say("The unit of wind must be from 1 to 1,000 knots; got {unit:g}.", unit=wind_unit))
    if not selection.storms:
        raise too_few(0, 0)
    births, fits, nested, share = selection.births, {}, None, (0.6 if held_out else 1) / len(CANDIDATES)
    check_enough(births)
    places = Background.of(background, births)
    for done, (name, candidate) in enumerate(CANDIDATES.items()):
        report = within(
            progress, done * share, (done + 1) * share, say("Fitting: {model:words}", model=candidate.title)
        )
        if name in MODELS:
            peak = search(name, births, places, nested=nested, progress=report)
        else:
            peak = search(name, births, Background(births.window), wind_unit=wind_unit, progress=report)
        nested, fits[name] = peak.point if name == UNMARKED else nested, describe(name, peak, births)
    scores = (
        score_held_out(births, background, within(progress, 0.6, 1, say("Scoring held-out years")))
        if held_out
        else None
    )
    return Cyclones(selection, places, {name: fits[name] for name in MODELS}, fits[TWO_STEP], scores)


def compare_cyclones(
    tracks: Tracks,
    rule: StormRule | None = None,
    *,
    background: str = "smoothed",
    wind_unit: float = MILE_A_MINUTE,
    held_out: bool = True,
    progress: Progress = silent,
) -> Cyclones:
    """Fit Poisson, unmarked, scalar-marked and functional-marked processes to storms' births (Lo Galbo et al.).

    Parameters
    ----------
    tracks, rule
        From `read_tracks`, and which of them to keep.
    background
        Where storms form by themselves: `"smoothed"` from the other years' births, or `"uniform"`.
    wind_unit
        For the paper's two-step fit: the knots in the unit of F in exp(F). By default a mile a minute.
    held_out
        Whether to score the later half of the years too, each from a fit to earlier ones.
    """
    return compare_selection((rule or StormRule()).select(tracks), background, wind_unit, held_out, progress)
