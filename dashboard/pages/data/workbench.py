"""It has moved to the session."""

from dashboard.session.workbench import Workbench

__all__ = ["Workbench"]
