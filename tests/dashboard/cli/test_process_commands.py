import json

import pandas as pd
import pytest

import engine
from tests.support.commands import run
from tests.support.processes import HURDAT2, wet_days


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wet = wet_days("rcm", [8, 12, 1], 1, 1095, 0).status
    pd.DataFrame({"date": pd.date_range("2001", periods=len(wet)), "hill": 12.5 * wet}).to_csv("rain.csv", index=False)
    (tmp_path / "cut.txt").write_text(HURDAT2[:-40])
    (tmp_path / "two.txt").write_text(HURDAT2)


def test_occurrence_prints_the_engines_fits():
    arguments = "occurrence", "rain.csv", "--threshold", 12.5, "--months", "7-9"
    printed = json.loads(run(*arguments, "--json").stdout)
    days = engine.find_wet_days(engine.read_gauges("rain.csv").gauges[0], 12.5, engine.Season(7, 9))
    found = engine.compare_occurrence(days)
    assert list(printed["models"]) == ["poisson", "gamma", "weibull", "rcm", "neyman-scott", "hawkes"]
    assert (printed["best"], printed["valid_days"], printed["bootstrap"]) == (found.best, 3 * 92, None)
    for name, fit in found.models.items():
        model = printed["models"][name]
        assert list(model["parameters"].values()) == pytest.approx(fit.values)
        assert [model["log_likelihood"], model["aic"]] == pytest.approx([fit.log_likelihood, fit.aic])
    assert "Wet spells last about" in run(*arguments).stdout


def test_cyclones_prints_the_engines_fits_and_simulates():
    arguments = "cyclones", "demo", "--from", 2013, "--background", "uniform"
    printed = json.loads(run(*arguments, "--no-held-out", "--simulate", "births.csv", "--seed", 3, "--json").stdout)
    found = engine.compare_cyclones(
        engine.read_tracks("demo"), engine.StormRule(2013), background="uniform", held_out=False
    )
    assert (printed["storms"], printed["simulated"]) == (len(found.selection.storms), True)
    for name, fit in found.models.items():
        model = printed["models"][name]
        assert model["parameters"] == pytest.approx({key: each.value for key, each in fit.parameters.items()})
        assert [model["log_likelihood"], model["aic"]] == pytest.approx([fit.log_likelihood, fit.aic])
    births = pd.read_csv("births.csv")
    assert births["latitude"].tolist() == pytest.approx(found.models[found.best].simulate(3).latitude, abs=0.006)
    assert births["longitude"].abs().max() <= 180
    assert "on the held-out years 2017–2020" in run(*arguments).stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("occurrence rain.csv", "Too few wet days: 0"),
        ("occurrence rain.csv --station hil", "hill"),
        ("occurrence rain.csv --bootstrap 5", "19 records or more"),
        ("occurrence demo", "Name a gauge with --station"),
        ("cyclones cut.txt", "cut.txt, line 8"),
        ("cyclones two.txt --min-records 1", "Too few storms: 2 in 2 years"),
        ("cyclones atlantic", "pluviscope fetch atlantic"),
        ("cyclones atlantik", "atlantic"),
        ("cyclones demo --from spring", "spring"),
    ],
)
def test_a_mistake_exits_2_with_its_cause(arguments, words):
    result = run(*arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr
