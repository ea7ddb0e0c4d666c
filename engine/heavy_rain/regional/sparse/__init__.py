"""The regional model under the nearest-neighbour prior, for large networks."""
