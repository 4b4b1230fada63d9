"""The matrix X, read a few columns at a time, so that it can stay on disk or stay sparse."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np
from numpy.lib.stride_tricks import as_strided

from sgl.solver.arrays import Floats, Indices, compiled

# The most entries in a temporary dense block: 4 MB.
BLOCK_ENTRIES = 2**19
# A Gram block with no more rows than this is too thin to repay copying the columns for BLAS.
THIN_GRAM = 8
# A larger one is summed over bands of this many rows of X, so that a tall X is never copied whole.
BAND_ROWS = 1024
ROUGH_BAND_ROWS = 4096
FLOAT_BYTES = 8


class Design(Protocol):
    """All that the solver asks of an X with n rows and p columns."""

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

    def weighted_sums(self, bounds: Indices, weights: Floats) -> Floats:
        """A row for each run of columns, bounds[g]:bounds[g + 1], with their sum under `weights`."""

    def gram(self, left: Indices, right: Indices) -> Floats:
        """X[:, left]ᵀ X[:, right]."""

    def group_grams(self, first: Indices, size: int) -> Floats:
        """The Gram matrix of the `size` columns that start at each of `first`."""

    def squared_norms(self) -> Floats:
        """The squared norm of each column."""


class DenseDesign:
    """A `Design` whose column j is data[starts[j] : starts[j] + n], so choosing columns copies nothing."""

    def __init__(self, data: Floats, starts: Indices, n: int) -> None:
        self.data = data
        self.starts = starts
        self.n = n
        self.p = len(starts)

    @classmethod
    def view(cls, X: np.ndarray) -> "DenseDesign":
        """Use X in place if it is float64 with contiguous columns; otherwise copy it once."""
        n, p = X.shape
        if not _has_contiguous_float_columns(X):
            X = np.array(X, dtype=np.float64, order="F")
        # Columns lie further apart than n if X is a slice of a larger array.
        step = n if X.flags.f_contiguous else X.strides[1] // FLOAT_BYTES
        length = step * (p - 1) + n
        # Always read-only, so numba compiles one signature.
        data = as_strided(X, shape=(length,), strides=(FLOAT_BYTES,), writeable=False)
        return cls(data, np.arange(p) * step, n)

    def take(self, columns: Indices) -> "DenseDesign":
        return DenseDesign(self.data, self.starts[columns], self.n)

    def rows(self) -> Floats:
        return self.weighted_sums(np.arange(self.p + 1), np.ones(self.p))

    def dense_blocks(self, bounds: Indices) -> Iterator[tuple[int, int, "DenseDesign"]]:
        yield 0, len(bounds) - 1, self

    def correlate(self, vector: Floats) -> Floats:
        out = np.empty(self.p)
        _correlate(self.data, self.starts, vector, out)
        return out

    def correlate_pair(self, pair: Floats) -> Floats:
        out = np.empty((2, self.p))
        correlate_pair(self.data, self.starts, pair[0], pair[1], out)
        return out

    def combine(self, beta: Floats) -> Floats:
        out = np.zeros(self.n)
        _combine(self.data, self.starts, beta, np.empty(self.p, dtype=np.intp), out)
        return out

    def weighted_sums(self, bounds: Indices, weights: Floats) -> Floats:
        out = np.empty((len(bounds) - 1, self.n))
        _weighted_sums(self.data, self.starts, bounds, weights, out)
        return out

    def gram(self, left: Indices, right: Indices) -> Floats:
        if len(left) <= THIN_GRAM:
            return self._thin_gram(left, right)
        out = np.zeros((len(left), len(right)))
        for top in range(0, self.n, BAND_ROWS):
            band = DenseDesign(self.data, self.starts + top, min(BAND_ROWS, self.n - top))
            left_rows = band.take(left).rows()
            # Given one array twice, NumPy computes only half of the symmetric product.
            right_rows = left_rows if left is right else band.take(right).rows()
            out += left_rows @ right_rows.T
        return out

    def rough_gram(self, norms: Floats) -> Floats:
        """XᵀX to six digits or so. The columns' `norms` bring any units within the range of float32."""
        scales = np.where(norms > 0, norms, 1.0)
        out = np.zeros((self.p, self.p))
        for top in range(0, self.n, ROUGH_BAND_ROWS):
            rows = np.empty((self.p, min(ROUGH_BAND_ROWS, self.n - top)), dtype=np.float32)
            _weighted_sums(self.data, self.starts + top, np.arange(self.p + 1), 1 / scales, rows)
            out += rows @ rows.T
        out *= scales
        out *= scales[:, None]
        return out

    def group_grams(self, first: Indices, size: int) -> Floats:
        out = np.empty((len(first), size, size))
        _group_grams(self.data, self.starts, self.n, first, out)
        return out

    def squared_norms(self) -> Floats:
        return self.group_grams(np.arange(self.p), 1).ravel()

    def _thin_gram(self, left: Indices, right: Indices) -> Floats:
        """`gram`, two rows at a time, with the `right` columns read in place."""
        out = np.empty((len(left), len(right)))
        others = self.take(right)
        last = len(left) - 1
        for i in range(0, len(left), 2):
            pair = [i, min(i + 1, last)]  # an odd last column pairs with itself
            out[pair] = others.correlate_pair(self.take(left[pair]).rows())
        return out


