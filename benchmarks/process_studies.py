"""Simulation studies of the occurrence and cyclone models: `python -m benchmarks.process_studies [STUDY …]`."""

import numpy as np

import engine
from benchmarks.timing import run_parts
from engine.cyclones.fitting import FUNCTIONAL, describe, search
from engine.numerics.estimation import on_one_thread
from engine.occurrence.fitting import POISSON
from tests.support import processes


def _middle(values: list[float]) -> str:
    return "{:.3g} ({:.3g} to {:.3g})".format(*np.quantile(values, [0.5, 0.05, 0.95]))


def paper(records: int = 100) -> None:
    """Smith and Karr's two experiments, as the median and the middle 90% over many records."""
    for rates in (processes.CLUSTERED, processes.NEARLY_POISSON):
        truth = processes.rcm_values(*rates)
        for events in (100, 900):
            found = [
                engine.compare_occurrence(processes.rcm_events(rates, events, seed), "rcm") for seed in range(records)
            ]
            fits = [list(each.models["rcm"].parameters.values()) for each in found]
            print(f"(a, b, c) = {rates}, {events} events")
            for k, name in enumerate("abc"):
                estimates = [fit[k].value ** (1 if name == "c" else -1) for fit in fits]
                covered = sum(fit[k].low < truth[k] < fit[k].high for fit in fits)
                given = sum(fit[k].determined for fit in fits)
                print(f"  {name}: {_middle(estimates)}; {covered} of {given} intervals hold the truth")
            print(f"  log ratio to Poisson: {_middle([each.log_ratio('rcm') for each in found])}")
            print(f"  AIC prefers RCM in {sum(each.best == 'rcm' for each in found)} of {records}")


def bootstrap(records: int = 100, replicates: int = 19) -> None:
    """All six models on Poisson wet days: five seasons of 90 days, of which 18% are wet."""
    found = [
        engine.compare_occurrence(processes.wet_days(POISSON, [0.2], 5, 90, seed), bootstrap=replicates, seed=seed)
        for seed in range(records)
    ]
    p_values = np.array([each.bootstrap.p_value for each in found if each.bootstrap])
    for level in (0.05, 0.1, 0.25):
        print(f"The bootstrap rejects Poisson at {level:.0%} in {(p_values <= level).sum()} of {records}")
    print(f"AIC alone prefers another model in {sum(each.best != POISSON for each in found)}")
    print(f"A ratio above 0 does so in {sum(max(map(each.log_ratio, each.models)) > 0 for each in found)}")


@on_one_thread
def cyclones(catalogues: int = 40) -> None:
    """The functional-marked model's coordinates, recovered from catalogues that it made."""
    process, truth = processes.storm_process("functional")
    errors, scores, storms = [], [], []
    for seed in range(catalogues):
        births = processes.storms(process, truth, 40, seed)
        peak = describe(FUNCTIONAL, search(FUNCTIONAL, births, process.background), births).maximum
        errors.append(peak.point - truth)
        scores.append(np.abs(errors[-1]) / np.sqrt(np.diag(peak.covariance) + 1e-300))
        storms.append(len(births))
    print(f"{catalogues} catalogues of {np.mean(storms):.0f} storms on average")
    print("truth                 ", truth.round(2))
    print("median error          ", np.median(errors, axis=0).round(2))
    print("90% intervals that hold", (np.array(scores) < 1.645).mean(axis=0).round(2))
    print(f"of all intervals: {(np.array(scores) < 1.645).mean():.0%}")


if __name__ == "__main__":
    run_parts(paper, bootstrap, cyclones)
