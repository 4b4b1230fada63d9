"""How often a lean like the outlook's came true in the hindcasts, in counts that anyone can read."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.forecast import OURS
from sgl.forecast.probability.terciles import (
    BANDS,
    PROBABILITIES,
    TERCILES,
    band_of,
    likeliest_tercile,
    observed_terciles,
)
from sgl.forecast.schedule import is_near
from sgl.forecast.tables import OUTLOOK
from sgl.months import months_of

# With fewer, a wider pool is counted. The years matter, since one miss can count at nine cells in three months.
FEWEST_COUNTED = 20
FEWEST_YEARS = 8
COUNTS = ("n", "hits", "years")


class Pool(NamedTuple):
    all_year: bool
    nearby: bool

    def of(self, counts: np.ndarray, n_sites: int) -> np.ndarray:
        """From (issue, site): one column for all together, or a column for each of the first sites."""
        return counts.sum(axis=1, keepdims=True) if self.nearby else counts[:, :n_sites]


POOLS = (Pool(False, False), Pool(True, False), Pool(False, True), Pool(True, True))  # the most telling first


class Leans(NamedTuple):
    """Our hindcasts. `band` is that of each tercile's chance, on (tercile, issue, site). `observed` is a tercile."""

    band: np.ndarray
    observed: np.ndarray

    @classmethod
    def of(cls, hindcasts: xr.Dataset) -> "Leans":
        observed = np.where(hindcasts["has_terciles"], observed_terciles(hindcasts.variables), np.nan)
        bands = [band_of(hindcasts[name].sel(model=OURS).to_numpy()).astype(np.int8) for name in PROBABILITIES]
        return cls(np.where(np.isnan(observed), -1, bands), observed)


def track_record(results: xr.Dataset, neighbours: xr.Dataset | None) -> xr.Dataset:
    """For each site: of the hindcasts that gave the outlook's tercile a chance in the same band, how many came true.

    They are counted in the first of the `POOLS` that has enough, or else in the largest. A region's other sites, or a
    point's `neighbours`, are `nearby`. `region_track_n` and its like count all sites at the outlook's time of year.
    """
    n_sites = results.sizes["site"]
    issues = months_of(results["issued"])
    in_season = is_near(issues, int(months_of(results["outlook_issued"])))
    every = [Leans.of(hindcasts) for hindcasts in (results, neighbours) if hindcasts is not None]
    leans = Leans(*(np.concatenate(arrays, axis=-1) for arrays in zip(*every, strict=True)))

    counts = np.zeros((len(COUNTS), len(POOLS), len(TERCILES), len(BANDS), n_sites), dtype=np.int32)
    for tercile, band in np.ndindex(len(TERCILES), len(BANDS)):
        gave = (leans.band[tercile] == band).astype(np.int32)
        came = gave * (leans.observed == tercile)
        for position, pool in enumerate(POOLS):
            rows = in_season | pool.all_year
            gave_in_pool, came_in_pool = (pool.of(one[rows], n_sites) for one in (gave, came))
            counts[:, position, tercile, band] = _count(gave_in_pool, came_in_pool, issues[rows] // 12)

    likeliest, chance = likeliest_tercile(results, OUTLOOK)
    sites = np.arange(n_sites)
    by_pool = counts[:, :, likeliest, band_of(chance), sites] * (band_of(chance) >= 0)
    n, _, years = by_pool
    has_enough = (n >= FEWEST_COUNTED) & (years >= FEWEST_YEARS)
    chosen = np.where(has_enough.any(axis=0), has_enough.argmax(axis=0), n.argmax(axis=0))

    record = xr.Dataset(
        {f"outlook_track_{name}": ("site", of[chosen, sites]) for name, of in zip(COUNTS, by_pool, strict=True)}
    )
    for name, flags in zip(Pool._fields, np.transpose(POOLS), strict=True):
        record[f"outlook_track_{name}"] = "site", flags[chosen]
    of_region = counts[:, POOLS.index(Pool(all_year=False, nearby=True)), :, :, 0]
    for name, values in zip(COUNTS, of_region, strict=True):
        record[f"region_track_{name}"] = xr.DataArray(values, {"tercile": list(TERCILES), "band": list(BANDS)})
    return record


def _count(gave: np.ndarray, came: np.ndarray, year: np.ndarray) -> np.ndarray:
    """The `COUNTS` of each column. Outlooks of one year share their weather, so the years are counted too."""
    years = sum((gave[year == one].any(axis=0) for one in np.unique(year)), np.zeros(gave.shape[1], dtype=int))
    return np.array([gave.sum(axis=0), came.sum(axis=0), years])
