"""Finished folds kept on disk, so that a study that was stopped goes on where it was."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from engine.base.errors import PluviscopeError
from engine.base.files import cache_folder, prune, replacing
from engine.heavy_rain.evaluation.scores import STUDY, HeldOut, Validation
from engine.heavy_rain.fitting.cache import fit_key
from engine.heavy_rain.fitting.models import as_it_acts, events_for
from engine.heavy_rain.observed.events import Events
from engine.numerics.mcmc import Sampling
from engine.spatial.neighbours import Interpolation

MOST_BYTES = 100 * 2**20


def _gauges(rows: list[dict[str, Any]]) -> tuple[HeldOut, ...]:
    def restored(value: Any) -> Any:
        return np.array(value, float) if isinstance(value, list) else value

    return tuple(HeldOut(**{name: restored(value) for name, value in row.items()}) for row in rows)


class FoldCache:
    """The folds of one model with one choice of settings. A cache that is damaged or unwritable only costs time."""

    def __init__(
        self, events: Events, model: str, priors: Any, interpolation: Interpolation, sampling: Sampling, seed: int
    ) -> None:
        self._interpolation = interpolation = as_it_acts(model, interpolation)
        # A fold holds all nine settings of the study, so those share it.
        own = None if interpolation in STUDY else interpolation
        self.key = f"{fit_key(events_for(model, events), model, priors, sampling, seed)} {own}"

    def _path(self, held_out: Sequence[int]) -> Path:
        return cache_folder() / "folds" / f"{sha256(f'{self.key} {list(held_out)}'.encode()).hexdigest()[:32]}.json"

    def find(self, held_out: Sequence[int]) -> Validation | None:
        """The fold without these gauges, if it is kept."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            kept = json.loads(self._path(held_out).read_bytes())
            study = kept["study"] and dict(zip(STUDY, map(_gauges, kept["study"]), strict=True))
            gauges = (study or {}).get(self._interpolation) or _gauges(kept["gauges"])
            return Validation(gauges, study, kept["unconverged"])
        return None

    def keep(self, held_out: Sequence[int], fold: Validation) -> None:
        """Store a fold."""
        path, study = self._path(held_out), fold.study and [list(map(asdict, fold.study[each])) for each in STUDY]
        kept = {"gauges": list(map(asdict, fold.gauges)), "study": study, "unconverged": fold.unconverged}
        with suppress(OSError, PluviscopeError):
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as scratch:
                scratch.write_text(json.dumps(kept, default=lambda values: values.tolist()))
            prune(path.parent, "*.json", MOST_BYTES)
