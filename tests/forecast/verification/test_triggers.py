"""The table of triggers, counted again from the hindcasts one year at a time."""

import numpy as np
import pytest
from scipy.stats import binomtest

import sgl
from tests.forecast.regions import WETTER, predict, rain_field, sea
from tests.forecast.zoned import KEYS, zoned


def chance_and_outcome(case, event, prefix=""):
    def of(name):
        return case[prefix + name].item()

    observed = case["observed"].item() if not prefix else np.nan
    side, _, fixed = event.partition("_f")
    suffix = "_fixed" * bool(fixed)
    if side == "below":
        return of(f"p_below{suffix}"), observed < of(f"lower_tercile{suffix}")
    if side == "above":
        return of(f"p_above{suffix}"), observed > of(f"upper_tercile{suffix}")
    if event == "lowest_fifth":
        return of("p_lowest_fifth"), observed < of("lowest_fifth")
    return case[f"{prefix}p_under"].sel(threshold=event).item(), observed < float(event.removesuffix("mm"))


@pytest.mark.slow
@pytest.mark.parametrize(("zone", "lead"), [("Drier", 1), ("Both", 6)])
def test_the_counts_are_those_of_the_outlooks_own_season(zone, lead):
    results = zoned().sel(zone=zone, lead=lead, model="sgl")
    table = sgl.triggers(zoned()).query("zone == @zone and lead == @lead")
    assert table["level"].unique().tolist() == [0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7]
    assert set(table["event"]) == {"below", "above", "below_fixed", "above_fixed", "lowest_fifth", "90mm", "110"}
    in_season = results.isel(issued=(results["valid"].dt.month == results["outlook_valid"].dt.month).values)
    cases = [case for _, case in in_season.groupby("issued") if case["observed"].notnull().item()]

    for event, rows in table.groupby("event"):
        years = {case["valid"].dt.year.item(): chance_and_outcome(case, event) for case in cases}
        now, _ = chance_and_outcome(results, event, "outlook_")
        for row in rows.itertuples():
            fired = [year for year, (chance, _) in years.items() if chance >= row.level]
            came = [year for year, (_, happened) in years.items() if happened]
            hits = len(set(fired) & set(came))
            assert (row.hits, row.false_alarms, row.misses) == (hits, len(fired) - hits, len(came) - hits)
            assert (row.n, row.fired_years) == (len(years), " ".join(map(str, fired)))
            assert (row.chance_now, row.fires_now) == (now, now >= row.level)
    assert table[["hits", "false_alarms", "misses"]].sum().all()


@pytest.mark.slow
def test_the_rates_have_exact_intervals():
    for row in sgl.triggers(zoned()).drop_duplicates(["hits", "false_alarms", "misses"]).to_dict("records"):
        hits, alarms, misses = row["hits"], row["false_alarms"], row["misses"]
        counts = {
            "fired_rate": (hits + alarms, row["n"]),
            "hit_rate": (hits, hits + misses),
            "miss_rate": (misses, hits + misses),
            "false_alarm_ratio": (alarms, hits + alarms),
            "false_alarm_rate": (alarms, row["n"] - hits - misses),
        }
        for name, (some, total) in counts.items():
            expected = [some / total, *binomtest(some, total).proportion_ci()] if total else [np.nan] * 3
            np.testing.assert_allclose([row[name], row[f"{name}_low"], row[f"{name}_high"]], expected, atol=1e-9)


@pytest.mark.slow
def test_the_lowest_fifth_has_a_fifth_in_a_normal_year():
    results = zoned().sel(zone="Wetter")
    np.testing.assert_allclose(results["p_lowest_fifth"].sel(model="climatology", lead=1), 0.2, atol=1e-5)
    np.testing.assert_allclose(results["outlook_normal_percentile"].sel(percent=20), results["outlook_lowest_fifth"])
    np.testing.assert_allclose(results["outlook_percentile"].sel(percent=10), results["outlook_low"])


def test_a_dry_season_neither_fires_nor_counts():
    table = sgl.triggers(zoned()).query("zone == 'Dry in winter'")
    dry, wet = table.query("lead == 1"), table.query("lead == 6")
    assert dry[["chance_now", "fires_now"]].isna().all(axis=None) and not dry["n"].any()
    assert wet["n"].all()
    assert zoned()["dry"].sel(zone="Dry in winter", lead=1, issued="2000-12").all()
    assert sgl.triggers(zoned().sel(zone="Dry in winter")).equals(table.reset_index(drop=True))


def test_a_zone_gets_the_chance_of_its_own_total():
    """Its two cells lean opposite ways, each nearly for sure. The mean of their chances leaves no room for normal."""
    results = zoned().sel(lead=1)
    assert results["outlook_p_above"].sel(zone="Wetter") > 0.8 < results["outlook_p_below"].sel(zone="Drier")
    assert results["outlook_p_normal"].sel(zone="Both") > 0.2
    assert results.attrs["left_out"] == "At sea: it has no data"


@pytest.mark.slow
def test_a_series_has_triggers_and_a_field_has_none():
    mode, sst = sea()
    rain = rain_field(mode)
    table = sgl.triggers(predict(sst, rain.sel(WETTER), thresholds=KEYS["thresholds"]).sel(lead=1))
    assert len(table) == 5 * 9
    assert table.query("event == 'above'")["fires_now"].all()
    with pytest.raises(sgl.InputError, match="make it a zone"):
        sgl.triggers(predict(sst, rain[:, :1, :2]))
