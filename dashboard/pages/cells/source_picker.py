"""What both fits need in their sidebar: a choice of data, a place to drop files, and saved fits."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import panel as pn

import engine
from dashboard.session.task import Task
from dashboard.widgets.fields import COMPACT, FULL_WIDTH, Picker
from dashboard.widgets.layout import download_bytes, stack
from dashboard.widgets.uploads import Upload
from dashboard.words import exports, markup
from dashboard.words.language import told, tr
from engine.base.inputs import InputFile
from engine.base.progress import Progress
from engine.base.wording import say
from engine.cells.store import CellFit
from engine.datasets import catalogue

OWN, SAVED = "own", "saved"


def fetch_and_read(read: Callable[..., Any], name: str, *, progress: Progress) -> Any:
    """A catalogue data set, downloaded if it is not on disk."""
    engine.fetch(name, progress=progress)
    return read(name, progress=progress)


def _open(file: InputFile, kind: type, *, progress: Progress) -> CellFit:
    if not isinstance(fit := engine.load_cells(file), kind):
        raise engine.PluviscopeError(
            say("{name} is the other kind of fit. Open it in the tab beside this one.", name=file.name)
        )
    return fit  # type: ignore[return-value]


def _offered(key: str, title: str) -> str:
    return title if catalogue.locate(key) else tr("{data} (download)", data=title)


class SourcePicker(pn.viewable.Viewer):
    """Calls `chosen` with a name among `given` or on the `shelf`, or `OWN`; and `dropped` with files."""

    def __init__(
        self,
        label: str,
        given: Mapping[str, str],
        shelf: Mapping[str, catalogue.Entry[Any]],
        hint: str,
        task: Task,
        chosen: Callable[[str], None],
        dropped: Callable[[list[InputFile]], None],
    ) -> None:
        super().__init__()
        self._given, self._shelf, self._chosen, self._extra = given, shelf, chosen, dict[str, str]()
        self._picker, self._following = Picker(label, **COMPACT), False
        look = {"css_classes": [f"pluviscope-{task.name}-files"], **FULL_WIDTH}
        self._drop = Upload(tr("Drop your own files"), dropped, partial(setattr, task, "problem"), task, **look)
        self._hint = markup.pane(markup.text(hint, "quiet"), margin=(0, 4, 6, 4))
        self.show(next(iter(given.values())))
        self._picker.param.watch(self._picked, "value")

    def __panel__(self) -> pn.Column:
        return stack(self._picker, self._drop, self._hint)

    def show(self, name: str) -> None:
        """Display what is open."""
        self._extra = {title: key for title, key in self._extra.items() if key == OWN}
        self._extra |= {OWN: {tr("Your files"): OWN}, SAVED: {tr("A saved fit"): SAVED}}.get(name, {})
        real = {_offered(key, told(entry.source.title)): key for key, entry in self._shelf.items()}
        self._following = True
        self._picker.offer({**self._given, **real, **self._extra}, name)
        self._following = False

    def _picked(self, event: Any) -> None:
        if not self._following:
            self._chosen(event.new)


def saved_fits(kind: type, task: Task, present: Callable[[], CellFit], opened: Callable[[Any], None]) -> pn.Row:
    """Buttons that save the `present` fit and open another."""
    save = download_bytes(
        tr("Save the fit"), "rain-cells.nc", lambda: exports.written(engine.save_cells, present()), **COMPACT
    )
    look = {"css_classes": [f"pluviscope-{task.name}-saved"], **FULL_WIDTH}
    reopen = Upload(
        tr("Open a fit"),
        lambda files: task.start(partial(_open, files[0], kind), opened),
        partial(setattr, task, "problem"),
        **look,
    )
    return pn.Row(save, reopen, sizing_mode="stretch_width")
