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
from sgl.forecast.tables import OUTLOOK, TRACK_COUNTS
from sgl.months import months_of

# With fewer, a wider pool is counted. The years matter, since one miss can count at nine cells in three months.
FEWEST_COUNTED = 20
FEWEST_YEARS = 8


class Pool(NamedTuple):
    all_year: bool
    nearby: bool

    def of(self, counts: np.ndarray, n_sites: int) -> np.ndarray:
        """From (issue, site): one column for all together, or a column for each of the first sites."""
        return counts.sum(axis=1, keepdims=True) if self.nearby else counts[:, :n_sites]


POOLS = (Pool(False, False), Pool(True, False), Pool(False, True), Pool(True, True))  # the most telling first


class Leans(NamedTuple):
    """Our hindcasts. `chances` are on (tercile, issue, site), and 0 where no tercile was `observed`."""

    chances: np.ndarray
    observed: np.ndarray

    @classmethod
    def of(cls, hindcasts: xr.Dataset) -> "Leans":
        observed = np.where(hindcasts["has_terciles"], observed_terciles(hindcasts.variables), np.nan)
        chances = [hindcasts[name].sel(model=OURS).to_numpy() for name in PROBABILITIES]
        return cls(np.where(np.isnan(observed), 0, chances), observed)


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

    counts = np.zeros((len(TRACK_COUNTS), len(POOLS), len(TERCILES), len(BANDS), n_sites), dtype=np.int32)
    bands = [band_of(chances).astype(np.int8) for chances in leans.chances]
    for tercile, band in np.ndindex(len(TERCILES), len(BANDS)):
        gave = bands[tercile] == band
        cases = (gave, gave & (leans.observed == tercile), np.where(gave, leans.chances[tercile], 0))
        for position, pool in enumerate(POOLS):
            rows = in_season | pool.all_year
            in_pool = [pool.of(values[rows], n_sites) for values in cases]
            counts[:, position, tercile, band] = _count(issues[rows] // 12, *in_pool)

    likeliest, chance = likeliest_tercile(results, OUTLOOK)
    sites = np.arange(n_sites)
    by_pool = counts[:, :, likeliest, band_of(chance), sites] * (band_of(chance) >= 0)
    n, _, years, _ = by_pool
    has_enough = (n >= FEWEST_COUNTED) & (years >= FEWEST_YEARS)
    chosen = np.where(has_enough.any(axis=0), has_enough.argmax(axis=0), n.argmax(axis=0))

    record = xr.Dataset(
        {f"outlook_track_{name}": ("site", of[chosen, sites]) for name, of in zip(TRACK_COUNTS, by_pool, strict=True)}
    )
    for name, flags in zip(Pool._fields, np.transpose(POOLS), strict=True):
        record[f"outlook_track_{name}"] = "site", flags[chosen]
    of_region = counts[:, POOLS.index(Pool(all_year=False, nearby=True)), :, :, 0]
    for name, values in zip(TRACK_COUNTS, of_region, strict=True):
        record[f"region_track_{name}"] = xr.DataArray(values, {"tercile": list(TERCILES), "band": list(BANDS)})
    return record


def _count(year: np.ndarray, gave: np.ndarray, came: np.ndarray, chances: np.ndarray) -> np.ndarray:
    """The `TRACK_COUNTS` of each column. Outlooks of one year share their weather, so the years are counted too."""
    n = gave.sum(axis=0)
    years = sum((gave[year == one].any(axis=0) for one in np.unique(year)), np.zeros(len(n), dtype=int))
    return np.array([n, came.sum(axis=0), years, np.round(100 * chances.sum(axis=0) / np.maximum(n, 1))])
