"""Reading a project for the page. All that can fail or take long is done here, before the session is touched."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import engine
from engine.base.inputs import NETCDF_MARKS, InputFile
from engine.base.progress import Progress, silent
from engine.base.wording import say
from engine.heavy_rain.fitting.models import MODELS, find_model
from engine.projects import shelf
from engine.projects.project import Project, is_fit_of
from engine.projects.store import load_project


class Opening(NamedTuple):
    """A project that is `ready`, the checks of its explored gauges, and where on the shelf it came from."""

    project: Project
    report: engine.QualityReport | None
    revision: shelf.Revision | None = None


def ready(project: Project) -> Project:
    """With gauges to explore, unless they raise a question."""
    network, settings = project.explored, project.settings
    if settings.model is not None:
        find_model(settings.model)
    for name in settings.priors.keys() & MODELS.keys():
        any_priors, _ = next(iter(MODELS[name].presets.values()))
        any_priors.from_dict(settings.priors[name])  # refuses values that the model cannot take
    if network is not None:
        fit, extremes = project.fit, project.extremes  # each is dropped, and so made anew, if it is of other gauges
        extremes = extremes if extremes and extremes.maxima.stations.ids == network.stations.ids else None
        return replace(project, fit=fit if fit and is_fit_of(fit, network) else None, extremes=extremes)
    with suppress(engine.PluviscopeError):
        network = project.chosen().network()
    return replace(project.without_results(), explored=network)


def _opening(project: Project, revision: shelf.Revision | None, progress: Progress) -> Opening:
    project = ready(project)
    readings = project.explored and engine.Readings.of(project.explored)
    report = engine.check_gauges(readings, progress=progress) if readings and readings.gauges else None
    return Opening(project, report, revision)


def read_upload(file: InputFile, progress: Progress = silent) -> Opening | engine.Fit:
    """An uploaded project or fit."""
    progress(0, say("Opening the file"))
    if file.content.startswith(NETCDF_MARKS) or (file.name.endswith(".nc") and not file.content.startswith(b"PK")):
        return engine.load_fit(file)
    return _opening(load_project(file), None, progress)


def read_kept(project_id: str, progress: Progress = silent) -> Opening:
    """A project from this computer's shelf."""
    progress(0, say("Opening the project"))
    return _opening(*shelf.open_kept(project_id), progress)
