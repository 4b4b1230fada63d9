"""The matrix X, read a few columns at a time, so that it can stay on disk or stay sparse."""

from collections.abc import Iterator
from typing import Any, Protocol

import numpy as np
from numpy.lib.stride_tricks import as_strided

from sgl.solver.arrays import Floats, Indices, kernel

BLOCK_ENTRIES = 2**19


class Design(Protocol):
    n: int
    p: int

    def take(self, columns: Indices) -> "Design":
        """Some columns, in the order given."""

    def rows(self) -> Floats:
        """Xᵀ as a new dense array."""

    def dense_blocks(self, bounds: Indices) -> Iterator[tuple[int, int, "DenseDesign"]]:
        """(first group, end group, their columns), with little held dense at a time."""

    def correlate(self, vector: Floats) -> Floats:
        """Xᵀv."""

    def correlate_pair(self, pair: Floats) -> Floats:
        """Xᵀv for both rows of `pair`, as (2, p)."""

    def combine(self, beta: Floats) -> Floats:
        """Xβ."""

    def gram(self, left: Indices, right: Indices) -> Floats:
        """X[:, left]ᵀ X[:, right]."""

    def group_grams(self, first: Indices, size: int) -> Floats:
        """The Gram matrix of the `size` columns that start at each of `first`."""

    def squared_norms(self) -> Floats:
        """The squared norm of each column."""


class DenseDesign:
    """Column j is data[starts[j] : starts[j] + n], so choosing or reordering columns copies nothing."""

    def __init__(self, data: Floats, starts: Indices, n: int) -> None:
        self.data, self.starts, self.n, self.p = data, starts, n, len(starts)

    @classmethod
    def view(cls, X: np.ndarray) -> "DenseDesign":
        """Use X in place if it is float64 with contiguous columns; otherwise copy it once."""
        n, p = X.shape
        if X.dtype != np.float64 or not X.flags.aligned or X.strides[0] != 8 or X.strides[1] < 8 * n:
            X = np.array(X, dtype=np.float64, order="F")
        step = n if X.flags.f_contiguous else X.strides[1] // 8
        # Always read-only, so numba compiles one signature.
        data = as_strided(X, shape=(step * (p - 1) + n,), strides=(8,), writeable=False)
        return cls(data, np.arange(p) * step, n)

    def take(self, columns: Indices) -> "DenseDesign":
        return DenseDesign(self.data, self.starts[columns], self.n)

    def rows(self) -> Floats:
        return as_strided(self.data, shape=(len(self.data) - self.n + 1, self.n), strides=(8, 8))[self.starts]

    def dense_blocks(self, bounds: Indices) -> Iterator[tuple[int, int, "DenseDesign"]]:
        yield 0, len(bounds) - 1, self

    def correlate(self, vector: Floats) -> Floats:
        out = np.empty(self.p)
        _correlate(self.data, self.starts, vector, out)
        return out

    def correlate_pair(self, pair: Floats) -> Floats:
        out = np.empty((2, self.p))
        _correlate_pair(self.data, self.starts, pair[0], pair[1], out)
        return out

    def combine(self, beta: Floats) -> Floats:
        out = np.zeros(self.n)
        used = np.flatnonzero(beta != 0)
        _combine(self.data, self.starts[used], beta[used], out)
        return out

    def gram(self, left: Indices, right: Indices) -> Floats:
        out = np.empty((len(left), len(right)))
        if len(left) <= 8:  # too thin to repay copying the columns for BLAS
            others = self.take(right)
            for i in range(0, len(left), 2):
                pair = [i, min(i + 1, len(left) - 1)]
                out[pair] = others.correlate_pair(self.take(left[pair]).rows())
            return out
        out[:] = 0.0
        for top in range(0, self.n, 1024):  # in bands of rows, so that a tall X is never copied whole
            band = DenseDesign(self.data, self.starts + top, min(1024, self.n - top))
            rows = band.take(left).rows()
            out += rows @ (rows if left is right else band.take(right).rows()).T
        return out

    def group_grams(self, first: Indices, size: int) -> Floats:
        out = np.empty((len(first), size, size))
        _group_grams(self.data, self.starts, self.n, first, out)
        return out

    def squared_norms(self) -> Floats:
        return self.group_grams(np.arange(self.p), 1).ravel()


