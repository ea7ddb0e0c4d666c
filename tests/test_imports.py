"""What draws nothing and fits nothing does not wait for the libraries that do."""

import subprocess
import sys

import pytest

import engine
from tests.support import networks

HEAVY = {"numba", "llvmlite", "bokeh", "geopandas", "panel", "holoviews", "geoviews", "matplotlib", "cartopy"}


@pytest.mark.parametrize(
    ("arguments", "printed"),
    [
        (["-c", "import engine, pluviscope; print(pluviscope.__version__ == engine.__version__)"], "True"),
        (["-m", "pluviscope", "--help"], "Usage: pluviscope"),
        (["-m", "pluviscope", "check", "TABLE"], "g1"),
        (["-m", "pluviscope", "indices", "TABLE", "--trend"], "slope_per_decade"),
    ],
    ids=["import", "help", "check", "indices"],
)
def test_no_heavy_library_is_loaded(arguments, printed, pytestconfig, tmp_path):
    networks.write_tables(tmp_path, networks.network(networks.seasonal_rain(3)))
    command = [sys.executable, "-X", "importtime", *(str(tmp_path) if each == "TABLE" else each for each in arguments)]
    done = subprocess.run(command, cwd=pytestconfig.rootpath, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert printed in done.stdout
    assert "engine" in loaded and not loaded & HEAVY


@pytest.mark.parametrize(
    ("work", "spared"),
    [
        (
            "from dashboard.server.shell import build_page; build_page(engine.read_gauges('demo'))",
            {"holoviews", "geoviews", "cartopy", "matplotlib", "geopandas", "xarray"},
        ),
        ("import dashboard.session.prepared; engine.load_fit(sys.argv[1])", {"xarray", "pandas", "bokeh"}),
    ],
    ids=["the first page", "a worker that reads a fit"],
)
def test_a_start_waits_for_no_library_that_it_does_not_use(work, spared, small_fit, pytestconfig, tmp_path):
    engine.save_fit(small_fit, tmp_path / "fit.nc")
    command = [sys.executable, "-c", f"import sys, engine; {work}; print(*sys.modules)", tmp_path / "fit.nc"]
    done = subprocess.run(command, cwd=pytestconfig.rootpath, capture_output=True, text=True, check=True)
    assert "engine" in (loaded := set(done.stdout.split())) and not loaded & spared
