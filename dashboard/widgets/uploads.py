"""Buttons that take files, by a click, a key or a drop. assets/upload.js is the other half."""

import io
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import panel as pn
import param
from panel.custom import JSComponent

from dashboard import asset
from dashboard.session import hosting
from dashboard.session.task import Task
from dashboard.session.ticks import on_next_tick
from dashboard.words.language import tr
from engine.base.inputs import InputFile
from engine.base.limits import MAX_RESULT_BYTES, MAX_SHARED_RESULT_BYTES, MAX_UPLOAD_BYTES, MEGABYTE

_MARK_BYTES = 200  # enough to tell a file's format


def _too_large(most_bytes: int, is_result: bool) -> str:
    most = most_bytes // MEGABYTE
    if is_result:
        return tr(
            "The upload failed. It may hold {most:,} MB at most: open a larger project with 'pluviscope FILE'.",
            most=most,
        )
    return tr(
        "The upload failed. It may hold {most:,} MB at most: zip the files, or open them with 'pluviscope FOLDER'.",
        most=most,
    )


class Upload(JSComponent):
    """Passes files to `take`, and the reason for a refusal to `refuse`. What is too large never leaves the browser.

    A button for many files is given the task that `take` starts, as `reading`. Drops that come while others are being
    sent or read are then passed on together with those. A button for one `large` file writes it to disk as it comes,
    and keeps it there until the next comes or the visitor leaves.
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
        large: bool = False,
        **look: Any,
    ) -> None:
        limit = MAX_SHARED_RESULT_BYTES if hosting.is_shared() else MAX_RESULT_BYTES
        look["most_bytes"] = limit if large else MAX_UPLOAD_BYTES
        super().__init__(label=label, multiple=reading is not None, **look)
        self._take, self._refuse, self._reading = take, refuse, reading
        self._large, self._most_bytes, self._problem = large, self.most_bytes, ""  # a browser can change a parameter
        self._bytes: IO[bytes] = io.BytesIO()
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        if large and pn.state.curdoc is not None:
            pn.state.curdoc.on_session_destroyed(lambda _context: self._clear())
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
            if held + len(message["chunk"]) <= self._most_bytes:
                self._write(message["chunk"])
            return
        self._unpack(message["names"], message["sizes"])
        if not (message["more"] and self.multiple):
            self._pass_on()

    def _clear(self) -> None:
        self._bytes.close()
        if self._folder is not None:
            self._folder.cleanup()

    def _write(self, chunk: bytes) -> None:
        try:
            if self._large and isinstance(self._bytes, io.BytesIO):
                self._clear()
                self._bytes = io.BytesIO()
                self._folder = tempfile.TemporaryDirectory(prefix="pluviscope-", ignore_cleanup_errors=True)
                self._bytes = Path(self._folder.name, "upload").open("w+b", buffering=0)  # noqa: SIM115
            self._bytes.write(chunk)
        except OSError as error:
            self._problem = tr(
                "The server cannot hold the file: {reason}. Free some space for temporary files.", reason=error.strerror
            )

    def _unpack(self, names: list[str], sizes: list[int]) -> None:
        content, self._bytes = self._bytes, io.BytesIO()
        with content:
            if len(names) > 1 and not self.multiple:
                self._problem = tr("This button takes one file. Drop it by itself.")
            elif content.tell() != sum(sizes):
                self._problem = self._problem or _too_large(self._most_bytes, self._large)
            elif not any(sizes) and not self.multiple:
                self._problem = tr("That file is empty. Download it again.")
            elif self._large:
                content.seek(0)
                self._arrived = [InputFile(names[0], content.read(_MARK_BYTES), path=Path(content.name))]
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
