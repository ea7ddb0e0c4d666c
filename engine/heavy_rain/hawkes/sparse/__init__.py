"""The paper's models under the nearest-neighbour prior, for large networks."""
