"""Independent pieces of one computation, spread over the cores."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from engine.progress import Progress, silent

T = TypeVar("T")


def spread(work: Callable[[Any], T], cases: Iterable[Any], progress: Progress = silent, message: str = "") -> list[T]:
    """`work` on each case, in order. Each case carries its own seed, so the cores' number changes no result."""
    with ThreadPoolExecutor(os.cpu_count() or 1) as pool:
        futures, results = [pool.submit(work, case) for case in cases], list[T]()
        try:
            for future in futures:
                progress(len(results) / len(futures), message)
                results.append(future.result())
        finally:
            pool.shutdown(cancel_futures=True)
    return results
