"""The simulated planet, with every optional part switched on."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from PIL import Image

import sgl
from tests.workflow.running import jobs, report_page, snakemake, summary

ODD_NAME = "=São <b>$1 & $2"
CONFIG = {
    "run": "test",
    "data": {
        "source": "simulated",
        "resolution": 15,
        "start": 1970,
        "end": 2009,
        "variables": ["air", "pr_wtr", "uwnd"],
    },
    "targets": [
        {"name": "dakar", "variable": "air", "lat": 14.7, "lon": -17.4},
        {"name": ODD_NAME, "variable": "air", "box": {"south": -30, "north": 0, "west": 165, "east": -165}},
    ],
    "fit": {"taus": [0.5, 1], "n_lambdas": 15, "delta": 1.5},
    "forecast": {"leads": [1, 3], "quantiles": 0.5, "base_period": "1971-2000"},
    "stability": {"same_month": True, "resamples": 10},
    "experiments": {"preset": "small", "time_limit": 0.1},
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulated")
    (folder / "c.yaml").write_text(json.dumps(CONFIG, ensure_ascii=False), "utf-16")
    arguments = folder, "--config", "file=c.yaml"
    return folder / "results/test", arguments, snakemake(*arguments)


def odd_folder(run):
    (folder,) = run[0].glob("=São (b)-1 & -2-*")
    return folder


def strongest(path, name):
    values = abs(xr.load_dataset(path)[name])
    return {dim: values[dim][index].item() for dim, index in values.argmax(...).items()}


def test_the_planted_distant_predictor_is_found(run):
    folder = run[0] / "dakar"
    assert strongest(folder / "coefficients.nc", "coefficient") == {"variable": "uwnd", "lat": 0, "lon": 210}
    assert xr.load_dataset(folder / "stability.nc")["frequency"].sel(lat=0, lon=210) == 1


def test_the_planted_lagged_predictor_is_found_at_its_lead_and_place(run):
    folder = run[0] / "dakar/forecast"
    found = strongest(folder / "coefficients-lead-3.nc", "coefficient")
    assert found == {"months_back": 0, "variable": "pr_wtr", "lat": -30, "lon": 90}
    assert xr.load_dataset(folder / "stability-lead-3.nc")["frequency"].sel(lat=-30, lon=90) == 1
    skill = pd.read_csv(folder / "skill.csv").pivot(index="lead", columns="model", values="msess")
    gain = skill["sgl"] - skill["persistence"]
    assert gain[3] > 0.1 > gain[1]
    assert pd.read_csv(folder / "outlook.csv").valid.tolist() == ["2010-01", "2010-03"]
    assert re.search(r"Outlook for 2010-03 \(lead 3, issued 2009-12\).*Against 1971 to 2000.*moved by", run[2])
    assert jobs(run[2])["build_kernels"] == 1


def test_every_output_says_that_it_is_simulated(run):
    assert "SIMULATED" in run[2]
    assert summary(run[0] / "dakar")["simulated"] is True
    assert {xr.load_dataset(file).attrs["simulated"] for file in run[0].rglob("*.nc")} == {"true"}
    assert {label for file in run[0].rglob("*.csv") for label in pd.read_csv(file)["data"]} == {"simulated"}
    titles = [Image.open(file).text["Title"] for file in run[0].glob("[!_]*/**/*.png")]
    assert len(titles) == 20
    assert all(title.startswith("SIMULATED") for title in titles)


def test_the_report_is_whole_and_keeps_names_as_text(run):
    page = report_page(*run[1])
    assert ">=São &lt;b&gt;$1 &amp; $2</h2>" in page
    assert page.count('src="data:image/png') == page.count("src=") == page.count("<figcaption>") == 20
    checksum = summary(odd_folder(run))["provenance"]["sources"][0]["sha256"]
    for words in (
        "SIMULATED",
        "most strongly on uwnd at 0°N 150°W",
        '<a href="#target-1">',
        "largest duality gap",
        checksum,
    ):
        assert words in page


def test_experiments(run):
    printed = snakemake(run[1][0], "experiments", *run[1][1:])
    assert len(list(run[0].glob("_experiments/*.png"))) == 4
    times = pd.read_csv(run[0] / "_experiments/time_simulation.csv")
    assert (len(times), times.method.nunique()) == (24, 6)
    events = re.findall(r"localrule (\w+):.*?jobid: (\d+)|Finished jobid: (\d+)", printed, re.S)
    assert sum(rule == "time_method" for rule, _, _ in events) == 12
    running = {}
    for rule, started, finished in events:
        if started:
            running[started] = rule
        else:
            del running[finished]
        assert len(running) == 1 or "time_method" not in running.values()


@pytest.mark.parametrize("index", [0, 1])
def test_the_library_gives_the_workflows_numbers(run, index):
    folder = [run[0] / "dakar", odd_folder(run)][index]
    planet = xr.load_dataset(run[0] / "_shared/simulated-planet.nc")[CONFIG["data"]["variables"]]
    target = CONFIG["targets"][index]

    found = sgl.analyse(planet, target, **CONFIG["fit"], stability=CONFIG["stability"])
    for name in ("cv", "coefficients", "stability"):
        stored = xr.load_dataset(folder / f"{name}.nc")
        xr.testing.assert_allclose(found[list(stored)].drop_vars("title", errors="ignore"), stored, atol=1e-7)
    for key, value in summary(folder).items():
        if isinstance(value, int | float | str) and key != "format_version":
            assert found.attrs[key] == (pytest.approx(value, abs=1e-8) if isinstance(value, float) else value), key

    results = sgl.predict(planet, target, **CONFIG["forecast"], stability=CONFIG["stability"])
    hindcast = pd.read_csv(folder / "forecast/hindcast.csv", parse_dates=["issued"])
    for table, keys in (
        (hindcast, ["model", "lead", "issued"]),
        (pd.read_csv(folder / "forecast/skill.csv"), ["model", "lead"]),
    ):
        at_rows = results.sel({key: xr.DataArray(table[key].to_numpy(), dims="row") for key in keys})
        at_rows["q0.5"] = at_rows["forecast_quantile"].sel(quantile=0.5)
        for column in table.select_dtypes("number"):
            np.testing.assert_allclose(at_rows[column], table[column], rtol=1e-6, atol=1e-7)
    assert len(hindcast) == results["forecast"].count()
    outlook = pd.read_csv(folder / "forecast/outlook.csv")
    np.testing.assert_allclose(results["outlook_forecast"], outlook["forecast"], rtol=1e-6)
    assert results["verdict"].values.tolist() == outlook["verdict"].tolist()
    for name, file in (("coefficient", "coefficients"), ("frequency", "stability")):
        stored = xr.load_dataset(folder / f"forecast/{file}-lead-3.nc")[name]
        np.testing.assert_allclose(results[name].sel(lead=3), stored, atol=1e-7)
