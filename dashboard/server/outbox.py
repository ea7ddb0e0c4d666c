"""A mend of Panel 1.9's queue of messages to the browser. Later versions need none, but do not run on Python 3.11.

The task that empties the queue lifts the queue's block when it ends, even if a message came while it wrote. The task
of that message then finds no block and gives up, so an answer stays unsent until something else changes on the page.
And a task that finds the socket busy sleeps for 10 ms, which is a tenth of the time that a click may take.
"""

from contextlib import nullcontext
from typing import Any

from panel.io import document as queue


def send_every_message() -> None:
    """Have each task wait just until the socket is free, and put the block back if messages are waiting."""
    if not hasattr(queue, "_WRITE_MSGS"):
        return
    usual = queue._dispatch_msgs

    async def dispatch(document: Any) -> None:
        for connection in list(queue._WRITE_MSGS.get(document, ())):
            async with getattr(connection._socket, "write_lock", nullcontext()):
                pass
        if document in queue._WRITE_MSGS:
            queue._WRITE_BLOCK[document] = True
        await usual(document)

    queue._dispatch_msgs = dispatch
