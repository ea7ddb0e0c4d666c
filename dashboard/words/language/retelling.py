"""Finding the templates and values from which `say` made an English text."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from string import Formatter
from typing import Any, NamedTuple

from dashboard.words.language.local import as_number
from engine.base.wording import MONTH_NAMES, RAIN_UNITS

_NUMBER = r"[-+−<>]?(?:\d(?:[\d,]*\d)?(?:\.\d+)?(?:e[-+]?\d+)?|nan|inf)%?"
_SHORT_MONTHS = [name[:3] for name in MONTH_NAMES]
_PATTERNS = {"date": r"\d{4}-\d\d(?:-\d\d)?", "month": "|".join(MONTH_NAMES), "mon": "|".join(_SHORT_MONTHS)}
_TEXTS = ("", "list", "words", "wordlist")
_BETWEEN_SENTENCES = re.compile(r"(?<=[.?!…:])\s+|\s*\n\s*")
_MOST_SENTENCES, _LONGEST = 7, 2_000  # of one message; the second bounds the time spent on a user's text


class Said(NamedTuple):
    """A `template`, with its plural if it has one, the `values` put in it, and how many letters that `explains`."""

    template: tuple[str, ...]
    n: float
    values: dict[str, Any]
    explains: int


class _Form:
    """The singular or the plural of one template."""

    def __init__(self, template: tuple[str, ...], index: int) -> None:
        self.template, self.n = template, index + 1
        self.parts = [part[:3] for part in Formatter().parse(template[index])]
        self.kinds = {name: (spec or "").rpartition(" ")[2] for _, name, spec in self.parts if name}
        self.clue = max((literal for literal, _, _ in self.parts), key=len)
        self.letters = sum(len(literal) for literal, _, _ in self.parts)
        self.whole = template[index].endswith((".", "?", "!"))
        self._pattern: re.Pattern[str] | None = None

    def match(self, text: str) -> re.Match[str] | None:
        if self._pattern is None:
            pattern, seen = "", set()
            for literal, name, _ in self.parts:
                pattern += re.escape(literal)
                if name:
                    kind = self.kinds[name]
                    value = ".*?" if kind in _TEXTS else _PATTERNS.get(kind, _NUMBER)
                    pattern += f"(?P={name})" if name in seen else f"(?P<{name}>{value})"
                    pattern += RAIN_UNITS.get(kind, "")
                    seen.add(name)
            self._pattern = re.compile(pattern, re.DOTALL)
        return self._pattern.fullmatch(text)


class Listener:
    """Knows some templates. Where several fit a text, the one that leaves least to its placeholders is taken."""

    def __init__(self, templates: Iterable[tuple[str, ...]]) -> None:
        self._forms = [_Form(template, index) for template in templates for index in range(len(template))]
        self.hear = lru_cache(4096)(self._hear)

    def _hear(self, text: str) -> tuple[Said | str, ...]:
        """A text as its messages, and what lies between them or is none of them."""
        gaps = list(_BETWEEN_SENTENCES.finditer(text))
        starts, ends = [0, *(gap.end() for gap in gaps)], [*(gap.start() for gap in gaps), len(text)]
        between = [text[end:start] for end, start in zip(ends, [*starts[1:], len(text)], strict=True)]
        best: list[tuple[int, tuple[Said | str, ...]]] = [(0, ())]
        for last, end in enumerate(ends):
            ways = [(best[last][0], (*best[last][1], text[starts[last] : end]))]
            for first in range(max(last + 1 - _MOST_SENTENCES, 0), last + 1):
                if said := self._one(text[starts[first] : end]):
                    ways.append((best[first][0] + said.explains, (*best[first][1], said)))
            # In a tie, a sentence is a message of its own, and not the beginning of the next one's first value.
            explains, parts = max(ways, key=lambda way: (way[0], sum(isinstance(each, Said) for each in way[1])))
            best.append((explains, (*parts, between[last])))
        return tuple(part for part in best[-1][1] if part)

    def _explains(self, text: str) -> int:
        return sum(part.explains for part in self.hear(text) if isinstance(part, Said))

    def _one(self, text: str) -> Said | None:
        fitting = [form for form in self._forms if form.clue in text] if 0 < len(text) <= _LONGEST else []
        for whole in True, False:  # a sentence is no phrase, though "{a:words} and {b:words}" may fit it
            found = (self._read(form, match) for form in fitting if form.whole == whole and (match := form.match(text)))
            if said := max(filter(None, found), key=lambda each: each.explains, default=None):
                return said
        return None

    def _read(self, form: _Form, match: re.Match[str]) -> Said | None:
        values: dict[str, Any] = match.groupdict()
        explains = form.letters
        for name, kind in form.kinds.items():
            value = values[name]
            if kind == "wordlist":
                values[name] = self._items(value)
            elif kind in ("month", "mon"):
                values[name] = _SHORT_MONTHS.index(value[:3]) + 1
            if kind in ("words", "wordlist"):
                if value == match.string:
                    return None
                inner = sum(map(self._explains, values[name] if kind == "wordlist" else [value]))
                if value and not inner and not form.whole:  # or "{a:words} to {b:words}" would fit any text with "to"
                    return None
                explains += inner
            elif kind not in _TEXTS:
                explains += len(value) + len(RAIN_UNITS.get(kind, ""))
        counted = re.fullmatch(_NUMBER, values.get("n", "")) and values["n"].strip("<>%")
        return Said(form.template, as_number(counted) if counted else form.n, values, explains)

    def _items(self, text: str) -> list[str]:
        """The last "and" of a list parts its items, unless it lies inside one."""
        ways = [[text]]
        for joint in re.finditer(" and ", text):
            head = text[: joint.start()]
            cuts = [-2, *(comma.start() for comma in re.finditer(", ", head)), len(head)]
            ways.append([*(head[start + 2 : end] for start, end in pairwise(cuts)), text[joint.end() :]])
        return max(reversed(ways), key=lambda items: sum(map(self._explains, items)))
