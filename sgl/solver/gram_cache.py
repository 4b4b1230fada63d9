"""The Gram matrix of a working set that changes a little at a time."""

import numpy as np

from sgl.solver.arrays import Floats, Indices, compiled
from sgl.solver.design import Design

# A full cache is rebuilt with room to grow, so that rebuilding is rare.
GROWTH = 1.5
SPARE_COLUMNS = 64
NOT_HELD = -1


class GramCache:
    """The Gram matrix of recent working sets, so that each pair of columns is multiplied once."""

    def __init__(self, design: Design) -> None:
        self.design = design
        # The top left corner of `matrix` is the Gram matrix of `columns`, and `slot` is each column's place there.
        self.matrix = np.empty((0, 0))
        self.columns = np.empty(0, dtype=np.intp)
        self.slot = np.full(design.p, NOT_HELD, dtype=np.intp)
        # Neighbouring λ often have the same working set.
        self.last_request = np.empty(0, dtype=np.intp)
        self.last_answer = np.empty((0, 0))

    def missing(self, columns: Indices) -> Indices:
        """Those of `columns` whose products are not held."""
        return columns[self.slot[columns] == NOT_HELD]

    def get(self, columns: Indices) -> Floats:
        """The Gram matrix of `columns`. The caller must not write to it."""
        if np.array_equal(columns, self.last_request):
            return self.last_answer

        new = self.missing(columns)
        if len(self.columns) + len(new) > len(self.matrix):
            self._make_room_for(columns)
        if len(new):
            self._add(new)

        self.last_request = columns
        self.last_answer = np.empty((len(columns), len(columns)))
        _submatrix(self.matrix, self.slot[columns], self.last_answer)
        return self.last_answer

    def _make_room_for(self, columns: Indices) -> None:
        """Move to a matrix that can hold `columns`, and forget all others."""
        kept = columns[self.slot[columns] != NOT_HELD]
        capacity = min(int(GROWTH * len(columns)) + SPARE_COLUMNS, self.design.p)
        matrix = np.empty((capacity, capacity))
        _submatrix(self.matrix, self.slot[kept], matrix)

        self.slot[self.columns] = NOT_HELD
        self.slot[kept] = np.arange(len(kept))
        self.columns = kept
        self.matrix = matrix

    def _add(self, new: Indices) -> None:
        """Border the matrix with the products of the `new` columns."""
        old_size = len(self.columns)
        size = old_size + len(new)
        border = self.design.gram(new, self.columns)
        self.matrix[old_size:size, :old_size] = border
        self.matrix[:old_size, old_size:size] = border.T
        self.matrix[old_size:size, old_size:size] = self.design.gram(new, new)

        self.slot[new] = np.arange(old_size, size)
        self.columns = np.concatenate([self.columns, new])


@compiled
def _submatrix(matrix: Floats, index: Indices, out: Floats) -> None:
    """Copy the rows and columns `index` of `matrix` to the top left corner of `out`."""
    for i in range(len(index)):
        row = matrix[index[i]]
        for j in range(len(index)):
            out[i, j] = row[index[j]]
