"""The size and speed of a project of all of ceara, with its fit: `python -m benchmarks.project_speed`."""

import os
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

import engine
from benchmarks.timing import report, timed
from engine.base.arrays import in_single_precision
from engine.base.limits import MEGABYTE
from engine.datasets.sources import make_project
from engine.projects.project import Project
from engine.projects.shelf import Draft
from engine.projects.store import load_project, save_project

_DRAWS = 1000  # a chain, as in the fit that converges


def fitted(project: Project) -> Project:
    """With a fit of the true shape: a short run, repeated. Draws are not compressed, so its size is true too."""
    events = engine.find_events(project.chosen().network())
    fit = engine.cached_fit(events, sampling=engine.Sampling(warmup=50, draws=20, max_draws=20))
    posterior = {name: in_single_precision(np.repeat(draws, _DRAWS // 20, 1)) for name, draws in fit.posterior.items()}
    return project.with_fit(replace(fit, posterior=posterior))


def measure(bare: Project, project: Project, folder: Path) -> None:
    """Print each measurement."""
    for name, each in (("the readings", bare), ("with the fit", project)):
        path = folder / "ceara.pluviscope"
        report(f"save {name}", timed(lambda one: save_project(one, folder / "ceara.pluviscope"), [each]))
        report(f"load {name}", timed(load_project, [path]))
        print(f"  size: {path.stat().st_size / MEGABYTE:,.1f} MB")
    os.environ["PLUVISCOPE_PROJECTS"] = str(folder / "kept")
    draft = Draft()
    report("keep it for the first time", timed(draft.write, [project]))
    clicks = [replace(project, settings=replace(project.settings, place=(-5.0, -39 - k / 10))) for k in range(9)]
    report("keep it after a click", timed(draft.write, clicks))


def main() -> None:
    """Measure in a temporary folder."""
    with tempfile.TemporaryDirectory() as folder:
        measure(bare := make_project("ceara"), fitted(bare), Path(folder))


if __name__ == "__main__":
    main()
