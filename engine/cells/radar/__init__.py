"""Radar sequences: reading them, and choosing the part to fit."""
