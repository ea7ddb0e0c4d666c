"""ABC on `melbourne`, and on simulated fields whose parameters are known: `python -m benchmarks.radar_fits`."""

import numpy as np

import engine
from benchmarks.timing import report, run_parts
from engine.cells.ellipses.fit import RadarFit, compare
from engine.cells.ellipses.model import VARIANTS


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


if __name__ == "__main__":
    run_parts(melbourne, recovery)
