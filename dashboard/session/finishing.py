"""The server's thread in which results are made ready to draw, one after another."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

THREAD = ThreadPoolExecutor(1)


def then(first: Future[Any], finish: Callable[[Any], Any]) -> Future[Any]:
    """What `finish` makes of the first result, or the error of either. If the first is cancelled, this one is too."""
    second: Future[Any] = Future()

    def run() -> None:
        try:
            second.set_result(finish(first.result()))
        except Exception as error:
            second.set_exception(error)

    first.add_done_callback(lambda _: second.cancel() if first.cancelled() else THREAD.submit(run))
    return second
