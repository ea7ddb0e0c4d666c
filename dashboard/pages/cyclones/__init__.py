"""The Cyclones page."""
