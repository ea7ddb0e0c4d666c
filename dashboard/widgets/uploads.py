"""Buttons that take files, by a click or a drop."""

from collections.abc import Callable
from typing import Any

import panel_material_ui as pmui

from engine.base.inputs import InputFile
from engine.base.limits import MAX_UPLOAD_BYTES, MEGABYTE

LIMIT = f"{MAX_UPLOAD_BYTES // MEGABYTE} MB"
_CHUNK_BYTES = 2 * MEGABYTE  # well under the server's limit on one message


def upload(
    label: str, take: Callable[[list[InputFile]], None], refuse: Callable[[str], None], **options: Any
) -> pmui.FileInput:
    """Passes the files to `take`, and keeps no copy. The browser refuses what is too large before it sends anything."""
    limits = {"max_total_file_size": MAX_UPLOAD_BYTES, "chunk_size": _CHUNK_BYTES}
    button = pmui.FileInput(label=label, uploaded_label=label, variant="outlined", **limits, **options)
    usual = button._handle_msg

    # The widget has no event for a refusal, nor for a file that equals the last.
    def handle(message: dict[str, Any]) -> None:
        if message["status"] == "error":
            refuse(
                f"The upload failed. It may hold {LIMIT} at most: zip the files, or open them with 'pluviscope FOLDER'."
            )
            return
        usual(message)
        if message["status"] == "finished":
            names, contents = button.filename, button.value
            button.value = None
            if not contents:
                refuse("That file is empty. Download it again.")
            else:
                take(list(map(InputFile, names, contents)) if button.multiple else [InputFile(names, contents)])

    button._handle_msg = handle
    return button
