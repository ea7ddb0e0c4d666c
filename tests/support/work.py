"""Functions for worker processes to run."""

import os
import time

from engine import PluviscopeError


def process_id(progress):
    print("chatter on standard output")
    return os.getpid()


def until_stopped(progress):
    for _ in range(6000):
        progress(0.25, str(os.getpid()))
        time.sleep(0.01)


def refuse(progress):
    raise PluviscopeError("Mend it like this.")


def divide_by_zero(progress):
    return 1 / 0


def die(progress):
    os._exit(1)


def when_told(folder, progress):
    with (folder / "starts").open("a") as starts:
        starts.write(".")
    while not (folder / "go").exists():
        progress(0.5, "")
        time.sleep(0.01)
    return [1]


def draw_slowly(folder, rng):
    """A case that tells which process has begun it."""
    (folder / str(os.getpid())).touch()
    time.sleep(0.3)
    return rng.random()
