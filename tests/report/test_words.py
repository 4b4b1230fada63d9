from pathlib import Path

from sgl.report.findings import Findings
from sgl.report.page import render_overview

SUMMARY = {
    "target": "Darwin",
    "units": "hPa",
    "validation_mse": 0.2,
    "baseline_mse": 0.8,
    "n_active_groups": 3,
    "n_groups": 1200,
    "strongest": [{"variable": "slp", "place": "0°N 0°E", "coefficient": -0.5, "distance_km": 1234.0}],
}
OUTLOOK = {"issued": "2020-05", "valid": "2020-07", "valid_end": "2020-09", "lead": "2", "verdict": "Trust it."}
OUTLOOK |= {"forecast": "1009.123", "low": "1008.21", "high": "1010.04"}
OUTLOOK |= {"p_below": "0.6", "p_normal": "0.3", "p_above": "0.1"}
FINDINGS = Findings(Path(), SUMMARY, {}, [], [], [OUTLOOK])


def test_the_analysis_in_words():
    for words in ("account for 75.0% of the variance", "3 of 1,200 cells", "slp at 0°N 0°E, 1,234 km away"):
        assert words in FINDINGS.in_words


def test_no_outlook_gives_its_reason_and_no_number():
    row = OUTLOOK | {"forecast": "", "low": "", "high": "", "verdict": "No outlook: why."}
    lines = Findings(Path(), SUMMARY, {}, [], [], [row]).outlook_in_words()
    assert lines == ["2020-07 to 2020-09 (lead 2, issued 2020-05): No outlook: why."]


def test_rain_is_told_as_a_total_with_what_was_asked_for_and_what_moves_it():
    row = OUTLOOK | {
        "forecast": "2",
        "low": "1",
        "high": "3.5",
        "normal": "2.5",
        "to_mm": "92",
        "p_under_200mm": "0.62",
    }
    parts = [
        {"lead": "2", "predictor": name, "contribution": x} for name, x in (("sst", "-0.75"), ("own past", "0.25"))
    ]
    (line,) = Findings(Path(), SUMMARY, {}, [], [], [row], parts).outlook_in_words()
    assert "184 mm in all, 80% interval 92 to 322" in line
    assert line.endswith(
        "Under 200 mm in all: 62%. Trust it. The normal is 230, and is moved by sst -69, own past +23."
    )


def test_the_outlook_in_words():
    assert FINDINGS.outlook_in_words() == [
        "2020-07 to 2020-09 (lead 2, issued 2020-05): 1009.1 hPa, 80% interval 1008.2 to 1010.0; "
        "below, near, above normal 60%, 30%, 10%. Trust it."
    ]


def test_a_page_with_many_files_has_no_line_that_docutils_refuses():
    sources = [{"path": f"sst-{year}.nc", "sha256": 64 * "0"} for year in range(1850, 2026)]
    numbers = dict.fromkeys(["tau", "lambda", "max_gap"], 0.5)
    unplaced = dict.fromkeys(["lat", "lon", "box", "variable", "start", "end", "simulated"])
    summary = SUMMARY | numbers | unplaced | {"warnings": [], "variables": {"slp": "slp"}}
    summary["provenance"] = {"sources": sources, "versions": {}}
    page = render_overview(
        "r",
        [Findings(Path(), summary, {"data": {"source": "files", "variables": []}, "targets": []}, [], [], [])],
        {Path(): []},
    )
    assert page.count("sst-") == len(sources)
    assert max(map(len, page.splitlines())) < 10_000
