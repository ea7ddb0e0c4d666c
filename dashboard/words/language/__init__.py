"""Each visitor's language and unit of rain. `engine/base/wording.py` lists the kinds of placeholder."""

from dashboard.words.language.speech import (
    depth,
    depth_in_mm,
    depth_unit,
    month_name,
    number,
    told,
    tr,
    tr_as,
    tr_n,
)
from dashboard.words.language.voices import Voice, current_voice, speaking

__all__ = [
    "Voice",
    "current_voice",
    "depth",
    "depth_in_mm",
    "depth_unit",
    "month_name",
    "number",
    "speaking",
    "told",
    "tr",
    "tr_as",
    "tr_n",
]
