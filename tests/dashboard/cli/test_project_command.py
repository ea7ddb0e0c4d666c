"""`project save`, and its file as DATA."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

import engine
from tests.support import networks
from tests.support.commands import run

CHOICE = "--mask", "g1:2001-02:2001-03", "--from", "2001-01-20", "--gauge", "g1", "--gauge", "g3"


@pytest.fixture
def folder(tmp_path):
    rain = networks.seasonal_rain(5, years=3)
    rain[1, 400:460] = np.nan
    return networks.write_tables(tmp_path / "tables", networks.network(rain))


def test_commands_print_for_a_project_what_they_did_for_its_files(folder, tmp_path):
    commands, path = (("check", "--json"), ("indices",)), tmp_path / "p"
    expected = [run(name, folder, *CHOICE, *options).stdout for name, *options in commands]
    said = json.loads(run("project", "save", folder, *CHOICE, "-o", path, "--json").stdout)
    shutil.rmtree(folder)
    assert (said["gauges"], said["chosen"], said["bytes"]) == (5, 2, path.stat().st_size)
    assert [run(name, path, *options).stdout for name, *options in commands] == expected
    assert "g3" in expected[1] and "g2" not in expected[1]
    assert run("project", "save", path, "--gauge", "g2", "--name", "Other", "-o", path).exit_code == 0
    assert [gauge.id for gauge in engine.read_gauges(path).gauges] == ["g2"]


def test_a_fit_joins_only_its_own_data_and_a_command_says_that_it_does_not_follow_it(folder, small_fit, tmp_path):
    engine.save_fit(replace(small_fit, events=replace(small_fit.events, threshold=25.0)), fit := tmp_path / "fit.nc")
    wrong = run("project", "save", folder, *CHOICE, "--fit", fit, "-o", path := tmp_path / "p")
    assert (wrong.exit_code, "other gauges" in wrong.stderr, path.exists()) == (2, True, False)
    assert run("project", "save", folder, "--fit", fit, "-o", path).exit_code == 0
    assert "this project has --threshold 25" in run("check", path).stderr
    assert "this project has" not in run("check", path, "--threshold", 20).stderr


def test_mistakes_exit_2_and_harm_nothing(folder, tmp_path):
    before = (folder / "rain.csv").read_bytes()
    run("project", "save", folder, "-o", path := tmp_path / "p")
    path.write_bytes(path.read_bytes()[:900])
    for arguments, words in (
        (("project", "save", folder, "-o", folder / "rain.csv"), "is an input"),
        (("project", "save", folder, "--gauge", "g9", "-o", tmp_path / "q"), "no gauge named 'g9'"),
        (("check", path), "damaged or cut short"),
        (("serve", path), "damaged or cut short"),
    ):
        result = run(*arguments)
        assert (result.exit_code, words in result.stderr) == (2, True), result.stderr
    assert (folder / "rain.csv").read_bytes() == before
