"""Measurements of speed and skill. docs/speed.md and docs/methods/scores.md have the commands and the figures."""
