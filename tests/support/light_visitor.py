"""A visitor without a browser, who speaks Bokeh's protocol. Thirty Chromiums would starve the server."""

import json
import re
from asyncio import wait_for
from itertools import count
from urllib.parse import urlsplit

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

_PATIENCE_SECONDS = 90


def _models(tree):
    if isinstance(tree, dict):
        if "attributes" in tree and "id" in tree:
            yield tree
        tree = list(tree.values())
    if isinstance(tree, list):
        for each in tree:
            yield from _models(each)


class LightVisitor:
    """`await LightVisitor().open(url)`."""

    async def connect(self, url):
        """Begin a session and keep it alive, without asking for its page."""
        page = (await AsyncHTTPClient().fetch(url, request_timeout=120)).body.decode()
        token = re.search(r'"token":\s*"([^"]+)"', page)[1]
        address, self._numbers = f"ws://{urlsplit(url).netloc}/ws", count()
        self._link = await websocket_connect(address, subprotocols=["bokeh", token], max_message_size=2**28)
        await self._receive()
        return self

    async def open(self, url, awaited=('"years_bars"', "Threshold (mm")):
        """Load the page, and the `awaited` parts that come after its map."""
        await self.connect(url)
        await self._send("PULL-DOC-REQ", {})
        while (message := await self._receive())[0] != "PULL-DOC-REPLY":
            pass
        self._unheard = [message[1]]
        await self._event("document_ready")
        while not all(any(name in text for text in self._unheard) for name in awaited):
            self._unheard.append((await self._receive())[1])
        self._models = [(m["id"], m["attributes"]) for text in self._unheard for m in _models(json.loads(text))]
        return self

    def find(self, **wanted):
        """The id of the last model with these attributes."""
        return [key for key, attributes in self._models if wanted.items() <= attributes.items()][-1]

    async def _send(self, kind, content):
        for part in ({"msgid": str(next(self._numbers)), "msgtype": kind}, {}, content):
            await self._link.write_message(json.dumps(part))

    async def _receive(self):
        header, _, content = [await wait_for(self._link.read_message(), _PATIENCE_SECONDS) for _ in range(3)]
        assert content is not None, "the server closed the connection"
        header = json.loads(header)
        for _ in range(2 * header.get("num_buffers", 0)):
            await self._link.read_message()
        assert header["msgtype"] != "ERROR", content
        return header["msgtype"], content

    async def _event(self, name, **values):
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": list(values.items())}}
        await self._send(
            "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]}
        )

    async def hears(self, words):
        """Wait for a message that holds these words."""
        while words not in (self._unheard.pop(0) if self._unheard else (await self._receive())[1]):
            pass

    async def click(self, x, y):
        """Click the map, and wait for the place's bars."""
        bars, self._unheard = self.find(name="years_bars"), []
        await self._event("tap", model={"id": self.find(name="map")}, sx=0, sy=0, x=x, y=y)
        await self.hears(f'"{bars}"')

    async def type(self, label, text):
        change = {"kind": "ModelChanged", "model": {"id": self.find(label=label)}, "attr": "value", "new": text}
        await self._send("PATCH-DOC", {"events": [change]})

    def leave(self):
        self._link.close()
