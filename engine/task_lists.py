"""Work that is a list of independent tasks. Each is picklable and carries its own seed, so order does not matter."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from engine.progress import Progress

T = TypeVar("T")


def run_each(tasks: Sequence[Callable[[], T]], progress: Progress, message: str) -> list[T]:
    """Their results, in order."""
    results = []
    for done, task in enumerate(tasks):
        progress(done / len(tasks), message)
        results.append(task())
    return results
