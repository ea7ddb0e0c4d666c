"""Placing short labels beside dots so that they cover as little as they can. Lengths are in pixels."""

import numpy as np

from engine.base.arrays import Array

_SIDES = np.array([[24, 0], [-24, 0], [0, -17], [0, 17], [20, -15], [-20, 15], [20, 15], [-20, -15]], dtype=float)
_LABEL, _DOT = np.array([15, 8]), np.array([7, 7])  # half the width and height


def label_offsets(dots: Array, labelled: Array) -> Array:
    """How far right of and below its dot each label goes. Earlier ones choose first."""
    centres = np.vstack([dots, dots[labelled]], dtype=float)
    reach = _LABEL + np.repeat([_DOT, _LABEL], [len(dots), len(labelled)], axis=0)
    for k in range(len(dots), len(centres)):
        depth = reach[:k] - np.abs((centres[k] + _SIDES)[:, None] - centres[:k])
        centres[k] += _SIDES[np.maximum(depth, 0).prod(axis=2).sum(axis=1).argmin()]
    return centres[len(dots) :] - dots[labelled]
