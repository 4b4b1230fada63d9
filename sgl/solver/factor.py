"""Cholesky factors and rank updates, by SciPy's BLAS and LAPACK but free of the GIL, which SciPy's wrappers hold.

Matrices are in C order, and only their upper triangles count. To Fortran those are the lower ones.
"""

from typing import Any

import numpy as np
from llvmlite.binding import add_symbol
from numba import types
from numba.extending import get_cython_function_address

from sgl.solver.arrays import Floats, compiled

# The shares by which a diagonal is raised in turn. A lift spoils only the step, since the gap decides when to stop.
DIAGONAL_LIFTS = (0.0, 1e-14, 1e-11, 1e-8, 1e-4, 1.0)


def _routine(library: str, name: str, n_arguments: int) -> Any:
    """Linked by name, since numba cannot cache a compiled function that holds an address."""
    add_symbol(f"sgl_{name}", get_cython_function_address(f"scipy.linalg.cython_{library}", name))
    return types.ExternalFunction(f"sgl_{name}", types.void(*[types.uintp] * n_arguments))


_spotrf, _dpotrf = _routine("lapack", "spotrf", 5), _routine("lapack", "dpotrf", 5)
_strsv, _dtrsv = _routine("blas", "strsv", 8), _routine("blas", "dtrsv", 8)
_ssyrk, _dsyrk = _routine("blas", "ssyrk", 10), _routine("blas", "dsyrk", 10)
_dsymv = _routine("blas", "dsymv", 10)

# Fortran takes every argument by its address, so these stand in read-only arrays.
LOWER = np.array([ord("L")], dtype=np.uint8)
PLAIN = np.array([ord("N")], dtype=np.uint8)
TRANSPOSED = np.array([ord("T")], dtype=np.uint8)
STRIDE = np.ones(1, dtype=np.intc)
ONE = np.ones(1)
MINUS_ONE = -np.ones(1)
SINGLE_ONE = np.ones(1, dtype=np.float32)


class Factor:
    """Of a positive definite matrix. One that rounding has made indefinite has its diagonal raised, in place."""

    def __init__(self, matrix: Floats) -> None:
        self.order = np.array([len(matrix)], dtype=np.intc)
        failed = np.empty(1, dtype=np.intc)
        for lift in DIAGONAL_LIFTS:
            if lift:
                matrix[np.diag_indices(len(matrix))] += lift * np.abs(matrix.diagonal())
            self.triangle = matrix.copy()
            _factorise(self.triangle, self.order, failed)
            if not failed[0]:
                return
        raise np.linalg.LinAlgError("Rounding error has swamped the products of X's columns. Centre and scale them.")

    def solve(self, vector: Floats) -> Floats:
        """matrix⁻¹ · vector."""
        solution = vector.copy()
        _substitute(self.triangle, self.order, solution)
        return solution


class RoughFactor:
    """Of base + rowsᵀ·rows in float32, which takes half the time. It is of no use if that has `failed`."""

    def __init__(self, base: Floats, rows: Floats) -> None:
        self.triangle = base.astype(np.float32)
        self.shape = np.array(rows.shape, dtype=np.intc)
        self.scratch = np.empty(len(base), dtype=np.float32)
        failed = np.empty(1, dtype=np.intc)
        _factorise_single(self.triangle, rows.astype(np.float32), self.shape, failed)
        self.failed = bool(failed[0])

    def solve(self, vector: Floats) -> Floats:
        """Roughly (base + rowsᵀ·rows)⁻¹ · vector."""
        solution = np.empty(len(vector))
        _substitute_single(self.triangle, self.shape, vector, self.scratch, solution)
        return solution


def add_outer_products(matrix: Floats, rows: Floats, subtract: bool = False) -> None:
    """matrix += rowsᵀ·rows, or −=, in place."""
    if len(rows):
        _rank_update(matrix, rows, MINUS_ONE if subtract else ONE, np.array(rows.shape, dtype=np.intc))


def symmetric_product(matrix: Floats, vector: Floats) -> Floats:
    """matrix · vector, at the cost of reading half of it."""
    product = np.zeros(len(vector))
    _add_symmetric_product(matrix, np.array([len(vector)], dtype=np.intc), vector, product)
    return product


@compiled
def _factorise(matrix: Floats, order: np.ndarray, failed: np.ndarray) -> None:
    n = order.ctypes.data
    _dpotrf(LOWER.ctypes.data, n, matrix.ctypes.data, n, failed.ctypes.data)


@compiled
def _factorise_single(matrix: np.ndarray, rows: np.ndarray, shape: np.ndarray, failed: np.ndarray) -> None:
    rank = shape.ctypes.data
    n = shape[1:].ctypes.data
    one = SINGLE_ONE.ctypes.data
    lower = LOWER.ctypes.data
    _ssyrk(lower, PLAIN.ctypes.data, n, rank, one, rows.ctypes.data, n, one, matrix.ctypes.data, n)
    _spotrf(lower, n, matrix.ctypes.data, n, failed.ctypes.data)


@compiled
def _substitute(triangle: Floats, order: np.ndarray, vector: Floats) -> None:
    n = order.ctypes.data
    lower = LOWER.ctypes.data
    plain = PLAIN.ctypes.data
    stride = STRIDE.ctypes.data
    _dtrsv(lower, plain, plain, n, triangle.ctypes.data, n, vector.ctypes.data, stride)
    _dtrsv(lower, TRANSPOSED.ctypes.data, plain, n, triangle.ctypes.data, n, vector.ctypes.data, stride)


@compiled
def _substitute_single(
    triangle: np.ndarray, shape: np.ndarray, vector: Floats, scratch: np.ndarray, out: Floats
) -> None:
    # Scaled to the order of one, so that any units of y fit in float32.
    scale = 1e-300
    for i in range(len(vector)):
        scale += abs(vector[i])
    for i in range(len(vector)):
        scratch[i] = vector[i] / scale

    n = shape[1:].ctypes.data
    lower = LOWER.ctypes.data
    plain = PLAIN.ctypes.data
    stride = STRIDE.ctypes.data
    _strsv(lower, plain, plain, n, triangle.ctypes.data, n, scratch.ctypes.data, stride)
    _strsv(lower, TRANSPOSED.ctypes.data, plain, n, triangle.ctypes.data, n, scratch.ctypes.data, stride)
    for i in range(len(vector)):
        out[i] = scratch[i] * scale


@compiled
def _rank_update(matrix: Floats, rows: Floats, sign: Floats, shape: np.ndarray) -> None:
    rank = shape.ctypes.data
    n = shape[1:].ctypes.data
    one = ONE.ctypes.data
    lower = LOWER.ctypes.data
    _dsyrk(lower, PLAIN.ctypes.data, n, rank, sign.ctypes.data, rows.ctypes.data, n, one, matrix.ctypes.data, n)


@compiled
def _add_symmetric_product(matrix: Floats, order: np.ndarray, vector: Floats, out: Floats) -> None:
    n = order.ctypes.data
    one = ONE.ctypes.data
    stride = STRIDE.ctypes.data
    _dsymv(LOWER.ctypes.data, n, one, matrix.ctypes.data, n, vector.ctypes.data, stride, one, out.ctypes.data, stride)
