"""The tutorial's country, as it is written, against one server that stands in for three. A month then passes."""

import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from benchmarks.noaa_layout import write
from tests.fine_sources import chirps_file, nmme_file, write_geotiff, write_nmme
from tests.mirror import mirror
from tests.stand_ins import live_sources
from tests.workflow.running import COUNTRY_SECTION, sgl, tutorial_commands

THIS_MONTH = pd.Period.now("M")
MONTHS = pd.period_range(end=THIS_MONTH + 3, periods=12 * 18, freq="M")
# Only the dynamical models know it.
WETNESS = pd.Series(np.random.default_rng(0).standard_normal(len(MONTHS)), MONTHS)
SEA = live_sources(str(THIS_MONTH - 1))["ersst/sst.mnmean.nc"]


def publish_rain(folder, months):
    for month in months:
        blocks = np.random.default_rng(month.ordinal).standard_normal((11, 9))
        rain = 100 * np.exp(0.3 * WETNESS[month] + 0.1 * blocks).repeat(20, 0).repeat(20, 1)
        write_geotiff(chirps_file(folder, month), rain.astype("f4"), west=33, north=6)


def publish_models(folder, issue, models):
    for number, model in enumerate(models):
        for start in (month for month in MONTHS if month.month == issue.month and month <= issue):
            noise = np.random.default_rng([number, start.ordinal]).standard_normal((3, 13, 11))
            rain = 3e-5 * np.exp(0.3 * WETNESS[start : start + 2].to_numpy()[:, None, None] + 0.05 * noise)
            write_nmme(nmme_file(folder, issue, model, start.year), rain, np.arange(6, -7, -1), np.arange(32, 43))


@pytest.fixture(scope="module")
def followed(tmp_path_factory):
    """At first it is last month. Then comes an update before the models are out, and one after."""
    folder = tmp_path_factory.mktemp("country")
    served = folder / "served"
    write(SEA.isel(time=slice(-1)), served / "ersst/sst.mnmean.nc")
    publish_rain(served / "chirps", MONTHS[MONTHS <= THIS_MONTH - 2])
    publish_models(served / "nmme", THIS_MONTH - 1, ["CFSv2", "SPEAR"])

    forecast, (_, project), update, run = tutorial_commands(COUNTRY_SECTION)
    project = folder / project
    printed = {}
    with mirror(served) as (url, asked):
        mirrors = {source: [f"{url}{source}/"] for source in ("ersst", "chirps", "nmme")}
        keys = {"data": {"mirrors": mirrors, "mirror_pause": 0}, "forecast": {"leads": [1], "refit_years": 10}}
        (folder / "more.yaml").write_text(json.dumps(keys))
        printed["forecast"] = sgl(folder, [*forecast[1:], "--configfile", "more.yaml"])
        n_asked = len(asked)
        printed["again"] = sgl(project, run[1:])
        assert len(asked) == n_asked

        write(SEA, served / "ersst/sst.mnmean.nc")
        printed["early"] = sgl(project, update[1:])
        publish_rain(served / "chirps", [THIS_MONTH - 1])
        publish_models(served / "nmme", THIS_MONTH, ["CFSv2"])
        printed["update"] = sgl(project, update[1:])
        printed["run"] = sgl(project, run[1:])
        printed["sources"] = sgl(project, ["sources", "--check", *mirrors])
    return SimpleNamespace(project=project, **{name: " ".join(text.split()) for name, text in printed.items()})


def test_the_first_command_says_its_cost_and_then_the_outlook(followed):
    order = [
        "Place: Kenya, the whole country",
        "Rain in Kenya as a whole:",
        "The 2 dynamical models",
        "Rain in Kenya, cell by cell:",
        "is coarsened to 0.25°",
    ]
    assert sorted(order, key=followed.forecast.index) == order
    for cost in ("To fetch: 211 months of CHIRPS v3 in 5S-6N-33E-42E", "files of 2 NMME models"):
        assert followed.forecast.index(cost) < followed.forecast.index(order[1])
    assert "SIMULATED" in followed.forecast and "This outlook is statistical" not in followed.forecast
    assert "| 1/1 steps" in followed.again  # nothing was to be done


def test_the_models_meet_the_right_season(followed):
    outlook = pd.read_csv(followed.project / "results/seasonal/kenya-rain-mean/forecast/gcms.csv").set_index("gcm")
    assert outlook.loc["nmme CFSv2", "correlation"] > 0.9
    skill = xr.load_dataset(followed.project / "results/seasonal/kenya-rain/forecast/skill.nc")
    in_season = skill["season_msess"].sel(month=THIS_MONTH.month).mean(["lat", "lon", "lead"])
    assert in_season.sel(model="sgl") > in_season.sel(model="statistical") + 0.05


def test_an_update_says_what_it_waits_for(followed):
    waiting = followed.early.partition("Still waiting for:")[2]
    assert f"chirps, for {(THIS_MONTH - 1).strftime('%b %Y')}." in waiting
    assert f"about 15 {THIS_MONTH.strftime('%b %Y')}" in waiting
    assert f"nmme, from {THIS_MONTH.strftime('%b %Y')}." in waiting and "about 9 " in waiting
    assert "nmme prate: updated, with CFSv2 from" in followed.update
    assert "chirps," not in followed.update.partition("Still waiting for:")[2]


def test_next_month_is_issued_without_the_model_that_retired(followed):
    kept = [pd.read_csv(file) for file in sorted(followed.project.glob("outlooks/seasonal/kenya-rain-mean/*.csv"))]
    assert [(one["issued"][0], one["inputs"][0]) for one in kept] == [
        (str(THIS_MONTH - 2), "observations, nmme CFSv2, nmme SPEAR"),
        (str(THIS_MONTH - 1), "observations, nmme CFSv2"),
    ]
    page = (followed.project / "results/seasonal/report.html").read_text("utf-8")
    assert all(words in page for words in ("or it has retired", "NOAA CPC", "Climate Hazards Center", "Natural Earth"))


def test_the_sources_are_listed_and_checked(followed):
    for words in (
        f"precip in 5S-6N-33E-42E: data to {THIS_MONTH - 1}",
        f"up to {THIS_MONTH}",
        "sst.mnmean.nc: NetCDF 4 of",
        "a listing of 212 months",
        "a listing of 2 issues",
    ):
        assert words in followed.sources
