"""From the fits of overlapping tiles to one fit of all their cells, as `fit_lead` would give it.

A piece is the fit of a tile, or a blend of some. It has a `weight` at each site, and its sites are numbered by `cell`.
Blending blends gives the same as blending all tiles at once, so any number of jobs may share the tiles.
"""

from collections.abc import Sequence

import dask
import dask.array
import numpy as np
import xarray as xr

from sgl.forecast import LIKENESS

CELLS_AT_A_TIME = 250


def as_piece(fitted: xr.Dataset, cells: np.ndarray, weights: np.ndarray) -> xr.Dataset:
    """Sites come first, so that some can be read from a file without the others. float32 halves that file."""
    forecasts = fitted[["anomaly", "error", "normal", "spread", "years", "observed"]].astype(np.float32)
    return fitted.assign(forecasts).assign(cell=("site", cells), weight=("site", weights)).transpose("site", ...)


def blend(pieces: Sequence[xr.Dataset]) -> xr.Dataset:
    """Lazily, so that a few sites at a time can be taken from pieces that stay on disk."""
    pieces = [piece for piece in pieces if piece.data_vars]
    if len(pieces) < 2:
        return pieces[0] if pieces else xr.Dataset()
    cells = np.unique(np.concatenate([piece["cell"] for piece in pieces]))
    places = [np.searchsorted(cells, piece["cell"]) for piece in pieces]
    weights = [piece["weight"].to_numpy() for piece in pieces]
    total = np.bincount(np.concatenate(places), np.concatenate(weights))

    blended = _shared_by_all([piece.drop_dims("site").load() for piece in pieces])
    by_site = {"cell": xr.Variable("site", cells), "weight": xr.Variable("site", total)}
    for name, first in pieces[0].data_vars.items():
        if "site" in first.dims and name not in by_site:
            mean = _WeightedMean([piece[name].variable for piece in pieces], places, weights)
            by_site[str(name)] = xr.Variable(first.dims, mean.lazily(len(cells)))
    return blended.assign(by_site)


class _WeightedMean:
    """Of one variable. For each piece, `places` are the positions of its sites in the blend, in rising order."""

    def __init__(self, values: list[xr.Variable], places: list[np.ndarray], weights: list[np.ndarray]) -> None:
        self.pieces = list(zip(values, places, weights, strict=True))
        self.shape_of_a_site = values[0].shape[1:]
        self.dtype = values[0].dtype

    def lazily(self, n_sites: int) -> dask.array.Array:
        chunks = []
        for start in range(0, n_sites, CELLS_AT_A_TIME):
            stop = min(start + CELLS_AT_A_TIME, n_sites)
            task = dask.delayed(self.between)(start, stop)
            chunks.append(dask.array.from_delayed(task, (stop - start, *self.shape_of_a_site), self.dtype))
        return dask.array.concatenate(chunks)

    def between(self, start: int, stop: int) -> np.ndarray:
        """A running mean, which leaves exactly as it is what all tiles agree on, such as the observations."""
        mean = np.zeros((stop - start, *self.shape_of_a_site), self.dtype)
        total = np.zeros(stop - start)
        for values, places, weights in self.pieces:
            within = slice(*np.searchsorted(places, [start, stop]))
            sites = places[within] - start
            if len(sites):
                total[sites] += weights[within]
                shares = (weights[within] / total[sites]).reshape(-1, *[1] * len(self.shape_of_a_site))
                blended = values[within].to_numpy().copy()
                shared = np.flatnonzero(shares.ravel() < 1)
                so_far = mean[sites[shared]]
                blended[shared] = so_far + shares[shared].astype(self.dtype) * (blended[shared] - so_far)
                mean[sites] = blended
        return mean


def _shared_by_all(pieces: list[xr.Dataset]) -> xr.Dataset:
    """What is not given by site. The months, the analogues and the predictors' state are the same in all tiles."""
    likeness = sum(piece[LIKENESS] for piece in pieces)
    size = float(np.linalg.norm(likeness)) or np.inf
    shared = {LIKENESS: likeness, "uncertified": sum(piece["uncertified"] for piece in pieces)}
    for name, first in pieces[0].data_vars.items():
        if str(name).endswith("pattern"):
            # Each is a correlation with its tile's likeness, and a covariance with a sum is the sum of the covariances.
            covariance = sum(piece[name].to_numpy() * np.linalg.norm(piece[LIKENESS]) for piece in pieces)
            shared[str(name)] = first.copy(data=np.asarray(covariance / size, first.dtype))
        elif str(name).endswith(("coefficient", "max_gap", "gcm_n")):
            shared[str(name)] = first.copy(data=np.max([piece[name] for piece in pieces], axis=0))
    return pieces[0].assign(shared)
