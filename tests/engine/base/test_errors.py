import errno

import pytest

from engine import PluviscopeError
from engine.base import workbooks
from engine.geography import regions


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        (MemoryError(), "not enough memory"),
        (ImportError("no GDAL"), "does not load"),
        (OSError(errno.ENOSPC, "No space left on device"), "No space left"),
    ],
)
def test_a_fault_of_the_computer_is_not_blamed_on_the_file(monkeypatch, error, cause):
    def fail(*_):
        raise error

    monkeypatch.setattr(regions, "_read", fail)
    monkeypatch.setattr(workbooks, "_xlsx", fail)
    for read in (regions.parse_regions, lambda *file: workbooks.worksheets(*file, True)):
        with pytest.raises(PluviscopeError, match=cause):
            read("a", b"sound")
