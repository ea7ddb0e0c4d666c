"""The receipt that lies among gauges downloaded from GHCN-Daily, so that their credit goes wherever they do."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from engine.base.errors import listing

RECEIPT = "ghcn-receipt.json"
_MARK = "pluviscope_ghcn_receipt"
_CREDIT = "NOAA NCEI, GHCN-Daily (Menne et al. 2012)"
_CITATION = (
    "Menne et al. (2012): Global Historical Climatology Network - Daily (GHCN-Daily), Version 3. "
    "NOAA National Climatic Data Center. doi:10.7289/V5D21VHZ"
)


@dataclass(frozen=True)
class Receipt:
    """The years that were asked for, the day on which each gauge came, and why each of the others did not."""

    first: int | None = None
    last: int | None = None
    days: Mapping[str, date] = field(default_factory=dict)
    failed: Mapping[str, str] = field(default_factory=dict)

    @property
    def credit(self) -> str:
        """The publisher, and the day of download."""
        if not self.days:
            return f"{_CREDIT}."
        first, last = min(self.days.values()), max(self.days.values())
        return f"{_CREDIT}, downloaded on {first}." if first == last else f"{_CREDIT}, downloaded {first} to {last}."

    @property
    def notes(self) -> list[str]:
        """What a reader of the gauges must be told."""
        failures = listing(f"{station} ({reason})" for station, reason in self.failed.items())
        return [f"Not downloaded: {failures}."] * bool(failures)

    def text(self) -> str:
        """As JSON."""
        about = {_MARK: 1, "credit": self.credit, "citation": _CITATION, "from": self.first, "to": self.last}
        return json.dumps(about | {"downloaded": self.days, "failed": self.failed}, indent=2, default=str) + "\n"

    @classmethod
    def read(cls, content: bytes) -> "Receipt | None":
        """None for any other file, or for a receipt that is damaged."""
        if _MARK.encode() not in content[:100]:
            return None
        try:
            found = json.loads(content)
            days = {station: date.fromisoformat(day) for station, day in found["downloaded"].items()}
            failed = {station[:11]: str(reason)[:200] for station, reason in found["failed"].items()}
            return cls(found["from"], found["to"], days, failed)
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            return None
