"""Buttons that take files, by a click, a key or a drop. assets/upload.js is the other half."""

import io
from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from dashboard import asset
from dashboard.session.task import Task
from dashboard.session.ticks import on_next_tick
from engine.base.inputs import InputFile
from engine.base.limits import MAX_UPLOAD_BYTES, MEGABYTE

LIMIT = f"{MAX_UPLOAD_BYTES // MEGABYTE} MB"
_FAILED = f"The upload failed. It may hold {LIMIT} at most: zip the files, or open them with 'pluviscope FOLDER'."


class Upload(JSComponent):
    """Passes files to `take`, and the reason for a refusal to `refuse`. What is too large never leaves the browser.

    A button for many files is given the task that `take` starts, as `reading`. Drops that come while others are being
    sent or read are then passed on together with those.
    """

    label = param.String()
    zone = param.Boolean(False, doc="Whether it is drawn as a large area to drop on.")
    multiple = param.Boolean(False, doc="Whether it takes many files.")
    most_bytes = param.Integer(MAX_UPLOAD_BYTES)
    chunk_bytes = param.Integer(2 * MEGABYTE, doc="Well under the server's limit on one message.")
    answers = param.Integer(0, doc="How many messages have been dealt with. The browser waits for each.")

    _esm = asset("upload.js").read_text(encoding="utf-8")
    _stylesheets = [asset("upload.css").read_text(encoding="utf-8")]  # noqa: RUF012

    def __init__(
        self,
        label: str,
        take: Callable[[list[InputFile]], None],
        refuse: Callable[[str], None],
        reading: Task | None = None,
        **look: Any,
    ) -> None:
        super().__init__(label=label, multiple=reading is not None, **look)
        self._take, self._refuse, self._reading = take, refuse, reading
        self._bytes, self._problem = io.BytesIO(), ""
        self._arrived: list[InputFile] = []
        self._being_read: list[InputFile] = []
        self._answer = on_next_tick(lambda: self.param.update(answers=self.answers + 1))
        self.on_msg(lambda event: self.receive(event.data))
        if reading is not None:
            reading.param.watch(lambda _: self._being_read.clear(), "running")

    def receive(self, message: dict[str, Any]) -> None:
        """A drop is any number of `chunk`s, then its files' `names` and `sizes`, and whether `more` drops wait."""
        self._answer()
        if "chunk" in message:
            held = self._bytes.tell() + sum(len(file.content) for file in self._arrived)
            if held + len(message["chunk"]) <= MAX_UPLOAD_BYTES:
                self._bytes.write(message["chunk"])
            return
        self._unpack(message["names"], message["sizes"])
        if not (message["more"] and self.multiple):
            self._pass_on()

    def _unpack(self, names: list[str], sizes: list[int]) -> None:
        content, self._bytes = self._bytes, io.BytesIO()
        if len(names) > 1 and not self.multiple:
            self._problem = "This button takes one file. Drop it by itself."
        elif content.tell() != sum(sizes):
            self._problem = _FAILED
        elif not any(sizes) and not self.multiple:
            self._problem = "That file is empty. Download it again."
        else:
            content.seek(0)
            self._arrived += [InputFile(name, content.read(size)) for name, size in zip(names, sizes, strict=True)]

    def _pass_on(self) -> None:
        arrived, problem, self._arrived, self._problem = self._arrived, self._problem, [], ""
        if arrived:
            files = list({file.name: file for file in (*self._being_read, *arrived)}.values())
            self._take(files)
            if self._reading is not None and self._reading.running:
                self._being_read = list(files)
        if problem:
            self._refuse(problem)  # last, since a task that starts forgets its problem
