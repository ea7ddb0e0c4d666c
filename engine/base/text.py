"""Text as people save and spell it: any usual encoding, case and accents."""

import codecs
import io
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from engine.base.errors import PluviscopeError
from engine.base.wording import say

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TELLING_WORDS = {
    "cp932": ("降水量", "年月日", "雨量"),
    "cp949": ("강수량", "날짜", "일시"),
    "gb18030": ("降水量", "降雨量", "日期"),
    "cp950": ("降水量", "雨量", "日期"),
    "cp1251": ("Осадк", "осадк", "Дата"),
}
"""The older encodings of other scripts, and words for rain and for the date by which a file shows its own."""
_NOT_UTF8 = re.compile("[\udc80-\udcff]")  # how "surrogateescape" marks a byte


@lru_cache(maxsize=4096)
def plain(label: str) -> str:
    """A heading in lower case, without accents, punctuation or a unit in brackets."""
    letters = unicodedata.normalize("NFKD", re.sub(r"[(\[].*", "", label)).casefold()
    return re.sub(r"[\W_]", "", letters)


def _encoding(raw: bytes) -> str:
    if marked := next((name for mark, name in _MARKS if raw.startswith(mark)), None):
        return marked
    halves = raw[:400:2], raw[1:400:2]
    for name, zeros, letters in (("utf-16-be", *halves), ("utf-16-le", *halves[::-1])):
        if zeros.count(0) > 0.9 * len(zeros) and not letters.count(0):
            return name
    top = raw[:20_000]
    if not top.isascii() and _NOT_UTF8.search(top.rpartition(b"\n")[0].decode(errors="surrogateescape")):
        for name, words in _TELLING_WORDS.items():
            if any(word.encode(name) in top for word in words):
                return name
    return "utf-8-sig"


def _is_unicode(text: str) -> bool:
    """Whether it has no byte that "surrogateescape" marked."""
    try:
        text.encode()
    except UnicodeEncodeError:
        return False
    return True


class Decoded(NamedTuple):
    """A file's `lines`. `assumed` is whether it was read as Windows-1252 because it is not UTF-8."""

    lines: list[str]
    assumed: bool


def decode(name: str, raw: bytes) -> Decoded:
    """The text of a file, without invisible marks. One that is empty, or is not text, is refused."""
    encoding = _encoding(raw)
    text = raw.decode(encoding, errors="surrogateescape" if encoding == "utf-8-sig" else "replace")
    if "\0" in text:
        raise PluviscopeError(say("{name} is not a text table. Save it as CSV or .xlsx.", name=name))
    if assumed := not text.isascii() and not _is_unicode(text):
        text = _NOT_UTF8.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text)
    if not text.isascii():
        for mark, meant in (("\ufeff", ""), ("\u200b", ""), ("\xa0", " "), ("\u202f", " ")):
            text = text.replace(mark, meant)
        text = unicodedata.normalize("NFC", text)
    if not text or text.isspace():
        raise PluviscopeError(say("{name} is empty. Download it again.", name=name))
    return Decoded(io.StringIO(text.rstrip("\x1a"), newline=None).readlines(), assumed)
