"""How often a lean like the outlook's came true in the hindcasts, in counts that anyone can read."""

from collections.abc import Sequence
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


POOLS = (Pool(False, False), Pool(True, False), Pool(False, True), Pool(True, True))  # the most telling first


class Tally(NamedTuple):
    """What our hindcasts at some sites add to a track record. It is small, so a map can be counted block by block.

    The three sums are the cases in which a tercile's chance was in a band, the hits among them, and their chances.
    `by_issue` has them on (sum, tercile, band, issue), over all of these sites. `own` has the `TRACK_COUNTS` on
    (count, all year or not, site), for the `tercile` and the `band` of each site's outlook.
    """

    issues: np.ndarray
    in_season: np.ndarray
    by_issue: np.ndarray
    own: np.ndarray
    tercile: np.ndarray
    band: np.ndarray

    @classmethod
    def of(cls, results: xr.Dataset, neighbours: xr.Dataset | None = None) -> "Tally":
        """A point's `neighbours` count only in the sums over all sites."""
        issues = months_of(results["issued"])
        in_season = is_near(issues, int(months_of(results["outlook_issued"])))
        every = [_leans(hindcasts) for hindcasts in (results, neighbours) if hindcasts is not None]
        chances, came = (np.concatenate(arrays, axis=-1) for arrays in zip(*every, strict=True))
        bands = band_of(chances)

        by_issue = np.zeros((3, len(TERCILES), len(BANDS), len(issues)))
        for each in range(len(BANDS)):
            by_issue[:, :, each] = [cases.sum(axis=-1, dtype=float) for cases in _cases(bands == each, came, chances)]

        tercile, chance = likeliest_tercile(results, OUTLOOK)
        band = band_of(chance)
        of_outlook = (tercile, slice(None), np.arange(len(tercile)))
        cases = _cases(bands[of_outlook] == band[:, None], came[of_outlook], chances[of_outlook])
        own = [_count(issues, in_season | all_year, *cases) for all_year in (False, True)]
        return cls(issues, in_season, by_issue, np.stack(own, axis=1), tercile, band)


def track_record(tallies: Sequence[Tally]) -> xr.Dataset:
    """For each site: of the hindcasts that gave the outlook's tercile a chance in the same band, how many came true.

    They are counted in the first of the `POOLS` that has enough, or else in the largest. A region's other sites, or a
    point's neighbours, are `nearby`. `region_track_n` and its like count all sites at the outlook's time of year.
    """
    issues, in_season = tallies[0].issues, tallies[0].in_season
    by_issue = np.sum([tally.by_issue for tally in tallies], axis=0)
    of_all = np.stack([_count(issues, in_season | all_year, *by_issue) for all_year in (False, True)], axis=1)
    own = np.concatenate([tally.own for tally in tallies], axis=-1)
    tercile = np.concatenate([tally.tercile for tally in tallies])
    band = np.concatenate([tally.band for tally in tallies])

    by_pool = np.concatenate([own, of_all[:, :, tercile, band]], axis=1) * (band >= 0)
    n, _, years, _ = by_pool
    has_enough = (n >= FEWEST_COUNTED) & (years >= FEWEST_YEARS)
    chosen = np.where(has_enough.any(axis=0), has_enough.argmax(axis=0), n.argmax(axis=0))

    sites = np.arange(len(chosen))
    record = xr.Dataset(
        {f"outlook_track_{name}": ("site", of[chosen, sites]) for name, of in zip(TRACK_COUNTS, by_pool, strict=True)}
    )
    for name, flags in zip(Pool._fields, np.transpose(POOLS), strict=True):
        record[f"outlook_track_{name}"] = "site", flags[chosen]
    for name, values in zip(TRACK_COUNTS, of_all[:, 0], strict=True):
        record[f"region_track_{name}"] = xr.DataArray(values, {"tercile": list(TERCILES), "band": list(BANDS)})
    return record


def _leans(hindcasts: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """On (tercile, issue, site): our chances, which are 0 where no tercile was observed, and whether each came."""
    observed = np.where(hindcasts["has_terciles"], observed_terciles(hindcasts.variables), np.nan)
    chances = [hindcasts[name].sel(model=OURS).to_numpy() for name in PROBABILITIES]
    return np.where(np.isnan(observed), 0, chances), np.equal.outer(np.arange(len(TERCILES)), observed)


def _cases(gave: np.ndarray, came: np.ndarray, chances: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What the three sums of a `Tally` add up."""
    return gave, gave & came, gave * chances


def _count(issues: np.ndarray, is_counted: np.ndarray, *cases: np.ndarray) -> np.ndarray:
    """The `TRACK_COUNTS` along the last axis. Outlooks of one year share their weather, so years are counted too."""
    gave, came, chances = (values[..., is_counted] for values in cases)
    year = issues[is_counted] // 12
    n = gave.sum(axis=-1)
    years = np.count_nonzero(gave.astype(float) @ np.equal.outer(year, np.unique(year)), axis=-1)
    percent = np.round(100 * chances.sum(axis=-1, dtype=float) / np.maximum(n, 1))
    return np.array([n, came.sum(axis=-1), years, percent], dtype=np.int32)
