"""ABC on `melbourne`, and on simulated fields whose parameters are known: `python -m benchmarks.radar_fits`."""

import time
from dataclasses import astuple

import numpy as np

import engine
from benchmarks.timing import report, run_parts
from engine.cells.ellipses.fit import RadarFit, compare
from engine.cells.ellipses.model import VARIANTS
from engine.cells.ellipses.motion import held_values


def _melbourne() -> engine.Field:
    return engine.cut_window(engine.read_radar("melbourne"), engine.Window())


def _fit(field: engine.Field, variant: str, seed: int = 0) -> tuple[RadarFit, float]:
    """A fit and its CPU-seconds."""
    began = time.process_time()
    fit = engine.fit_radar(field, variant, seed=seed)
    cpu, found = time.process_time() - began, fit.sample
    report(f"{variant}, seed {seed}: ESS {found.min_ess:.0f} from {found.simulations:,} fields", [fit.seconds], 600)
    print(f"  {cpu:.0f} CPU-seconds, R-hat {found.max_rhat:.3f}, tolerance {found.tolerance:.1f}")
    return fit, cpu


def seeds() -> None:
    """`cin1` on `melbourne` with seeds 0 to 4: what it costs, and how far its results move."""
    field = _melbourne()
    fits, cpu = zip(*(_fit(field, "cin1", seed) for seed in range(5)), strict=True)
    fields, ess = [fit.sample.simulations for fit in fits], [fit.sample.min_ess for fit in fits]
    for name, values, worst in (("fields", fields, max), ("ESS", ess, min), ("CPU-seconds", cpu, max)):
        print(f"{name}: median {np.median(values):,.0f}, worst {worst(values):,.0f}")
    print(f"{'meets' if min(ess) >= 200 and max(fields) <= 40_000 else 'MISSES'} ESS 200 from 40,000 fields")
    for name in fits[0].draws:
        found = (fit.parameters[name] for fit in fits)
        print(f"  {name}: " + ", ".join(f"{each.mean:.3g} ({each.low:.3g} to {each.high:.3g})" for each in found))


def melbourne() -> None:
    """All three variants, and how they compare."""
    field, fits = _melbourne(), {}
    for variant in VARIANTS:
        report(f"{variant}: first preview", [engine.fit_radar(field, variant, preview=True).seconds], 30)
        fits[variant], _ = _fit(field, variant)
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
        known = _fit(engine.simulate_ellipses(truth, engine.Lattice(96, 96, 30), 1), variant)[0].parameters
        outside = [name for name, each in known.items() if not each.low <= getattr(truth, name) <= each.high]
        print(f"  of {len(known)} known parameters, outside their 90% interval: {outside}")


def held(fields: int = 60) -> None:
    """What the autocovariances give, over many fields: of the usual cells, of varied ones, and of long ones."""
    for eccentricity, spread in ((0.6, 0.15), (0.6, 0.3), (0.9, 0.05)):
        truth = engine.Ellipses(eccentricity=eccentricity, eccentricity_sd=spread, cells_per_hour=25, cell_km=7)
        made = (engine.simulate_ellipses(truth, engine.Lattice(96, 96, 30), seed) for seed in range(100, 100 + fields))
        found = [held_values(field, "cin1") for field in made]
        for name in found[0]:
            (means, lows, highs), true = np.array([astuple(each[name]) for each in found]).T, getattr(truth, name)
            holding = np.mean((lows <= true) & (true <= highs))
            print(
                f"{name} {true}: {means.mean():.2f} ± {means.std():.2f}; {holding:.0%}"
                f" of the intervals hold it, typically {np.median(lows):.2f} to {np.median(highs):.2f}"
            )


if __name__ == "__main__":
    run_parts(seeds, melbourne, recovery, held)
