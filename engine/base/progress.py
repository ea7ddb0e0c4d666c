"""How long computations report progress, and how they are stopped."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called between short chunks of work with the fraction done and a few words. It may raise to stop the work."""


def silent(fraction: float, message: str) -> None:
    """The progress callback of callers who want no reports."""


def within(progress: Progress, start: float, end: float, message: str) -> Progress:
    """Report one step's progress as a part of the whole, under one message."""
    return lambda fraction, _: progress(start + (end - start) * fraction, message)
