"""Describe the installed Pluviscope through its public interface alone.

As a program, `python tests/released/record.py FOLDER`, it records a release there. The tests describe today's code in
the same way, and compare.
"""

import inspect
import json
import os
import sys
import tempfile
from contextlib import chdir
from dataclasses import astuple, fields, is_dataclass
from pathlib import Path

import click
import numpy as np
import pandas as pd
from click.testing import CliRunner

import engine
from dashboard.cli import main

PLACE = -9.8, -49.9
SHORT = engine.Sampling(chains=2, warmup=50, draws=20, max_draws=20)
FIT = "--draws 20 --max-draws 20"
COMMANDS = {
    "check": "check rain --json",
    "indices": "indices rain",
    "indices --trend": "indices rain --trend",
    "fit": f"fit rain {FIT} --mask g1:2001-02:2001-03 -o fit.nc --json",
    "fit hawkes": f"fit rain --model hawkes {FIT} -o hawkes.nc --json",
    "predict": f"predict hawkes.nc --lat {PLACE[0]} --lon {PLACE[1]} --json",
    "regions": "regions fit.nc square.json",
    "validate": "validate rain --model hawkes --model idw --folds 2 --json",
    "simulation-study": "simulation-study --sites 8 --json",
    "occurrence": "occurrence rain --station g1 --months 2-4 --to 2002 --bootstrap 19 --json",
    "cyclones": "cyclones demo --from 2013 --background uniform --json",
    "cells simulate-gauges": "cells simulate-gauges --years 1 --json",
    "cells fit-gauges": "cells fit-gauges hours.csv -o discs.nc --json",
    "cells fit-radar": "cells fit-radar field.nc --model cin --simulations 1000 -o radar.nc --json",
}


def run(line):
    done = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert done.exit_code == 0, (line, done.output)
    return done.stdout


def _default(value):
    return repr(value) if isinstance(value, bool | int | float | str | tuple | None) else "optional"


def _arguments(function):
    """Each with its position, unless it is given by name only, and its default, unless it is required."""
    return {
        each.name: [
            None if each.kind == each.KEYWORD_ONLY else position,
            "required" if each.default is each.empty else _default(each.default),
        ]
        for position, each in enumerate(inspect.signature(function).parameters.values())
    }


def library(module):
    """The arguments of every public function, class and method, and the attributes of every class."""
    found = {}
    for name in module.__all__:
        value = getattr(module, name)
        is_error = inspect.isclass(value) and issubclass(value, Exception)
        found[name] = _arguments(value) if callable(value) and not is_error else {}
        if inspect.isclass(value) and not is_error:
            members = [*vars(value), *(each.name for each in (fields(value) if is_dataclass(value) else ()))]
            for member in (each for each in members if not each.startswith("_")):
                method = getattr(value, member, None)
                is_method = inspect.isfunction(method) or inspect.ismethod(method)
                found[f"{name}.{member}"] = _arguments(method) if is_method else {}
    return found


def flags(group=main, prefix=""):
    """Every command's flags and arguments, in the form of `library`."""
    found, context = {}, click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if isinstance(command, click.Group):
            found |= flags(command, f"{name} ")
            continue
        found[prefix + name] = own = {}
        for position, each in enumerate(each for each in command.params if isinstance(each, click.Argument)):
            own[f"argument {position}"] = [each.nargs, "required" if each.required else "optional"]
        for each in (each for each in command.params if isinstance(each, click.Option)):
            default = "required" if each.required else _default(each.to_info_dict()["default"])
            own |= {flag: [0 if each.is_flag else each.nargs, default] for flag in each.opts}
            own |= {f"{each.opts[-1]} {choice}": [0, "optional"] for choice in getattr(each.type, "choices", ())}
    return found


