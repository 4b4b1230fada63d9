"""Results in words."""

from pathlib import Path

import pytest

import sgl
from sgl.report.findings import Findings
from sgl.report.page import render_overview
from sgl.report.same_month import SameMonth
from sgl.report.series import SeriesOutlook
from sgl.targets.metadata import Metadata
from tests.forecast.regions import gauges, predict, rain_field, sea

SUMMARY = dict.fromkeys(["tau", "lambda", "max_gap", "lambda_index", "n_samples", "n_features"], 1)
SUMMARY |= {"target": "Darwin", "validation_mse": 0.2, "baseline_mse": 0.8, "n_active_groups": 3, "n_groups": 1200}
SUMMARY["strongest"] = [{"variable": "slp", "place": "0°N 0°E", "coefficient": -0.5, "distance_km": 1234.0}]
SUMMARY["warnings"] = []
ROW = {"issued": "2026-11", "lead": 2, "valid": "2027-01", "valid_end": "2027-03", "skilful": True}
ROW |= {"verdict": "Trust it.", "p_below": 0.1, "p_normal": 0.2, "p_above": 0.7}
ROW |= {"forecast": 3, "low": 2, "high": 4.5, "normal": 2.5, "to_mm": 90}
EVEN = {"p_below": 0.33, "p_normal": 0.31, "p_above": 0.36}
NAN = float("nan")
IN_KELVIN = {"forecast": 300.15, "low": 299.15, "high": 301.15, "normal": 299.65, "to_mm": NAN}


def test_the_analysis_in_words():
    for words in ("account for 75.0% of the variance", "3 of 1,200 cells", "slp at 0°N 0°E, 1,234 km away"):
        assert words in SameMonth.of(SUMMARY).in_words


@pytest.mark.parametrize(
    ("change", "units", "words"),
    [
        ({}, "mm/day", "likely to be wetter than normal: a 70% chance, against the usual 33%. Expect about 270 mm, "),
        ({}, "mm/day", "80% chance of 180 to 405 mm. The normal is 225 mm."),
        ({"skilful": False}, "mm/day", "expect the usual odds. The model leans wetter (70%), but"),
        ({"skilful": False, "n": 240, "season_n": 60}, "mm/day", "for this place and time of year have not shown"),
        ({"skilful": False, "told": True}, "mm/day", "2027 is likely to be wetter than normal: a 70% chance"),
        ({"p_normal": 0.07, "p_above": 0.83}, "mm/day", "an 83% chance"),
        ({"skilful": False, "told": True} | EVEN, "mm/day", "expect the usual odds: about a third each for drier,"),
        (EVEN, "mm/day", "no clear lean to drier or wetter"),
        (IN_KELVIN, "degK", "warmer than normal: a 70% chance, against the usual 33%. Expect about 27.0 °C"),
        ({"to_mm": NAN}, "K", "Expect about 3.0 °C"),  # an anomaly
        ({"to_mm": NAN}, None, "means of the months, not totals"),
        ({"to_mm": NAN}, "hPa", "higher than normal"),
        ({"forecast": NAN, "verdict": "No outlook: dry."}, "mm", "Jan–Mar 2027. No outlook: dry."),
    ],
)
def test_the_headline(change, units, words):
    assert words in SeriesOutlook.of(ROW | change, units=units).headline


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({}, "“wetter than normal” 60% or more here at this time of year, that came 17 times in 23. Those forecasts"),
        ({}, "gave 66% on average, and are from 9 years. Skill is proven over all seasons:"),
        ({"p_above": 0.9}, "9 years. This forecast is much bolder than they were."),
        ({"track_hits": 7}, "no more often than the usual one time in three"),
        ({"p_normal": 0.8, "p_above": 0.1, "skilful": False}, "has not been filled with averages"),
        ({"p_above": 0.594, "track_all_year": True}, "50 to 59% here, at any time of year, that came"),
        ({"skilful": False, "some_skill": True, "n": 240, "season_n": 60}, "There is some skill at this time of year:"),
        ({"skilful": False}, "No skill has been shown over all seasons:"),
        (
            {"track_n": 3, "track_hits": 1, "track_years": 1},
            "from 1 year. They are too few",
        ),
        ({"track_n": 0}, "It has never before given “wetter than normal” 60% or more here, so"),
    ],
)
def test_trust_is_told_in_counts(change, words):
    track = {
        "told": True,
        "track_n": 23,
        "track_hits": 17,
        "track_years": 9,
        "track_percent": 66,
        "n": 240,
        "season_n": 57,
    }
    trust = SeriesOutlook.of(ROW | track | change, units="mm/day").trust
    assert words in trust and "MSESS" not in trust


