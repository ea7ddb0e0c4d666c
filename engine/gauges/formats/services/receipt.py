"""The receipt that lies among gauges downloaded from GHCN-Daily, so that their credit goes wherever they do."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from engine.base.errors import listing
from engine.base.wording import say

RECEIPT = "ghcn-receipt.json"
_MARK = "pluviscope_ghcn_receipt"
_CREDIT = "NOAA NCEI, GHCN-Daily (Menne et al. 2012)"
_CITATION = (
    "Menne et al. (2012): Global Historical Climatology Network - Daily (GHCN-Daily), Version 3. "
    "NOAA National Climatic Data Center. doi:10.7289/V5D21VHZ"
)


@dataclass(frozen=True)
class Receipt:
    """The years that were asked for, the day on which each gauge came, and why each of the others did not.

    The `short` gauges came, but end before the year that NOAA's list gives.
    """

    first: int | None = None
    last: int | None = None
    days: Mapping[str, date] = field(default_factory=dict)
    failed: Mapping[str, str] = field(default_factory=dict)
    short: tuple[str, ...] = ()

    @property
    def credit(self) -> str:
        """The publisher, and the day of download."""
        if not self.days:
            return f"{_CREDIT}."
        first, last = min(self.days.values()), max(self.days.values())
        if first == last:
            return say("{credit}, downloaded on {first:date}.", credit=_CREDIT, first=first)
        return say("{credit}, downloaded {first:date} to {last:date}.", credit=_CREDIT, first=first, last=last)

    @property
    def short_notes(self) -> tuple[str, ...]:
        """What to say of the `short` gauges, if there are any."""
        words = say(
            "The rain of {names:list} ends earlier than NOAA's list says, so the download may have been cut off. "
            "Download again to find out.",
            names=listing(self.short),
        )
        return (words,) * bool(self.short)

    @property
    def notes(self) -> list[str]:
        """What a reader of the gauges must be told."""
        by_reason: dict[str, list[str]] = {}
        for station, reason in self.failed.items():
            by_reason.setdefault(reason, []).append(station)
        groups = list(by_reason.items())
        notes = [
            say("Not downloaded: {names:list} ({reason:words}).", names=listing(stations), reason=reason)
            for reason, stations in groups[:3]
        ]
        others = [station for _, stations in groups[3:] for station in stations]
        notes += [say("Not downloaded, for other reasons: {names:list}.", names=listing(others))] * bool(others)
        return [*notes, *self.short_notes]

    def text(self) -> str:
        """As JSON."""
        about = {_MARK: 1, "credit": self.credit, "citation": _CITATION, "from": self.first, "to": self.last}
        gauges = {"downloaded": self.days, "failed": self.failed, "short": self.short}
        return json.dumps(about | gauges, indent=2, default=str) + "\n"

    @classmethod
    def read(cls, content: bytes) -> "Receipt | None":
        """None for any other file, or for a receipt that is damaged."""
        if _MARK.encode() not in content[:100]:
            return None
        try:
            found = json.loads(content)
            days = {station: date.fromisoformat(day) for station, day in found["downloaded"].items()}
            failed = {station[:11]: str(reason)[:200] for station, reason in found["failed"].items()}
            return cls(
                found["from"], found["to"], days, failed, tuple(str(each)[:11] for each in found.get("short", ()))
            )
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            return None
