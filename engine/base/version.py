"""The release number. It is part of every cached fit's key, so raise it whenever a fit's numbers change."""

__version__ = "0.5.1"
