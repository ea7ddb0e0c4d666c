"""Where data come from."""

from dataclasses import dataclass

from engine.base.wording import say

SMOOTHER = say(
    "These are cells of a grid, not gauges. A cell's mean is smoother than a gauge: its heaviest days are lighter "
    "than those at any one spot in it, so it usually has fewer very heavy days, and more wet ones."
)


@dataclass(frozen=True)
class Source:
    """Where data come from: a title, who is credited, whether they are simulated, and whether they are a grid."""

    title: str = say("Your gauges")
    credit: str = ""
    simulated: bool = False
    gridded: bool = False

    @property
    def caveats(self) -> tuple[str, ...]:
        """What must be said beside any number that comes from them."""
        return (SMOOTHER,) * self.gridded
