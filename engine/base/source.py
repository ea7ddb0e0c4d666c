"""Where data come from."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Source:
    """Where data come from: a title, who is credited, and whether they are simulated."""

    title: str = "Your gauges"
    credit: str = ""
    simulated: bool = False
