"""Redrawing on the session's next tick, where Bokeh's models may be changed."""

from collections.abc import Callable
from typing import Any

import panel as pn


def on_next_tick(draw: Callable[[], None]) -> Callable[..., None]:
    """A watcher that calls `draw` once for any burst of changes. Outside a server it calls it at once."""
    document, waiting = pn.state.curdoc, False

    def run() -> None:
        nonlocal waiting
        waiting = False
        with pn.io.hold(document):
            draw()

    def request(*_events: Any) -> None:
        nonlocal waiting
        if document is None or document.session_context is None:
            draw()
        elif not waiting:
            waiting = True
            document.add_next_tick_callback(run)

    return request