class SparseDesign:
    """X − outer(carrier, offsets) for a CSC matrix X: centred columns that are never filled in."""

    def __init__(self, matrix: Any, carrier: Floats | None = None, offsets: Floats | None = None) -> None:
        self.matrix = matrix
        self.n, self.p = matrix.shape
        self.carrier = np.zeros(self.n) if carrier is None else carrier
        self.offsets = np.zeros(self.p) if offsets is None else offsets

    def take(self, columns: Indices) -> "SparseDesign":
        return SparseDesign(self.matrix[:, columns], self.carrier, self.offsets[columns])

    def rows(self) -> Floats:
        return self.matrix.T.toarray(order="C") - np.outer(self.offsets, self.carrier)

    def dense_blocks(self, bounds: Indices) -> Iterator[tuple[int, int, DenseDesign]]:
        step = max(BLOCK_ENTRIES // (self.n * int(np.diff(bounds).max(initial=1))), 1)
        for first in range(0, len(bounds) - 1, step):
            end = min(first + step, len(bounds) - 1)
            yield first, end, DenseDesign.view(self.take(np.arange(bounds[first], bounds[end])).rows().T)

    def correlate(self, vector: Floats) -> Floats:
        return self.matrix.T @ vector - self.offsets * (self.carrier @ vector)

    def correlate_pair(self, pair: Floats) -> Floats:
        return np.stack([self.correlate(vector) for vector in pair])

    def combine(self, beta: Floats) -> Floats:
        return self.matrix @ beta - self.carrier * (self.offsets @ beta)

    def gram(self, left: Indices, right: Indices) -> Floats:
        a, b = self.take(left), self.take(right)
        product = (a.matrix.T @ b.matrix).toarray(order="C")
        return product - np.outer(a.matrix.T @ self.carrier, b.offsets) - np.outer(a.offsets, b.correlate(self.carrier))

    def group_grams(self, first: Indices, size: int) -> Floats:
        members = [self.take(first + i) for i in range(size)]
        out = np.empty((len(first), size, size))
        for i, a in enumerate(members):
            for j, b in enumerate(members[: i + 1]):
                out[:, i, j] = out[:, j, i] = a._paired_products(b)
        return out

    def squared_norms(self) -> Floats:
        return np.maximum(self._paired_products(self), 0.0)

    def _paired_products(self, other: "SparseDesign") -> Floats:
        products = np.asarray(self.matrix.multiply(other.matrix).sum(axis=0)).ravel()
        return products - (self.matrix.T @ self.carrier) * other.offsets - self.offsets * other.correlate(self.carrier)


# The kernels take four columns at a time: that keeps four memory streams and the vector's loads shared.


@kernel
def _correlate(data: Floats, starts: Indices, vector: Floats, out: Floats) -> None:
    last = len(starts) - 1
    for j in range(0, last + 1, 4):
        k, m, q = min(j + 1, last), min(j + 2, last), min(j + 3, last)
        a, b, c, d = data[starts[j] :], data[starts[k] :], data[starts[m] :], data[starts[q] :]
        sa = sb = sc = sd = 0.0
        for i in range(len(vector)):
            sa += a[i] * vector[i]
            sb += b[i] * vector[i]
            sc += c[i] * vector[i]
            sd += d[i] * vector[i]
        out[j], out[k], out[m], out[q] = sa, sb, sc, sd


@kernel
def _correlate_pair(data: Floats, starts: Indices, u: Floats, v: Floats, out: Floats) -> None:
    last = len(starts) - 1
    for j in range(0, last + 1, 4):
        k, m, q = min(j + 1, last), min(j + 2, last), min(j + 3, last)
        a, b, c, d = data[starts[j] :], data[starts[k] :], data[starts[m] :], data[starts[q] :]
        ua = ub = uc = ud = va = vb = vc = vd = 0.0
        for i in range(len(u)):
            ua, ub, uc, ud = ua + a[i] * u[i], ub + b[i] * u[i], uc + c[i] * u[i], ud + d[i] * u[i]
            va, vb, vc, vd = va + a[i] * v[i], vb + b[i] * v[i], vc + c[i] * v[i], vd + d[i] * v[i]
        out[0, j], out[0, k], out[0, m], out[0, q] = ua, ub, uc, ud
        out[1, j], out[1, k], out[1, m], out[1, q] = va, vb, vc, vd


@kernel
def _combine(data: Floats, starts: Indices, beta: Floats, out: Floats) -> None:
    whole = len(starts) - len(starts) % 4
    for j in range(0, whole, 4):
        a, b, c, d = data[starts[j] :], data[starts[j + 1] :], data[starts[j + 2] :], data[starts[j + 3] :]
        wa, wb, wc, wd = beta[j], beta[j + 1], beta[j + 2], beta[j + 3]
        for i in range(len(out)):
            out[i] += wa * a[i] + wb * b[i] + wc * c[i] + wd * d[i]
    for j in range(whole, len(starts)):
        a, wa = data[starts[j] :], beta[j]
        for i in range(len(out)):
            out[i] += wa * a[i]


@kernel
def _group_grams(data: Floats, starts: Indices, n: int, first: Indices, out: Floats) -> None:
    for g in range(len(first)):
        for j in range(out.shape[1]):
            a = data[starts[first[g] + j] :]
            for k in range(j + 1):
                b = data[starts[first[g] + k] :]
                total = 0.0
                for i in range(n):
                    total += a[i] * b[i]
                out[g, j, k] = out[g, k, j] = total
