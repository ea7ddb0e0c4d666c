"""The rain cell models' speed and errors on `franconia`: `python -m benchmarks.cell_speed`."""

import numpy as np

from benchmarks.timing import report, timed
from engine.cells.discs.seasons import fit_seasons
from engine.cells.discs.simulation import simulate_sites
from engine.sources import read_records

_RWGEN = {"variance_1h": 0.134, "variance_24h": 0.076, "dry_24h": 0.048, "cross_correlation_24h": 0.049}


def main() -> None:
    """Print each measurement."""
    loaded, fits = [], []
    report("read 15 hourly gauges over 17 years", timed(lambda _: loaded.append(read_records(["franconia"])), range(1)))
    report("fit all 12 months", timed(lambda seed: fits.append(fit_seasons(loaded[0], seed)), range(3)), 30)
    for name, peer in _RWGEN.items():
        print(f"  median relative error of {name}: {fits[0].median_relative_error(name):.1%} (RWGEN: {peer:.1%})")
    rng = np.random.default_rng(0)
    seconds = timed(lambda fit: simulate_sites(fit.storms, fit.sites, 876_600, rng), fits[0].months.values())
    report("100 hourly years at 15 gauges, by month's fit", seconds, 0.5)


if __name__ == "__main__":
    main()
