"""Measurements of speed and skill. docs/speed.md and docs/scores.md have the commands and the figures."""
