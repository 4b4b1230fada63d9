"""The simulated planet, with every optional part switched on."""

import json
import re

import pandas as pd
import pytest
import xarray as xr
from PIL import Image

from tests.workflow.running import snakemake, summary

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
    "forecast": {"leads": [1, 3], "refit_years": 10, "taus": [0.8], "n_lambdas": 5, "delta": 1},
    "stability": {"same_month": True, "resamples": 10},
    "experiments": {"preset": "small", "time_limit": 1},
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulated")
    (folder / "c.yaml").write_text(json.dumps(CONFIG, ensure_ascii=False), "utf-16")
    arguments = folder, "--config", "file=c.yaml"
    return folder / "results/test", arguments, snakemake(*arguments)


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
    assert "Outlook for 2010-03 (lead 3, issued 2009-12)" in run[2]


def test_every_output_says_that_it_is_simulated(run):
    assert "SIMULATED" in run[2]
    assert summary(run[0] / "dakar")["simulated"] is True
    assert all(xr.load_dataset(file).attrs["simulated"] for file in run[0].rglob("*.nc"))
    assert all(set(pd.read_csv(file)["data"]) == {"simulated"} for file in run[0].rglob("*.csv"))
    titles = [Image.open(file).text["Title"] for file in run[0].glob("[!_]*/**/*.png")]
    assert len(titles) == 18
    assert all(title.startswith("SIMULATED") for title in titles)


def test_the_report_is_whole_and_keeps_names_as_text(run, tmp_path):
    snakemake(*run[1], "--report", tmp_path / "report.html", cores=())
    page = json.loads(re.search(r"var workflow_desc = (.*);", (tmp_path / "report.html").read_text("utf-8"))[1])
    assert "<h2>=São &lt;b&gt;$1 &amp; $2</h2>" in page
    assert page.count('src="data:image/png') == page.count("src=") == page.count("<figcaption>") == 18
    checksum = summary(run[0] / "=São (b)$1 & $2")["provenance"]["sources"][0]["sha256"]
    for words in (
        "SIMULATED",
        "most strongly on uwnd at 0°N 150°W",
        "Forecast MSESS by lead",
        "largest duality gap",
        checksum,
    ):
        assert words in page


def test_experiments(run):
    printed = snakemake(run[1][0], "experiments", *run[1][1:])
    assert len(list(run[0].glob("_experiments/*.png"))) == 4
    times = pd.read_csv(run[0] / "_experiments/time_simulation.csv")
    assert (len(times), times.method.nunique()) == (24, 6)
    running = set()
    for started, rule, finished in re.findall(r"(localrule (\w+):.*?jobid: \d+)|Finished jobid: (\d+)", printed, re.S):
        running = running | {(started.split()[-1], rule)} if started else {job for job in running if job[0] != finished}
        assert len(running) == 1 or all(rule != "time_method" for _, rule in running)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fitt": {}}, "unknown key 'fitt'. Did you mean 'fit'"),
        ({"data": {"source": "simulated", "resolution": 0.1}}, r"need .* GB.*Set data.resolution: "),
        ({"data": {"source": "simulated", "start": 2014}}, "only 22 months.*data.start"),
        ({"data": {"source": "simulated", "start": 2008}}, "need 12 years"),
        ({"data": {"source": "files", "variables": [{"name": "air", "path": "no.nc"}]}}, "No file matches no.nc"),
    ],
)
def test_mistakes_stop_the_run_before_any_work(tmp_path, change, message):
    (tmp_path / "c.yaml").write_text(json.dumps(CONFIG | change))
    assert re.search(message, snakemake(tmp_path, "--configfile", tmp_path / "c.yaml", succeeds=False))
    assert not (tmp_path / "results").exists()


def test_a_target_outside_the_grid_stops_the_run(run, tmp_path):
    xr.load_dataset(run[0] / "_shared/simulated-planet.nc").sel(lat=slice(30, 90)).to_netcdf("north.nc")
    data = {"source": "files", "variables": [{"name": "air", "path": "north.nc"}]}
    (tmp_path / "c.yaml").write_text(json.dumps(CONFIG | {"data": data}))
    printed = snakemake(tmp_path, "--configfile", tmp_path / "c.yaml", succeeds=False)
    assert "dakar: lat 14.7, lon -17.4 is outside the grid, which runs from 30°N" in printed
    assert not (tmp_path / "results").exists()
