"""A box in which to type a town's name. assets/town_search.js is the other half."""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from dashboard import asset
from dashboard.session.ticks import on_next_tick
from dashboard.words.language import told, tr
from dashboard.words.town_words import town_area
from engine import PluviscopeError
from engine.geography import town_index
from engine.geography.towns import Near, Town, find_towns

_MOST_SUGGESTIONS = 7
_MOST_LETTERS = 200


class TownSearch(JSComponent):
    """Suggests towns as a name is typed, those around `near` first, and passes the one that is picked to `chosen`.

    The stock autocomplete would hide "Munich" from one who types "München", since it filters again in the browser.
    """

    label = param.String()
    found = param.Dict({}, doc="The last `query`, its `towns` as a name and a whereabouts each, and any `note`.")

    _esm = asset("town_search.js").read_text(encoding="utf-8")
    _stylesheets = [asset("town_search.css").read_text(encoding="utf-8")]  # noqa: RUF012

    def __init__(
        self, label: str, chosen: Callable[[Town], None], near: Callable[[], Near | None] = lambda: None, **look: Any
    ) -> None:
        super().__init__(label=label, **look)
        self._chosen, self._near, self._asked, self._answers = chosen, near, dict[str, Any](), 0
        self._answer_soon = on_next_tick(self._answer)
        self.on_msg(lambda event: self.receive(event.data))

    def receive(self, message: dict[str, Any]) -> None:
        """A `query` asks for suggestions. With `pick`, it chooses the suggestion of that number."""
        self._asked = message
        self._answer_soon()

    def _answer(self) -> None:
        query, pick = str(self._asked.get("query", "")), self._asked.get("pick")
        self._answers += 1
        found: dict[str, Any] = {"query": query, "towns": [], "number": self._answers}
        if not town_index.is_ready():
            self.found = {**found, "note": tr("The list of towns is being made…"), "again": True}
            return
        try:
            towns = find_towns(query[:_MOST_LETTERS], self._near(), _MOST_SUGGESTIONS)
        except PluviscopeError as error:
            self.found = {**found, "note": told(str(error))}
            return
        rows = [[town.name, town_area(town)] for town in towns]
        if isinstance(pick, int) and 0 <= pick < len(towns):
            self.found = {**found, "picked": towns[pick].name}
            self._chosen(towns[pick])
        else:
            self.found = {**found, "towns": rows, "note": "" if towns else tr("No town has such a name.")}
