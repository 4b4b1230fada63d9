"""A sparse X, centred without being filled in."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from sgl.solver.arrays import Floats, Indices
from sgl.solver.design import BLOCK_ENTRIES, DenseDesign


class SparseDesign:
    """The `Design` M − outer(carrier, offsets), for a CSC matrix M.

    To centre the columns, `offsets` are their means and `carrier` is what became of a column of ones.
    """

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
        n_groups = len(bounds) - 1
        largest_group = int(np.diff(bounds).max(initial=1))
        groups_per_block = max(BLOCK_ENTRIES // (self.n * largest_group), 1)
        for first in range(0, n_groups, groups_per_block):
            end = min(first + groups_per_block, n_groups)
            rows = self.take(np.arange(bounds[first], bounds[end])).rows()
            yield first, end, DenseDesign.view(rows.T)

    def correlate(self, vector: Floats) -> Floats:
        return self.matrix.T @ vector - self.offsets * (self.carrier @ vector)

    def correlate_pair(self, pair: Floats) -> Floats:
        return np.stack([self.correlate(vector) for vector in pair])

    def combine(self, beta: Floats) -> Floats:
        return self.matrix @ beta - self.carrier * (self.offsets @ beta)

    def weighted_sums(self, bounds: Indices, weights: Floats) -> Floats:
        mix = sparse.csc_array((weights, np.arange(self.p), bounds), shape=(self.p, len(bounds) - 1))
        return (self.matrix @ mix).T.toarray(order="C") - np.outer(self.offsets @ mix, self.carrier)

    def gram(self, left: Indices, right: Indices) -> Floats:
        a = self.take(left)
        b = self.take(right)
        product = (a.matrix.T @ b.matrix).toarray(order="C")
        # Centre the columns on the right, and then those on the left.
        product = product - np.outer(a.matrix.T @ self.carrier, b.offsets)
        return product - np.outer(a.offsets, b.correlate(self.carrier))

    def group_grams(self, first: Indices, size: int) -> Floats:
        members = [self.take(first + i) for i in range(size)]  # members[i] holds column i of every group
        out = np.empty((len(first), size, size))
        for i in range(size):
            for j in range(i + 1):
                out[:, i, j] = out[:, j, i] = members[i]._paired_products(members[j])
        return out

    def squared_norms(self) -> Floats:
        # A constant column cancels in the centring, and can round below zero.
        return np.maximum(self._paired_products(self), 0.0)

    def _paired_products(self, other: "SparseDesign") -> Floats:
        """Each column's product with the same column of `other`: the diagonal of what `gram` gives."""
        products = np.asarray(self.matrix.multiply(other.matrix).sum(axis=0)).ravel()
        products = products - (self.matrix.T @ self.carrier) * other.offsets
        return products - self.offsets * other.correlate(self.carrier)
