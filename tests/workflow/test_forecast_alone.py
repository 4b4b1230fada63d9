"""Forecasts whose predictors allow no same-month analysis, and what a further question costs."""

import json
from pathlib import Path

import pandas as pd

import sgl
from tests.workflow.running import jobs, snakemake, summary

EVERYWHERE = {"name": "t", "variable": "air", "box": {"south": -90, "north": 90, "west": -180, "east": 180}}
CONFIG = {
    "data": {
        "source": "files",
        "variables": [{"name": "air", "path": "air.nc"}, {"name": "late", "series": "late.csv"}],
    },
    "targets": [EVERYWHERE],
    "fit": {"taus": [0.5], "n_lambdas": 3},
    "forecast": {"leads": [1], "refit_years": 9},
    "stability": {"forecasts": False},
}


def run(config, *arguments, **expected):
    Path("c.yaml").write_text(json.dumps(config))
    return snakemake(Path.cwd(), *arguments, "--configfile", "c.yaml", **expected)


def test_a_forecast_needs_no_analysis_and_a_new_question_refits_nothing():
    """The target is all of the field, and the index lacks a quarter of its months."""
    planet = sgl.simulated_planet(start=1991, end=2010, resolution=60)
    planet[["air"]].to_netcdf("air.nc")
    index = planet["uwnd"][:, 1, 1].to_series()
    index.iloc[100:160] = None
    index.to_csv("late.csv")

    printed = run(CONFIG)
    folder = Path("results/default/t")
    assert pd.read_csv(folder / "forecast/outlook.csv")["forecast"].notna().all()
    assert summary(folder)["n_features"] == 0
    assert "In the same-month analysis: late is constant or too gappy" in printed
    for words in (printed, Path("results/default/report.html").read_text("utf-8")):
        assert "There is no same-month analysis for t" in words and "λ* =" not in words

    asked = {"forecast": CONFIG["forecast"] | {"quantiles": [0.2], "base_period": "1991-2010", "mask": "skilful"}}
    asked["targets"] = [EVERYWHERE | {"thresholds": [10]}]
    assert set(jobs(run(CONFIG | asked, "--dry-run"))) == {"verify_forecasts", "draw_forecasts", "write_report"}

    (folder / "_work/paths.npz").unlink()
    alone = run(CONFIG | {"forecast": None}, str(folder / "_work/paths.npz"), succeeds=False)
    assert "Error: late is constant or too gappy" in alone
