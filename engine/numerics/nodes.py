"""Linear interpolation between evenly spaced nodes, for costly functions of a value that differs in every draw."""

import numpy as np

from engine.base.arrays import Array


def spread_over_nodes(values: Array, spacing: float) -> tuple[Array, Array]:
    """The nodes next to any of `values`, and the share of each value (row) that falls on each node (column)."""
    below = np.floor(values / spacing)
    nodes = np.union1d(below, below + 1)
    return nodes * spacing, np.maximum(1 - np.abs(values[:, None] / spacing - nodes), 0)
