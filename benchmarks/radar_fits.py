"""ABC on `melbourne`, and on simulated fields whose parameters are known: `python -m benchmarks.radar_fits`."""

import numpy as np

import engine
from benchmarks.timing import report, run_parts
from engine.cells.ellipses.fit import RadarFit, compare
from engine.cells.ellipses.model import VARIANTS
from engine.cells.ellipses.motion import held_values


def _fit(field: engine.Field, variant: str) -> RadarFit:
    fit = engine.fit_radar(field, variant)
    report(f"{variant}: ESS {fit.sample.min_ess:.0f} from {fit.sample.simulations:,} simulations", [fit.seconds], 600)
    return fit


def melbourne() -> None:
    """All three variants, and how they compare."""
    field, fits = engine.cut_window(engine.read_radar("melbourne"), engine.Window()), {}
    for variant in VARIANTS:
        report(f"{variant}: first preview", [engine.fit_radar(field, variant, preview=True).seconds], 30)
        fits[variant] = _fit(field, variant)
    for variant, found in compare(list(fits.values())).items():
        fit = fits[variant]
        print(f"  {variant}: distance {found.mean:.2f} ({found.low:.2f} to {found.high:.2f}); misses {fit.misses}")
        for name, at in (("correlations", 30), ("depths", (-1, -1))):
            print(
                f"    {name}{at}: {np.median(fit.predicted[name], axis=0)[at]:.2f}, seen {fit.observed[name][at]:.2f}"
            )


def recovery() -> None:
    """Each variant on a field that it made."""
    for variant in VARIANTS:
        truth = engine.Ellipses(variant, cells_per_hour=25, cell_km=7)
        known = _fit(engine.simulate_ellipses(truth, engine.Lattice(96, 96, 30), 1), variant).parameters
        outside = [name for name, each in known.items() if not each.low <= getattr(truth, name) <= each.high]
        print(f"  of {len(known)} known parameters, outside their 90% interval: {outside}")


def held(fields: int = 60) -> None:
    """What the autocovariances give, over many fields."""
    truth = engine.Ellipses("cin1", cells_per_hour=25, cell_km=7)
    lattice = engine.Lattice(96, 96, 30)
    found = [held_values(engine.simulate_ellipses(truth, lattice, seed), "cin1") for seed in range(100, 100 + fields)]
    for name in found[0]:
        means, true = np.array([each[name].mean for each in found]), getattr(truth, name)
        holding = np.mean([each[name].low <= true <= each[name].high for each in found])
        print(f"{name} {true}: {means.mean():.2f} ± {means.std():.2f}; {holding:.0%} of the intervals hold it")


if __name__ == "__main__":
    run_parts(melbourne, recovery, held)
