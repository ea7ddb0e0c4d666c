"""Timing and reporting."""

import statistics
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any


def timed(work: Callable[[Any], object], cases: Iterable[Any]) -> list[float]:
    """The seconds that each case takes."""
    seconds = []
    for case in cases:
        began = time.perf_counter()
        work(case)
        seconds.append(time.perf_counter() - began)
    return seconds


def report(name: str, seconds: Sequence[float], target: float | None = None) -> None:
    """One line: the median, the slowest, and how the median stands against a target."""
    median = statistics.median(seconds)
    verdict = "" if target is None else f"{'meets' if median <= target else 'MISSES'} {target * 1000:,.0f} ms"
    print(f"{name:<46} median {median * 1000:9,.1f} ms   slowest {max(seconds) * 1000:8,.0f} ms   {verdict}")


def run_parts(*parts: Callable[[], None]) -> None:
    """Run the functions that the command line names, or else all."""
    known = {part.__name__: part for part in parts}
    if not set(sys.argv[1:]) <= set(known):
        raise SystemExit(f"Choose from: {', '.join(known)}.")
    for name in sys.argv[1:] or known:
        known[name]()
