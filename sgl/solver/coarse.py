"""X in 16 bits. Reading it takes a third of the time, and that is enough to rule most columns out."""

import math

import numpy as np

from sgl.solver.arrays import Floats, Indices, compiled
from sgl.solver.design import DenseDesign, correlate_pair

LARGEST = 32766  # stands for a column's norm. One less than the type allows, for rounding
VECTOR = 32  # columns are padded to a multiple of this, since the odd entries would take longer than all others
SINGLE_ROUNDING = 2.0**-23  # twice the unit roundoff of float32


class CoarseCopy:
    """Column j of X is `units[j]` · `levels[j]`, to within half a unit in each entry."""

    def __init__(self, design: DenseDesign, norms: Floats) -> None:
        """The `norms` may be larger than those of the columns."""
        self.units = np.maximum(norms / LARGEST, np.finfo(float).tiny)
        self.n = design.n
        self.levels = np.zeros((design.p, math.ceil(self.n / VECTOR) * VECTOR), dtype=np.int16)
        _quantise(design.data, design.starts, self.n, self.units, self.levels)

    @property
    def error(self) -> float:
        """A bound on the error of x_jᵀv, as a share of the column's norm times ‖v‖: equation (25)."""
        of_levels = math.sqrt(self.n) / (2 * LARGEST)
        return of_levels + (1 + of_levels) * (self.n + 2) * SINGLE_ROUNDING

    def correlate_pair(self, columns: Indices, pair: Floats) -> Floats:
        """Xᵀv on these columns, for both rows of `pair`, which have a length of at most 1."""
        out = np.empty((2, len(columns)))
        singles = np.zeros((2, self.levels.shape[1]), dtype=np.float32)
        singles[:, : self.n] = pair
        correlate_pair(self.levels.ravel(), columns * self.levels.shape[1], singles[0], singles[1], out)
        out *= self.units[columns]
        return out


@compiled
def _quantise(data: Floats, starts: Indices, n: int, units: Floats, out: np.ndarray) -> None:
    for j in range(len(starts)):
        column = data[starts[j] :]
        per_unit = 1 / units[j]
        for i in range(n):
            out[j, i] = np.int32(np.rint(column[i] * per_unit))
