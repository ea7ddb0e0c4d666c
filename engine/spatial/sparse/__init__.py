"""Nearest-neighbour Gaussian processes, and the algebra and moves that keep a large network linear in its gauges."""
