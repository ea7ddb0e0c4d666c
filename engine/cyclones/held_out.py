"""Scores on years that a fit has not seen. Each block of years is forecast from all that came before it."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from engine.base.arrays import Array
from engine.base.progress import Progress, silent
from engine.base.wording import say
from engine.compute.parallel import heed_stop, spread
from engine.cyclones.background import Background
from engine.cyclones.births import Births
from engine.cyclones.fitting import FEWEST_STORMS, FEWEST_YEARS, MODELS, UNMARKED, search
from engine.cyclones.likelihood import Likelihood
from engine.cyclones.tracks import day_number, year_of
from engine.numerics.estimation import Fitted, on_one_thread

_BLOCKS, _FEWEST_SCORED = 3, 4


@dataclass(frozen=True, eq=False)
class HeldOut:
    """Each model's log-likelihood in each of some `years`, in `scores`; and whether every search `converged`."""

    years: tuple[int, ...]
    scores: Mapping[str, Array]
    converged: bool

    def gain(self, name: str, over: str) -> Fitted:
        """How much higher one model's total is than another's. The interval is Student's, from the years' spread."""
        gains = self.scores[name] - self.scores[over]
        total, error = float(gains.sum()), float(gains.std(ddof=1)) * math.sqrt(len(gains))
        half = float(special.stdtrit(len(gains) - 1, 0.95)) * error
        return Fitted(total, total - half, total + half, error)


def score_block(births: Births, background: str, edges: Sequence[float]) -> tuple[Array, bool]:
    """Fit to what came before the first edge, and score each model between each two edges."""
    past, nested, scores, converged = births.before(edges[0]), None, [], True
    places, known = Background.of(background, past), births.before(edges[-1])
    for name in MODELS:
        peak = search(name, past, places, nested=nested, progress=heed_stop)
        nested, converged = peak.point if name == UNMARKED else nested, converged and peak.converged
        scores.append([Likelihood(peak.process, known, *span)(peak.point)[0] for span in itertools.pairwise(edges)])
    return np.array(scores), converged


@on_one_thread
def score_held_out(births: Births, background: str, progress: Progress = silent) -> HeldOut | None:
    """On the later half of the years, in three blocks. None if either half holds too little."""
    years = np.arange(int(year_of(births.start)), int(year_of(births.end - 1)) + 1)
    years = years[len(years) // 2 :]
    edges = np.append(day_number((years - 1970).astype("datetime64[Y]")), births.end)
    past = births.before(edges[0])
    if len(years) < _FEWEST_SCORED or len(past) < FEWEST_STORMS or len(set(past.years.tolist())) < FEWEST_YEARS:
        return None
    blocks = np.array_split(np.arange(len(years)), _BLOCKS)
    cases = [edges[block[0] : block[-1] + 2].tolist() for block in blocks]
    work = partial(score_block, births, background)
    scores, converged = zip(*spread(work, cases, progress, say("Scoring held-out years")), strict=True)
    return HeldOut(tuple(years.tolist()), dict(zip(MODELS, np.hstack(scores), strict=True)), all(converged))
