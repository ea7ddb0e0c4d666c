"""Messages on their way to a browser."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

from bokeh.document import Document
from panel.io import document as queue
from tornado.locks import Lock

import dashboard.server.shell  # noqa: F401 (importing it mends the queue)


class Connection:
    """One whose messages are their own events, and whose writes end when the test says so."""

    protocol = SimpleNamespace(create=lambda _kind, events: events)

    def __init__(self):
        self._socket, self.written, self.writes = self, [], []

    def write(self, msg):
        self.written += msg
        self.writes.append(asyncio.get_running_loop().create_future())
        return self.writes[-1:]


async def turns():
    for _ in range(10):
        await asyncio.sleep(0)


def test_a_message_that_comes_as_the_last_is_written_is_sent_too(monkeypatch):
    monkeypatch.setitem(queue.extra_socket_handlers, Connection, Connection.write)
    document, connection = Document(), Connection()

    async def send():
        for message in ("answer", "address"):
            queue.schedule_write_events(document, [connection], [message])
            await turns()
            if not connection.writes[-1].done():
                connection.writes[-1].set_result(None)

    with ThreadPoolExecutor(1) as thread:  # after a browser test, this thread runs Playwright's loop
        thread.submit(asyncio.run, send()).result()
    assert connection.written == ["answer", "address"]


def test_a_message_goes_as_soon_as_the_socket_is_free(monkeypatch):
    monkeypatch.setitem(queue.extra_socket_handlers, Connection, Connection.write)
    document, connection = Document(), Connection()

    async def send():
        connection.write_lock = Lock()
        async with connection.write_lock:
            queue.schedule_write_events(document, [connection], ["answer"])
            await turns()
            assert connection.written == []
        await turns()  # in which no timer is waited for

    with ThreadPoolExecutor(1) as thread:
        thread.submit(asyncio.run, send()).result()
    assert connection.written == ["answer"]
