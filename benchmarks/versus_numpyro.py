"""Our `hawkes` sampler beside NumPyro's NUTS on `maranhao`: `python -m benchmarks.versus_numpyro`.

It needs the extra `[benchmark]`. Both are charged for their warm-up, and neither for its compilation.
"""

import time
from collections.abc import Mapping
from importlib.util import find_spec

import numpy as np

import engine
from engine.base.arrays import Array
from engine.numerics.diagnostics import Diagnostics, diagnose

_CHAINS, _WARMUP, _DRAWS = 2, 300, 700
_SEEDS, _TARGET = 10, 300


def _rate(name: str, found: Diagnostics, seconds: float) -> float:
    worst = min(found.ess, key=lambda each: found.ess[each].min())
    print(
        f"{name:<11} {seconds:6.1f} CPU s, R-hat {found.max_rhat:.3f}, worst ESS {found.min_ess:4.0f} ({worst}): "
        f"{found.min_ess / seconds:.2f} per CPU second"
    )
    return found.min_ess / seconds


def _compare(ours: Mapping[str, Array], theirs: Mapping[str, Array]) -> None:
    """Positive parameters are compared as logarithms, which have a mean and a deviation."""
    rows = []
    for name in ours:
        one, other = (each[name] if name.endswith("trend") else np.log(each[name]) for each in (ours, theirs))
        spreads = [each.std(axis=(0, 1)) for each in (one, other)]
        errors = [
            sd / np.sqrt(diagnose({name: each}).ess[name]) for sd, each in zip(spreads, (one, other), strict=True)
        ]
        gap = np.abs(one.mean(axis=(0, 1)) - other.mean(axis=(0, 1)))
        rows.append(np.reshape([gap / spreads[0], gap / np.hypot(*errors), spreads[1] / spreads[0]], (3, -1)))
    in_spreads, in_errors, ratio = np.hstack(rows)
    print(
        f"The means of {len(ratio)} parameters differ by a median of {np.median(in_spreads):.2f} posterior deviations "
        f"(at most {in_spreads.max():.2f}), or {np.median(in_errors):.1f} Monte Carlo errors (at most "
        f"{in_errors.max():.1f}). NumPyro's deviations are {ratio.min():.2f} to {ratio.max():.2f} times ours."
    )


def main() -> None:
    """Print each sampler's worst-parameter effective draws per CPU second, and how far the posteriors differ."""
    if find_spec("numpyro") is None:
        print("Skipped: NumPyro is not installed. Add it with: pip install '.[benchmark]'")
        return
    from benchmarks.numpyro_hawkes import sample

    events, priors = engine.find_events(engine.load_network("maranhao")), engine.HawkesPriors()
    engine.fit_model(events, "hawkes", sampling=engine.Sampling(2, 50, 20, 20))
    rates = []

    def ours(seed: int) -> engine.Fit:
        began = time.process_time()
        fit = engine.fit_model(events, "hawkes", priors=priors, seed=seed)
        rates.append(_rate("Pluviscope", fit.diagnostics, time.process_time() - began))
        return fit

    fit, *_ = map(ours, range(_SEEDS // 2))  # the rest come after NumPyro, since a machine's speed drifts
    sample(events, priors, 1, 1, 1)  # JAX's one-off costs
    began = time.process_time()
    sample(events, priors, _CHAINS, 1, 1)
    compiling, began = time.process_time() - began, time.process_time()
    draws, diverged = sample(events, priors, _CHAINS, _WARMUP, _DRAWS)
    seconds, draws = time.process_time() - began - compiling, {name: draws[name] for name in fit.posterior}
    theirs = _rate("NumPyro", diagnose(draws), seconds)
    for seed in range(_SEEDS // 2, _SEEDS):
        ours(seed)
    ratio, worst = np.median(rates) / theirs, min(rates) / theirs
    print(f"NumPyro compiled for {compiling:.0f} CPU s more, and {diverged} of {_CHAINS * _DRAWS} draws diverged.")
    verdict = "meets" if ratio >= _TARGET else "MISSES"
    print(f"Ratio {ratio:.0f}, and {worst:.0f} for the worst of our {_SEEDS} seeds: {verdict} {_TARGET}")
    _compare(fit.posterior, draws)


if __name__ == "__main__":
    main()
