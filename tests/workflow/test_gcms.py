"""A run with dynamical models and no observed predictors."""

import json

import pandas as pd
import pytest

import sgl
from tests.forecast.test_gcms import AIR, OCTOBER, model
from tests.workflow.running import snakemake

TARGET = {"name": "a", "variable": "air", "path": "air.nc", "lat": 5, "lon": 5}
GCMS = [{"name": "on time", "path": ["old.nc", "new.nc"]}, {"name": "late", "path": "late.nc"}]


def test_the_files_and_the_page_hold_the_librarys_numbers(tmp_path):
    AIR.to_netcdf("air.nc")
    for name, cube in {"old": model(1)[:-1], "new": model(1)[-1:], "late": model(2)[:-1]}.items():
        cube.rename("t").to_netcdf(f"{name}.nc")
    config = {"run": "r", "data": {"variables": [], "gcms": GCMS}, "targets": [TARGET], "forecast": OCTOBER}
    (tmp_path / "c.yaml").write_text(json.dumps(config))
    printed = snakemake(tmp_path, "--config", "file=c.yaml")

    results = sgl.predict({}, TARGET, gcms={gcm["name"]: gcm["path"] for gcm in GCMS}, **OCTOBER)
    outlook, skill, gcms = (pd.read_csv(f"results/r/a/forecast/{name}.csv") for name in ("outlook", "skill", "gcms"))
    assert outlook["forecast"].item() == pytest.approx(results["outlook_forecast"].item())
    assert skill["model"].tolist()[:3] == ["sgl", "statistical", "gcm_mean"]
    assert gcms["gcm"].tolist() == ["on time", "late"]
    page = (tmp_path / "results/r/report.html").read_text("utf-8")
    for text in (page, " ".join(printed.split())):
        assert "Left out of this outlook: late, as it has no start in 2010-09." in text
    assert "What the dynamical models say" in page
