import json

import pytest
import xarray

from tests.support.commands import run


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    path = tmp_path_factory.mktemp("extremes") / "fit.nc"
    return path, json.loads(run("extremes", "fit", "demo", "-o", path, "--days", 2, "--json").stdout)


def test_fit_predict_and_map(fitted, tmp_path):
    path, about = fitted
    assert about["seconds"] > 0 and about["max_rhat"] < 1.01 and about["min_ess"] > 400
    assert "short" in about["warnings"][0]
    place = "extremes", "predict", path, "--lat", 8.3, "--lon", 0.5
    found = json.loads(run(*place, "--rain", 120, "--json").stdout)
    assert [list(each) for each in found["levels"]] == [["years", "mean", "low", "high"]] * 6
    assert [each["years"] for each in found["levels"]] == [2, 5, 10, 25, 50, 100]
    assert found["levels"] == found["durations"][1]["levels"] and found["rarity"]["days"] == 2
    said = run(*place, "--days", 1, "--rain", 100)
    assert f"A day of {found['durations'][0]['levels'][4]['mean']:.0f} mm has a 1 in 50 chance" in said.stdout
    assert "within the next 30 years" in said.stdout and "1.13" in said.stderr
    assert run("extremes", "map", path, "-o", tmp_path / "map.nc", "--size", 8, "--years", 10).exit_code == 0
    with xarray.open_dataset(tmp_path / "map.nc") as layers:
        assert (layers.level_10_low < layers.level_10).any() and layers.attrs["days"] == 2


def test_validate_scores_the_baselines_too():
    found = json.loads(run("extremes", "validate", "demo", "--folds", 2, "--json").stdout)
    assert list(found["scores"]) == ["spatial-gev", "idw", "index-flood"] and found["gauges"] == 16
    assert all(0.35 < scores[0]["exceeded"] < 0.65 for scores in found["scores"].values())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--lat", 50, "--lon", 0], "too far"),
        (["--lat", 8, "--lon", 0, "--years", 1e6], "1,000 years"),
        (["--lat", 8, "--lon", 0, "--rain", -1], "above 0"),
    ],
)
def test_a_mistake_exits_2(fitted, options, words):
    result = run("extremes", "predict", fitted[0], *options)
    assert result.exit_code == 2 and words in result.stderr


def test_three_years_give_a_reason_and_no_file(tmp_path):
    result = run("extremes", "fit", "demo", "--to", 2013, "-o", tmp_path / "fit.nc")
    assert result.exit_code == 2 and "too short" in result.stderr and not list(tmp_path.iterdir())


def test_an_index_takes_a_base_period():
    whole, early = (run("indices", "demo", "--index", "r95p", *base) for base in ([], ["--base", "2005-2012"]))
    assert whole.stdout != early.stdout and "whole record" in whole.stderr and "Under 70%" in early.stderr
    assert run("indices", "demo", "--base", "2011-2020").exit_code == 2
