"""Means over the months up to each one, on (month, series). Every window of every site takes several, hence numba."""

import numpy as np

from sgl.solver.arrays import compiled

RECENT_YEARS = 10


def recent_mean(anomalies: np.ndarray, rows_per_year: int = 12, rows_later: int = 0) -> np.ndarray:
    """The mean over the ten years up to each row, drawn towards zero where fewer than half of them are known.

    With `rows_later`, a value counts only from so many rows after its own.
    """
    means = np.zeros(anomalies.shape)
    if rows_later < len(anomalies):
        total, count = np.zeros((2, anomalies.shape[1]))
        _running_mean(_plain(anomalies), RECENT_YEARS * rows_per_year, total, count, means[rows_later:])
    return means


def mean_of_months_back(values: np.ndarray, rows: np.ndarray, nearest: int, furthest: int) -> np.ndarray:
    """At these rows, over the months from `nearest` to `furthest` back. A month before the first counts as 0."""
    means = np.zeros((len(rows), values.shape[1]))
    _add_months_back(_plain(values), np.array(rows, dtype=np.intp), nearest, furthest, means)
    return means


def at_rows(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """`values[rows]` for rising rows, to be read only. Most records have no gap, and then nothing is copied."""
    is_run = len(rows) and rows[-1] - rows[0] == len(rows) - 1
    return values[rows[0] : rows[-1] + 1] if is_run else values[rows]


def sums_of_products(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The count, Σx², Σxy and Σy² of each column, over the rows in which y is known."""
    sums = np.zeros((4, y.shape[1]))
    _add_products(_plain(x), _plain(y), sums)
    return sums


def _plain(values: np.ndarray) -> np.ndarray:
    """In the one layout that the loops are compiled for."""
    return np.require(values, float, ["C_CONTIGUOUS", "WRITEABLE"])


@compiled
def _running_mean(values: np.ndarray, n_rows: int, total: np.ndarray, count: np.ndarray, out: np.ndarray) -> None:
    for row in range(len(out)):
        has_old = row >= n_rows
        old_row = row - n_rows if has_old else row
        for j in range(len(total)):
            new = values[row, j]
            old = values[old_row, j]
            comes = new == new
            goes = has_old & (old == old)
            total[j] += (new if comes else 0.0) - (old if goes else 0.0)
            count[j] += (1.0 if comes else 0.0) - (1.0 if goes else 0.0)
            out[row, j] = total[j] / (count[j] if 2 * count[j] > n_rows else n_rows / 2)


@compiled
def _add_months_back(values: np.ndarray, rows: np.ndarray, nearest: int, furthest: int, out: np.ndarray) -> None:
    weight = 1 / (furthest - nearest + 1)
    for i in range(len(rows)):
        for back in range(nearest, furthest + 1):
            if back <= rows[i]:
                row = rows[i] - back
                for j in range(out.shape[1]):
                    out[i, j] += weight * values[row, j]


@compiled
def _add_products(x: np.ndarray, y: np.ndarray, sums: np.ndarray) -> None:
    for row in range(len(y)):
        for j in range(y.shape[1]):
            is_known = y[row, j] == y[row, j]
            a = x[row, j] if is_known else 0.0
            b = y[row, j] if is_known else 0.0
            sums[0, j] += 1.0 if is_known else 0.0
            sums[1, j] += a * a
            sums[2, j] += a * b
            sums[3, j] += b * b