def write_inputs():
    """Simulated files for `COMMANDS`, in the working folder."""
    rng, days = np.random.default_rng(0), pd.date_range("2001-01-01", "2003-12-31", name="date")
    wet = rng.random((len(days), 5)) < 0.3 + 0.2 * np.cos(2 * np.pi * (days.day_of_year.to_numpy()[:, None] - 60) / 365)
    rain = pd.DataFrame((wet * rng.exponential(14, wet.shape)).round(1), days, [f"g{k}" for k in range(1, 6)])
    rain.iloc[400:460, 1], rain.iloc[700, 0] = np.nan, -5
    places = {"latitude": [-10, -9.7, -9.4, -9.9, -9.6], "longitude": [-50, -49.9, -50.1, -49.6, -49.7]}
    Path("rain").mkdir()
    rain.to_csv("rain/rain.csv")
    pd.DataFrame(places, rain.columns).to_csv("rain/stations.csv", index_label="station")
    ring = [[-50, -10], [-49.7, -10], [-49.7, -9.6], [-50, -9.6], [-50, -10]]
    Path("square.json").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))


def _write_cells():
    run("cells simulate-gauges --years 3 -o simulated.csv")
    hours = pd.read_csv("simulated.csv", index_col="hour").iloc[:, :1].round(1)
    hours.set_axis(pd.date_range("2001", periods=len(hours), freq="h", name="time")).to_csv("hours.csv")
    grid = "--columns 40 --rows 36 --frames 12 --pixel-km 2"
    run(f"cells simulate-field --model cin --set cells_per_hour=20 {grid} -o field.nc")


def _paths(value, path=""):
    if isinstance(value, dict):
        return {each for key, inner in value.items() for each in (f"{path}/{key}", *_paths(inner, f"{path}/{key}"))}
    return {each for inner in value for each in _paths(inner, path)} if isinstance(value, list) else set()


def keys(printed):
    """The path of every JSON key that a command printed, or its CSV columns with their positions."""
    if printed.startswith("{"):
        return sorted(_paths(json.loads(printed)))
    return [f"{position}: {column}" for position, column in enumerate(printed.splitlines()[0].split(","))]


def numbers(path):
    """What a stored fit holds, and what follows from it."""
    if path.stem == "discs":
        fit = engine.load_cells(path)
        found = {f"month {k} {name}": astuple(e) for k in (1, 7) for name, e in fit.estimates[k].items()}
        found |= {"error": fit.median_relative_error("variance_1h"), "storm": fit.storm(1).rain.sum()}
    elif path.stem == "radar":
        fit = engine.load_cells(path)
        found = {name: astuple(each) for name, each in fit.parameters.items()}
        found |= {
            "seen": fit.field.rain.sum(),
            "simulated": engine.simulate_ellipses(fit.model, fit.field.lattice).rain.sum(),
        }
    else:
        fit = engine.load_fit(path)
        found = {name: [draws.mean(), draws.std()] for name, draws in fit.posterior.items()}
        found |= {"counts": fit.events.counts, "max_rhat": fit.diagnostics.max_rhat}
        found["years"] = [[y.mean, y.low, y.high] for y in engine.predict(fit, *PLACE).annual.years]
        layers = engine.predict_map(fit, size=8).data_vars
        found |= {f"map of {name}": layer.mean() for name, layer in layers.items()}
    return {name: np.ravel(values).astype(float).tolist() for name, values in found.items()}


def _record(folder):
    write_inputs()
    _write_cells()
    printed = {name: keys(run(line)) for name, line in COMMANDS.items()}
    interface = {"library": library(engine), "flags": flags(), "keys": printed}
    events = engine.find_events(engine.load_network("rain"))
    for model in ("regional", "hawkes", "seasonal-poisson", "poisson", "regional-sparse", "hawkes-sparse"):
        name, sparse = model.removesuffix("-sparse"), model.endswith("-sparse")
        engine.save_fit(engine.fit_model(events, name, sampling=SHORT, sparse=sparse), folder / f"{model}.nc")
    for name in ("discs.nc", "radar.nc"):
        (folder / name).write_bytes(Path(name).read_bytes())
    stored = {path.name: numbers(path) for path in sorted(folder.glob("*.nc"))}
    for name, parts in {**interface, "numbers": stored}.items():
        rows = (f"{json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in parts.items())
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(rows) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    (destination := Path(sys.argv[1]).resolve()).mkdir()
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        os.environ["PLUVISCOPE_CACHE"] = scratch
        _record(destination)
