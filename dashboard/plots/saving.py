"""Whether a figure may be saved. assets/page_tools.js adds the buttons."""

from typing import Any

_HIDDEN = ".save { display: none !important; }"


def offer_saving(figure: Any, offered: bool) -> None:
    """Show or hide a figure's buttons."""
    if offered == (_HIDDEN in figure.stylesheets):
        figure.stylesheets = [each for each in figure.stylesheets if each != _HIDDEN] + [_HIDDEN] * (not offered)