def _has_contiguous_float_columns(X: np.ndarray) -> bool:
    """Whether each column is one run of float64 in memory, and lies after the column before it."""
    if X.dtype != np.float64 or not X.flags.aligned:
        return False
    row_stride, column_stride = X.strides
    return row_stride == FLOAT_BYTES and column_stride >= FLOAT_BYTES * len(X)


# These loops take four columns at a time: that keeps four memory streams and the vector's loads shared.
# The lanes a, b, c and d each run through their own quarter of the columns, so that the processor can read ahead.
# When the columns run out, the correlations repeat the last one in the spare lanes.


@compiled
def _correlate(data: Floats, starts: Indices, vector: Floats, out: Floats) -> None:
    """out = Xᵀ·vector."""
    last = len(starts) - 1
    quarter = last // 4 + 1
    for j in range(quarter):
        k, m, q = min(j + quarter, last), min(j + 2 * quarter, last), min(j + 3 * quarter, last)
        a, b, c, d = data[starts[j] :], data[starts[k] :], data[starts[m] :], data[starts[q] :]
        sa = sb = sc = sd = 0.0
        for i in range(len(vector)):
            sa += a[i] * vector[i]
            sb += b[i] * vector[i]
            sc += c[i] * vector[i]
            sd += d[i] * vector[i]
        out[j], out[k], out[m], out[q] = sa, sb, sc, sd


@compiled
def correlate_pair(data: np.ndarray, starts: Indices, u: np.ndarray, v: np.ndarray, out: Floats) -> None:
    """out[0] = Xᵀu and out[1] = Xᵀv, in one reading of X. The sums are in the precision of u."""
    real = u.dtype.type
    last = len(starts) - 1
    quarter = last // 4 + 1
    for j in range(quarter):
        k, m, q = min(j + quarter, last), min(j + 2 * quarter, last), min(j + 3 * quarter, last)
        of_j, of_k, of_m, of_q = data[starts[j] :], data[starts[k] :], data[starts[m] :], data[starts[q] :]
        ua = ub = uc = ud = va = vb = vc = vd = real(0)
        for i in range(len(u)):
            a, b, c, d = real(of_j[i]), real(of_k[i]), real(of_m[i]), real(of_q[i])
            ua, ub, uc, ud = ua + a * u[i], ub + b * u[i], uc + c * u[i], ud + d * u[i]
            va, vb, vc, vd = va + a * v[i], vb + b * v[i], vc + c * v[i], vd + d * v[i]
        out[0, j], out[0, k], out[0, m], out[0, q] = ua, ub, uc, ud
        out[1, j], out[1, k], out[1, m], out[1, q] = va, vb, vc, vd


@compiled
def _combine(data: Floats, starts: Indices, beta: Floats, used: Indices, out: Floats) -> None:
    """out += Xβ. `used` is scratch space, for the columns whose coefficients are not zero."""
    count = 0
    for j in range(len(beta)):
        used[count] = j
        count += beta[j] != 0.0

    quarter = count // 4
    for first in range(quarter):
        j, k, m, q = used[first], used[first + quarter], used[first + 2 * quarter], used[first + 3 * quarter]
        a, b, c, d = data[starts[j] :], data[starts[k] :], data[starts[m] :], data[starts[q] :]
        wa, wb, wc, wd = beta[j], beta[k], beta[m], beta[q]
        for i in range(len(out)):
            out[i] += wa * a[i] + wb * b[i] + wc * c[i] + wd * d[i]
    for rest in range(4 * quarter, count):
        a = data[starts[used[rest]] :]
        wa = beta[used[rest]]
        for i in range(len(out)):
            out[i] += wa * a[i]


@compiled
def _weighted_sums(data: Floats, starts: Indices, bounds: Indices, weights: Floats, out: np.ndarray) -> None:
    for g in range(len(out)):
        total = out[g]
        # An odd column out comes first, and sets the total. The others are added two at a time.
        first = bounds[g]
        n_odd = (bounds[g + 1] - first) % 2
        a = data[starts[first] :]
        wa = weights[first] * n_odd
        for i in range(len(total)):
            total[i] = wa * a[i]
        for j in range(first + n_odd, bounds[g + 1], 2):
            a, b = data[starts[j] :], data[starts[j + 1] :]
            wa, wb = weights[j], weights[j + 1]
            for i in range(len(total)):
                total[i] += wa * a[i] + wb * b[i]


@compiled
def _group_grams(data: Floats, starts: Indices, n: int, first: Indices, out: Floats) -> None:
    """out[g] is the Gram matrix of the columns from first[g] on, in blocks of two by two."""
    last = out.shape[1] - 1
    for g in range(len(first)):
        for j in range(0, last + 1, 2):
            k = min(j + 1, last)
            a, b = data[starts[first[g] + j] :], data[starts[first[g] + k] :]
            for m in range(0, j + 1, 2):
                q = min(m + 1, last)
                c, d = data[starts[first[g] + m] :], data[starts[first[g] + q] :]
                ac = ad = bc = bd = 0.0
                for i in range(n):
                    ac, ad, bc, bd = ac + a[i] * c[i], ad + a[i] * d[i], bc + b[i] * c[i], bd + b[i] * d[i]
                out[g, j, m] = out[g, m, j] = ac
                out[g, j, q] = out[g, q, j] = ad
                out[g, k, m] = out[g, m, k] = bc
                out[g, k, q] = out[g, q, k] = bd
