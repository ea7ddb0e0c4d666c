"""Spatial models of heavy-rain days: events, fits, predictions and maps."""
