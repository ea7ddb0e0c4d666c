"""A program that was written against a release keeps working."""

from contextlib import chdir

import pytest

import engine
import pluviscope
from tests.released import record
from tests.released.promises import CHECKED_IN_CLI_TESTS, kept, promised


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
    assert [each for then in promised("library") for each in breaks(then, record.library(module))] == []


def test_commands_and_flags():
    assert [each for then in promised("flags") for each in breaks(then, record.flags())] == []


def test_json_keys_and_csv_columns(tmp_path):
    with chdir(tmp_path):
        record.write_inputs()
        for name, line in record.COMMANDS.items():
            if name not in CHECKED_IN_CLI_TESTS:
                kept(name, record.run(line))
    with pytest.raises(AssertionError):
        kept("indices", "period,station,value")
