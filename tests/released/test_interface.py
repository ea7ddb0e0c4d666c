"""A program that was written against a release keeps working."""

import json
from contextlib import chdir
from pathlib import Path

import pytest

import engine
import pluviscope
from tests.released import record

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/library.json"))


def promised(kind):
    return [json.loads((folder / f"{kind}.json").read_text(encoding="utf-8")) for folder in RELEASES]


def breaks(then, now):
    """What is gone, moved, given another default or newly required. Anything optional may be added."""
    found = [name for name in then if name not in now]
    for name in then.keys() & now.keys():
        for argument, (position, default) in then[name].items():
            today = now[name].get(argument)
            if today is None or position not in (None, today[0]) or default not in ("required", today[1]):
                found.append(f"{name}: {argument}")
        found += [
            f"{name}: {k}" for k, (_, default) in now[name].items() if k not in then[name] and default == "required"
        ]
    return found


def test_each_kind_of_break_is_noticed():
    then = {"f": {"a": [0, "required"], "b": [1, "20"]}}
    assert breaks(then, {"f": {"a": [0, "1"], "b": [1, "20"], "c": [None, "0"]}, "g": {}}) == []
    assert breaks(then, {}) == ["f"]
    for changed in ({}, {"b": [2, "20"]}, {"b": [None, "20"]}, {"b": [1, "25"]}, {"b": [1, "required"]}):
        assert breaks(then, {"f": {"a": [0, "required"], **changed}}) == ["f: b"]
    assert breaks(then, {"f": then["f"] | {"c": [2, "required"]}}) == ["f: c"]


@pytest.mark.parametrize("module", [engine, pluviscope], ids=lambda module: module.__name__)
def test_names_and_arguments(module):
    assert [breaks(then, record.library(module)) for then in promised("library")] == [[]] * max(len(RELEASES), 1)


def test_commands_and_flags():
    assert [breaks(then, record.flags()) for then in promised("flags")] == [[]] * max(len(RELEASES), 1)


@pytest.mark.slow
def test_json_keys_and_csv_columns(tmp_path):
    with chdir(tmp_path):
        record.write_inputs()
        now = {name: record.keys(name) for name in record.COMMANDS}
    lost = [(name, key) for then in promised("keys") for name in then for key in then[name] if key not in now[name]]
    assert RELEASES and lost == []
