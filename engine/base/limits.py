"""How much is read. Each limit sits well above real use, and is checked before the memory is spent."""

from engine.base.errors import PluviscopeError
from engine.base.wording import say

MEGABYTE = 10**6
MAX_UPLOAD_BYTES = MAX_FILE_BYTES = 250 * MEGABYTE
MAX_UNPACKED_BYTES = 2000 * MEGABYTE
MAX_RESULT_BYTES = 2000 * MEGABYTE  # an uploaded fit or project, which goes to disk as it comes
MAX_SHARED_RESULT_BYTES = 700 * MEGABYTE  # the same, where many visitors share the server's memory
MAX_FILES = 20_000
MAX_GAUGES = 5000
MAX_YEARS = 300
MAX_GAUGE_DAYS = 100_000_000
MAX_CHUNK_BYTES = 500 * MEGABYTE  # what a compressed array unpacks at once, however little of it is wanted
MAX_COORDINATES = 30_000_000  # the values of an axis, or of a grid's latitudes


class TooLarge(PluviscopeError):
    """A limit is passed. It stops the whole load, where a file that cannot be read is only left out."""


def check_size(name: str, size: int, limit: int = MAX_FILE_BYTES) -> None:
    """Refuse too many bytes."""
    if size > limit:
        raise TooLarge(
            say(
                "{name:words} holds more than {limit:,} MB, which is the limit. Split it into parts.",
                name=name,
                limit=limit // MEGABYTE,
            )
        )


def check_extent(gauges: int, days: int = 0) -> None:
    """Refuse too many gauges, or too many over too long a time."""
    if gauges > MAX_GAUGES:
        raise TooLarge(
            say(
                "There are more than {max_gauges:,} gauges, which is the limit. Load one region at a time.",
                max_gauges=MAX_GAUGES,
            )
        )
    if days > MAX_YEARS * 366:
        raise TooLarge(
            say(
                "The gauges together span more than {max_years:d} years. Look for a mistyped year.", max_years=MAX_YEARS
            )
        )
    if gauges * days > MAX_GAUGE_DAYS:
        raise TooLarge(
            say(
                "{gauges:,} gauges over {days:,} days are more than the limit of {max_gauge_days:,} gauge-days. Load "
                "fewer gauges or fewer years.",
                gauges=gauges,
                days=days,
                max_gauge_days=MAX_GAUGE_DAYS,
            )
        )
