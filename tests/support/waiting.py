"""Waiting for other processes."""

import time
from pathlib import Path


def eventually(condition, seconds=60):
    """The condition's first true value."""
    deadline, pause = time.monotonic() + seconds, 0.02
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(pause := min(1.5 * pause, 0.3))  # asking often would take a core from what is awaited
    return value


def has_ended(pid):
    """Whether a process is gone, or is only waiting to be reaped. Linux only."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except OSError:
        return True
