"""The counts behind "that came 17 times in 23", against a count by hand."""

import numpy as np
import pytest
import xarray as xr

from sgl.forecast.verification.track_record import Tally, track_record
from sgl.months import first_days

ISSUES = 12 * 1990 + np.arange(240)
NAMES = ("p_below", "p_normal", "p_above")


def hindcasts(seed, boldness):
    """A site with a smaller concentration leans more often."""
    rng = np.random.default_rng(seed)
    chances = np.array([rng.dirichlet([one] * 3, len(ISSUES)) for one in boldness]).T
    dims = ("issued", "site")
    arrays = {name: (("model", *dims), values[None]) for name, values in zip(NAMES, chances, strict=True)}
    observed = np.where(rng.random(chances[0].shape) < 0.1, np.nan, rng.uniform(0, 3, chances[0].shape))
    arrays |= {"observed": (dims, observed), "has_terciles": (dims, rng.random(observed.shape) < 0.9)}
    arrays |= {"lower_tercile": (dims, np.ones(observed.shape)), "upper_tercile": (dims, np.full(observed.shape, 2))}
    return xr.Dataset(arrays, {"issued": first_days(ISSUES), "model": ["sgl"]})


def by_hand(everywhere, sites, months, tercile, band):
    cases = []
    for site in sites:
        one = everywhere.isel(site=site, model=0).to_dataframe()
        for row in one[one.has_terciles & one.observed.notna()].itertuples():
            if row.Index.month in months and round(100 * getattr(row, NAMES[tercile])) in band:
                cases.append((int(row.observed) == tercile, row.Index.year))
    return [len(cases), sum(came for came, _ in cases), len({year for _, year in cases})]


@pytest.mark.parametrize(
    ("outlook", "band", "boldness", "all_year", "nearby"),
    [
        ((0.1, 0.2, 0.7), range(60, 101), [0.5, 5], True, False),
        ((0.496, 0.304, 0.2), range(50, 60), [20, 1.5], False, True),
        ((0.3, 0.396, 0.304), range(40, 50), [300, 90], True, True),
    ],
)
def test_the_narrowest_pool_with_enough_cases_is_counted(outlook, band, boldness, all_year, nearby):
    own, around = hindcasts(0, boldness[:1]), hindcasts(1, boldness[1:] * 8)
    results = own.assign({f"outlook_{name}": ("site", [chance]) for name, chance in zip(NAMES, outlook, strict=True)})
    record = track_record([Tally.of(results.assign(outlook_issued=np.datetime64("2010-01-01", "s")), around)])
    assert (record["outlook_track_all_year"].item(), record["outlook_track_nearby"].item()) == (all_year, nearby)
    everywhere = xr.concat([own, around], "site")
    months = range(1, 13) if all_year else (12, 1, 2)
    expected = by_hand(everywhere, range(9 if nearby else 1), months, np.argmax(outlook), band)
    assert [record[f"outlook_track_{name}"].item() for name in ("n", "hits", "years")] == expected
    of_region = record.sel(tercile="below", band=40)
    counts = [of_region[f"region_track_{name}"].item() for name in ("n", "hits", "years")]
    assert counts == by_hand(everywhere, range(9), (12, 1, 2), 0, range(40, 50))


def test_this_time_of_year_comes_first_and_no_lean_has_no_record():
    results = hindcasts(0, [1, 1]).assign(outlook_issued=np.datetime64("2010-07-01", "s"))
    results["p_above"][:] = 0.65
    results = results.assign(
        {f"outlook_{name}": ("site", [c, 1 / 3]) for name, c in zip(NAMES, (0.1, 0.2, 0.7), strict=True)}
    )
    record = track_record([Tally.of(results)])
    assert record["outlook_track_n"].values.tolist() == [by_hand(results, [0], (6, 7, 8), 2, range(60, 101))[0], 0]
    assert not record["outlook_track_all_year"].any() and not record["outlook_track_nearby"].any()


def test_many_cases_from_a_few_years_are_not_enough():
    own, around = hindcasts(0, [300]), hindcasts(1, [300] * 8)
    around["p_above"][0, :48] = 0.7  # in four years
    results = own.assign({f"outlook_{name}": ("site", [c]) for name, c in zip(NAMES, (0.1, 0.2, 0.7), strict=True)})
    record = track_record([Tally.of(results.assign(outlook_issued=np.datetime64("2010-01-01", "s")), around)])
    assert record["region_track_n"].sel(tercile="above", band=60) >= 20
    assert record["outlook_track_all_year"] and record["outlook_track_years"] == 4
