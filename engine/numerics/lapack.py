"""In-place Cholesky algebra for numba kernels, which have no triangular solve of their own.

Matrices are square and C-ordered, and only their lower triangles are read or written. To Fortran that is the upper
triangle of the transpose. The routines are SciPy's, linked by name so that compiled code can be cached.
"""

from typing import Any

import numpy as np
from llvmlite import binding
from numba import types
from numba.extending import get_cython_function_address

from engine.base.arrays import Array
from engine.numerics.compiled import kernel

_UPPER = int.from_bytes(b"UUUU")


def _routine(library: str, name: str, arguments: int) -> Any:
    binding.add_symbol(f"pluviscope_{name}", get_cython_function_address(f"scipy.linalg.cython_{library}", name))
    return types.ExternalFunction(f"pluviscope_{name}", types.void(*[types.voidptr] * arguments))


_dpotrf = _routine("lapack", "dpotrf", 5)
_dpotri = _routine("lapack", "dpotri", 5)


@kernel
def _arguments(size: int) -> Array:
    """Storage for the triangle's letter, the size and the status, which Fortran takes by address."""
    values = np.empty(3, np.int32)
    values[0], values[1], values[2] = _UPPER, size, 0
    return values


@kernel
def cholesky(matrix: Array) -> bool:
    """Replace a matrix by its factor L. False if it is not positive definite."""
    a = _arguments(len(matrix))
    _dpotrf(a.ctypes, a[1:].ctypes, matrix.ctypes, a[1:].ctypes, a[2:].ctypes)
    return a[2] == 0


@kernel
def invert_factored(factor: Array) -> bool:
    """Replace a factor L by the whole symmetric inverse of L·Lᵀ. False if it is singular."""
    a = _arguments(len(factor))
    _dpotri(a.ctypes, a[1:].ctypes, factor.ctypes, a[1:].ctypes, a[2:].ctypes)
    for i in range(len(factor)):
        for j in range(i):
            factor[j, i] = factor[i, j]
    return a[2] == 0


@kernel
def solve_lower(factor: Array, vector: Array) -> None:
    """Replace v by L⁻¹·v."""
    for i in range(len(vector)):
        row, total = factor[i], 0.0
        for j in range(i):
            total += row[j] * vector[j]
        vector[i] = (vector[i] - total) / row[i]


@kernel
def solve_upper(factor: Array, vector: Array) -> None:
    """Replace v by L⁻ᵀ·v."""
    for i in range(len(vector) - 1, -1, -1):
        row = factor[i]
        value = vector[i] / row[i]
        vector[i] = value
        for j in range(i):
            vector[j] -= row[j] * value


@kernel
def multiply_upper(factor: Array, vector: Array) -> None:
    """Replace v by Lᵀ·v."""
    for i in range(len(vector)):
        row, value = factor[i], vector[i]
        for j in range(i):
            vector[j] += row[j] * value
        vector[i] = row[i] * value


@kernel
def assign(destination: Array, source: Array) -> None:
    """`destination[:] = source`, without the broadcasting code that takes seconds to compile."""
    to, of = destination.ravel(), source.ravel()
    for i in range(len(to)):
        to[i] = of[i]
