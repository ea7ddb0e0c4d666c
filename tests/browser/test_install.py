"""The ways to start the dashboard. Installs take their dependencies from the running environment."""

import shutil
import subprocess
import sys

import pytest

import engine
from dashboard.plots.maps.frame import project
from tests.support import browsing

PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def run(*command, **options):
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def works(browser, url):
    with browsing.Visitor(browser, url) as visitor:
        visitor.awaits_fit()
        visitor.click_map(*project(8, 0.5))
        visitor.sees("place", "km from gauge Demo")
        assert visitor.part("place").locator(".headline").evaluate("e => getComputedStyle(e).fontSize") == "21px"


@pytest.fixture
def source(pytestconfig, tmp_path):
    copy = tmp_path / "source"
    shutil.copytree(pytestconfig.rootpath, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "*venv*", "dist"))
    return copy


def wheel(source):
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", source.parent, source)
    return next(source.parent.glob("*.whl"))


def git_url(source):
    if shutil.which("git") is None:
        pytest.skip("git is not on the PATH")
    author = ["-c", "user.name=Pluviscope", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for step in (["init", "-q"], ["add", "."], [*author, "commit", "-qm", "Copy"]):
        run("git", *step, cwd=source)
    return f"git+{source.as_uri()}"


def contents(site):
    """What is installed, but for pip's own account of where it came from."""
    files = (path for path in site.rglob("*") if path.is_file() and path.name not in ("RECORD", "direct_url.json"))
    return {path.relative_to(site): path.read_bytes() for path in files}


def test_an_install_outside_the_checkout_serves(browser, source, tmp_path):
    site, twin = tmp_path / "from wheel", tmp_path / "from git"
    for folder, package in ((site, wheel), (twin, git_url)):
        run(*PIP, "install", *OFFLINE, "--no-compile", "--target", folder, package(source))
    shutil.rmtree(source)
    assert contents(twin) == contents(site)  # so what holds for one holds for the other
    assert not list(site.rglob("*.nbc"))
    environment = {"PYTHONPATH": site, "PLUVISCOPE_CACHE": tmp_path / "cache"}
    with browsing.server(
        [site / "bin" / "pluviscope", "demo", "--no-browser"], tmp_path, tmp_path / "log", **environment
    ) as url:
        works(browser, url)
    assert list((site / "dashboard" / "server" / "__pycache__").glob("shell*"))
    assert list(site.rglob("gibbs*.nbc"))  # it compiled and fitted for itself
    version = run(sys.executable, "-m", "pluviscope", "--version", cwd=site)
    assert version == f"pluviscope, version {engine.__version__}\n"
    for typed in ("engine/py.typed", "engine/__init__.pyi", "dashboard/py.typed", "pluviscope-stubs/__init__.pyi"):
        assert (site / typed).is_file()
    assert (site / "dashboard" / "assets" / "locales" / "pt_BR.po").is_file()


def test_panel_serve(browser, demo_regional, pytestconfig, tmp_path):
    command = [sys.executable, "-m", "panel", "serve", "app.py", "--address", "127.0.0.1"]
    with browsing.server(command, pytestconfig.rootpath, tmp_path / "log") as url:
        works(browser, url.replace("127.0.0.1", "localhost") + "app?data=demo")