def test_no_outlook_gives_its_reason_and_no_number():
    outlook = SeriesOutlook.of(ROW | {"forecast": NAN, "verdict": "No outlook: why."}, units="mm")
    assert outlook.in_full == "2027-01 to 2027-03 (lead 2, issued 2026-11): No outlook: why."


def test_rain_is_told_as_a_total_with_what_was_asked_for_and_what_moves_it():
    parts = {"own past": 0.2, "sst": -0.7, "air": 0.001}
    line = SeriesOutlook.of(ROW | {"p_under_200mm": 0.62}, units="mm/day", contributions=parts).in_full
    assert "270 mm in all, 80% interval 180 to 405" in line
    assert line.endswith(
        "Under 200 mm in all: 62%. Trust it. The normal is 225, and is moved by sst -63, own past +18."
    )


def test_the_outlook_in_words():
    row = ROW | {"forecast": 1009.123, "low": 1008.21, "high": 1010.04, "to_mm": NAN}
    assert SeriesOutlook.of(row, units="hPa").in_full == (
        "2027-01 to 2027-03 (lead 2, issued 2026-11): 1009.1 hPa, 80% interval 1008.2 to 1010.0; "
        "below, near, above normal 10%, 20%, 70%. Trust it."
    )


def described(results):
    return " ".join(sgl.describe(results).split())


@pytest.mark.slow
def test_a_notebook_gets_the_words_for_a_series_a_region_and_an_analysis():
    mode, sst = sea()
    series = predict(sst, gauges(mode)["warmer"], leads=[1, 2], thresholds=[25])
    first = series.sel(lead=1)
    assert f"Jan 2005 is likely to be higher than normal: a {first.outlook_p_above:.0%} chance" in described(series)
    assert f"Under 25: {first.outlook_p_under.item():.0%}." in described(first)
    assert "(lead 2," in described(series) and "(lead 2," not in described(first)
    region = predict(sst, rain_field(mode))
    wet = region.outlook_p_above.where(region.outlook_p_above > 0.4)
    assert "wetter than normal at 4 of the 10 cells" in described(region)
    assert f"at most {wet.max():.0%}, against the usual 33%. It leans drier than normal at 3." in described(region)
    assert "skill is proven at 7 of the 10 cells" in described(region)
    assert "at 4 of the 7 cells that have shown" in described(predict(sst, rain_field(mode), mask="skilful"))

    found = sgl.analyse({"sst": sst}, {"variable": "sst", "lat": 0, "lon": 0}, taus=[1], n_lambdas=9, delta=2)
    assert f"draws on {found.n_active_groups} of 35 cells" in described(found)
    with pytest.raises(sgl.InputError, match="Pass it what sgl.predict"):
        sgl.describe(series["msess"])


def test_a_page_with_many_files_has_no_line_that_docutils_refuses():
    sources = [{"path": f"sst-{year}.nc", "sha256": 64 * "0"} for year in range(1850, 2026)]
    config = {"data": {"source": "files", "variables": []}, "targets": []}
    metadata = Metadata("Darwin", None, None, None, None, None, "1950-01", "2020-12", False, {"slp": "slp"})
    provenance = {"sources": sources, "versions": {}, "config": config}
    page = render_overview(
        "r", [Findings(metadata, same_month=SameMonth.of(SUMMARY), provenance=provenance)], {Path(): []}
    )
    assert page.count("sst-") == len(sources)
    assert max(map(len, page.splitlines())) < 10_000


@pytest.mark.slow
@pytest.mark.parametrize(
    ("chance", "words"), [(0.37, "no chance reaches 40% at any of the 2"), (0.4, "above normal at 2 of the 2")]
)
def test_a_region_leans_from_the_same_chance_as_a_series(chance, words):
    mode, sst = sea()
    results = predict(sst, gauges(mode)[["warmer", "colder"]])
    for name, value in {"below": 0.3, "normal": 0.7 - chance, "above": chance}.items():
        results[f"outlook_p_{name}"][:] = value
    assert words in described(results)
    with pytest.raises(sgl.InputError, match="not a whole result"):
        sgl.describe(results.sel(station="warmer"))
