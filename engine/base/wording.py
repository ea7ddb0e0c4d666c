"""Messages in English, from templates that the dashboard can recognise and translate.

Warnings and errors cross processes, are shared between visitors and are stored with fits, so they stay plain English
text. `dashboard.words.language.told` finds the template again. What follows the colon of a placeholder is its kind:

| placeholder | value |
| --- | --- |
| `{name}` | text that is never translated, such as a file's name; or a year |
| `{n:,}`, `{x:.1f}`, `{x:g}`, `{share:.0%}` | a number, in any of Python's formats |
| `{x:number}` | a number that is already text, such as "1,234.5" |
| `{x:.0f mm}`, `{x:g mm/h}` | rain, with its unit; `{x:.0f depth}` leaves the unit out |
| `{day:date}` | a date, or anything whose text begins with one in ISO form |
| `{m:month}`, `{m:mon}` | a month from 1 to 12, by its whole or its short name |
| `{names:list}` | several names; or the text that `errors.listing` made of them |
| `{reason:words}` | another message; `{kinds:wordlist}` is several |
"""

from string import Formatter
from typing import Any

MONTH_NAMES = tuple(
    "January February March April May June July August September October November December".split()  # noqa: SIM905
)
RAIN_UNITS = {"mm": " mm", "mm/h": " mm/h", "depth": ""}


class Wording(Formatter):
    """Fills a template in English."""

    def format_field(self, value: Any, format_spec: str) -> str:
        digits, _, kind = format_spec.rpartition(" ")
        if kind in RAIN_UNITS:
            return self.rain(value, digits, RAIN_UNITS[kind])
        if kind in ("month", "mon"):
            return self.month(int(value), short=kind == "mon")
        if kind == "wordlist":
            return self.names([self.words(each) for each in value])
        if kind == "list":
            return self.names(value if isinstance(value, str) else [str(each) for each in value])
        if kind == "words":
            return self.words(str(value))
        if kind == "date":
            return self.date(str(value)[:10])
        return self.number(value if isinstance(value, str) else format(value, format_spec)) if kind else str(value)

    def number(self, digits: str) -> str:
        """A number, given as it is written in English."""
        return digits

    def rain(self, value: float | str, digits: str, unit: str) -> str:
        """So many millimetres."""
        return self.format_field(value, digits or "g") + unit

    def month(self, number: int, short: bool) -> str:
        """The name of a month, where January is 1."""
        return MONTH_NAMES[number - 1][: 3 if short else None]

    def date(self, iso: str) -> str:
        """A day, given as 2001-03-04."""
        return iso

    def names(self, items: list[str] | str) -> str:
        """Such as "A, B and C"."""
        if isinstance(items, str):
            return items
        return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)

    def words(self, message: str) -> str:
        """A message inside another."""
        return message


_ENGLISH = Wording()


def say(template: str, /, **values: Any) -> str:
    """A message. Without values it is the template as it stands, which marks a constant for translation."""
    return _ENGLISH.format(template, **values) if values else template


def say_n(one: str, many: str, n: float, /, **values: Any) -> str:
    """The same for a message about `n` things, where `{n:,}` is that number."""
    return _ENGLISH.format(one if n == 1 else many, n=n, **values)
