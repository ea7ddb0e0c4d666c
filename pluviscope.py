"""Pluviscope as a library: every public name of `engine`, and its main figures as HoloViews objects.

Each name is imported when it is first used. `python -m pluviscope` runs the command.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dashboard.plots.notebook import *  # noqa: F403
    from engine import *  # noqa: F403
else:
    import importlib

    import engine

    _FIGURES = ["plot_cumulative", "plot_field", "plot_intensity", "plot_map", "plot_record", "plot_years"]
    __all__ = [*engine.__all__, *_FIGURES]

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'pluviscope' has no attribute '{name}'")
        return getattr(importlib.import_module("dashboard.plots.notebook") if name in _FIGURES else engine, name)

    def __dir__() -> list[str]:
        return sorted(__all__)

    if __name__ == "__main__":
        from dashboard.cli import main

        main(prog_name="pluviscope")
