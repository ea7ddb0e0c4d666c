"""Numbers, depths of rain, months, dates and lists, as one voice writes them."""

import datetime
import math
import re
from functools import cache

from dashboard.words.language.catalogues import translations
from dashboard.words.language.voices import ENGLISH, Voice
from engine.base.errors import AND_MORE
from engine.base.wording import Wording

MM_PER_INCH = 25.4


def as_number(digits: float | str) -> float:
    """The value of a number that may be written out in English."""
    return float(digits.replace(",", "").replace("−", "-")) if isinstance(digits, str) else digits


@cache
def _marks(locale: str) -> dict[int, str]:
    from babel.numbers import get_decimal_symbol, get_group_symbol

    return str.maketrans({".": get_decimal_symbol(locale), ",": get_group_symbol(locale)})


def _inches(millimetres: float, digits: str) -> str:
    """To a hundredth, as gauges are read; finer below a tenth of an inch, and coarser above ten."""
    value = millimetres / MM_PER_INCH
    size = math.floor(math.log10(abs(value))) if value and math.isfinite(value) else 0
    written = f"{value:{'+' * digits.startswith('+')},.{1 if size > 0 else min(max(1 - size, 2), 4)}f}"
    return written if digits.endswith("f") else written.rstrip("0").rstrip(".")


class LocalWording(Wording):
    """Fills a template for a `voice`. Babel is imported only for a language that needs it."""

    def __init__(self, voice: Voice) -> None:
        self.voice, self._english = voice, voice.language == ENGLISH

    def number(self, digits: str) -> str:
        return digits if self._english else digits.translate(_marks(self.voice.locale))

    def rain(self, value: float | str, digits: str, unit: str) -> str:
        if not self.voice.inches:
            return super().rain(value, digits, unit)
        return self.number(_inches(as_number(value), digits)) + unit.replace("mm", self.inch())

    def inch(self) -> str:
        """The short word for inches."""
        return "in"

    def month(self, number: int, short: bool) -> str:
        if self._english:
            return super().month(number, short)
        from babel.dates import get_month_names

        return get_month_names("abbreviated" if short else "wide", "format", self.voice.locale)[number].rstrip(".")

    def date(self, iso: str) -> str:
        if self._english:
            return iso
        from babel.dates import format_date

        try:
            return format_date(datetime.date.fromisoformat(iso), "medium", self.voice.locale)
        except ValueError:  # a date of another calendar, or a month alone
            return iso

    def names(self, items: list[str] | str) -> str:
        if self._english:
            return super().names(items)
        if isinstance(items, str):
            if cut := re.fullmatch(r"(.+) and (\d+) more", items, re.DOTALL):
                return self.format(translations(self.voice.locale).gettext(AND_MORE), names=cut[1], n=cut[2])
            items = items.rsplit(" and ", 1)
        from babel.lists import format_list

        return format_list(items, locale=self.voice.locale)
