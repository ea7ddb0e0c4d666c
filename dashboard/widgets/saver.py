"""Handing the browser a file that took a while to make. assets/saver.js is the other half."""

from typing import Any

import param
from panel.custom import JSComponent

from dashboard import asset
from dashboard.session.ticks import on_next_tick
from engine.base.limits import MEGABYTE

_PIECE_BYTES = 4 * MEGABYTE


class Saver(JSComponent):
    """Sends one piece at a time, so that a large file holds up neither the page nor other visitors."""

    piece = param.Dict({}, doc="Its number, its file's name and size, where it starts, and its bytes.")

    _esm = asset("saver.js").read_text(encoding="utf-8")

    def __init__(self) -> None:
        super().__init__(margin=0, height=0)
        self._files: list[tuple[str, bytes]] = []
        self._number = self._at = 0
        self._send_soon = on_next_tick(self._send)
        self.on_msg(self._received)

    def save(self, name: str, content: bytes) -> None:
        """Send a file, after any that is on its way."""
        self._files.append((name, content))
        if len(self._files) == 1:
            self._send_soon()

    def _send(self) -> None:
        self._number += 1
        if not self._files:
            self.piece = {}
            return
        name, content = self._files[0]
        part = content[self._at : self._at + _PIECE_BYTES]
        self.piece = {"number": self._number, "name": name, "size": len(content), "at": self._at, "content": part}

    def _received(self, event: Any) -> None:
        if self._files and event.data == self._number:
            self._at += _PIECE_BYTES
            if self._at >= len(self._files[0][1]):
                self._files, self._at = self._files[1:], 0
            self._send_soon()
