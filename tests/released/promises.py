"""The records of the releases."""

import json
from pathlib import Path

from tests.released import record

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/library.json"))
CHECKED_IN_CLI_TESTS = ("simulation-study", "cells fit-gauges", "cells fit-radar")
"""These take long, so `kept` is applied to them in tests/dashboard/cli, where they run anyway."""


def promised(kind):
    assert RELEASES
    return [json.loads((folder / f"{kind}.json").read_text(encoding="utf-8")) for folder in RELEASES]


def kept(name, printed):
    """What one of `record.COMMANDS` printed, unless it lacks a key or a column that a release had."""
    now = record.keys(printed)
    assert [key for then in promised("keys") for key in then.get(name, ()) if key not in now] == [], name
    return printed
