"""Gauge networks and the readers that make them."""
