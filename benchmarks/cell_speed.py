"""The rain cell models' speed, and their errors on `franconia`: `python -m benchmarks.cell_speed`."""

import numpy as np

from benchmarks.timing import report, timed
from engine.cells.discs.seasons import fit_discs
from engine.cells.discs.simulation import simulate_sites
from engine.cells.ellipses import simulation
from engine.cells.ellipses.model import VARIANTS, Ellipses
from engine.cells.ellipses.summaries import Summariser
from engine.datasets.sources import read_records

_RWGEN = {"variance_1h": 0.134, "variance_24h": 0.076, "dry_24h": 0.048, "cross_correlation_24h": 0.049}


def _field(variant: str) -> None:
    """About 28,000 cells touch the window in its frames. Those that are drawn and miss it are not counted."""
    model, rng = Ellipses(variant, storm_rate=24.2), np.random.default_rng(0)
    first = simulation.simulate_ellipses(model)
    summarise, counts = Summariser(first, model.velocity), []

    def one(_run: int) -> None:
        rain, cells = simulation.draw(model, first.lattice, rng)
        summarise(rain)
        counts.append(len(cells))

    seconds = timed(one, range(200))
    report(f"{variant} field and summaries, {np.mean(counts):,.0f} cells", seconds, 0.015)


def main() -> None:
    """Print each measurement."""
    for variant in VARIANTS:
        _field(variant)
    loaded, fits = [], []
    report("read 15 hourly gauges over 17 years", timed(lambda _: loaded.append(read_records(["franconia"])), range(1)))
    report("fit all 12 months", timed(lambda seed: fits.append(fit_discs(loaded[0], seed=seed)), range(3)), 30)
    for name, peer in _RWGEN.items():
        print(f"  median relative error of {name}: {fits[0].median_relative_error(name):.1%} (RWGEN: {peer:.1%})")
    rng = np.random.default_rng(0)
    seconds = timed(lambda fit: simulate_sites(fit.storms, fit.sites, 876_600, rng), fits[0].months.values())
    report("100 hourly years at 15 gauges, by month's fit", seconds, 0.5)


if __name__ == "__main__":
    main()
