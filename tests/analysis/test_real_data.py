"""The example configs on real data, against values that independent solvers give."""

from pathlib import Path

import pytest

import sgl
from sgl.config.data import Data
from sgl.data.sources import Download
from sgl.download.fetching import fetch
from sgl.preprocessing.maps import predictor_table
from sgl.report.terminal import closing_words
from sgl.run.configuration import Given, resolve
from sgl.run.paths import Paths
from sgl.run.plan import Plan
from sgl.run.provenance import provenance
from sgl.run.storage.analysis import save_analysis
from sgl.run.storage.findings import stored_findings
from tests.mirror import Answer, mirror

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.usefixtures("real_data")


def example(name, served):
    """An example's config and its predictors, downloaded from a mirror that has real files under NOAA's names."""
    config, _ = resolve(Given(ROOT, command_line_keys={"file": f"config/examples/{name}.yaml"}))
    with mirror(served) as (url, _):
        for download in Paths(config).downloads:
            fetch(download, Data(mirrors={download.source: url}))
    variables = Plan(config).variables.values()
    return config, {
        one.key: sgl.open_field(one.path, start=config.data.start, end=config.data.end) for one in variables
    }


def test_dakar(real_data):
    config, fields = example("dakar-africa", real_data / "ncep-africa")
    found = sgl.analyse(fields, config.targets[0].plain(), **config.fit.plain())
    expected = {"lat": 15, "lon": 342.5, "n_samples": 814, "n_features": 1220, "lambda_index": 99, "simulated": False}
    assert found.attrs.items() >= expected.items()
    assert found.attrs["validation_mse"] == pytest.approx(0.0123295, rel=1e-3)
    assert found.attrs["max_gap"] <= 1e-8
    assert found["lambda"][:, 0].values == pytest.approx(315.602, rel=1e-3)
    row = found["coefficient"].sel(variable="air", lat=15)
    assert row.sel(lon=[340, 342.5, 345]).values == pytest.approx([0.698, float("nan"), 0.502], rel=1e-3, nan_ok=True)

    folder = Path("results/dakar-africa/dakar").resolve()
    names = {"cv": "cv.nc", "coefficients": "coefficients.nc", "predictors": "a.csv", "summary": "summary.json"}
    save_analysis({key: str(folder / name) for key, name in names.items()}, found, provenance(config, []))
    printed = closing_words(stored_findings(Plan(config), check_files=False), "report.html")
    for words in ("15°N 17.5°W", "τ* =", "λ* =", "0.012329", "air at 15°N 20°W", "lower edge of the grid", str(folder)):
        assert words in printed
    assert "SIMULATED" not in printed


def test_darwin(real_data):
    config, fields = example("darwin", real_data / "ncep-pacific")
    found = sgl.analyse(fields, config.targets[0].plain())
    expected = {"lat": -12.5, "lon": 130, "n_samples": 737, "n_features": 11904, "tau": 0.2, "lambda_index": 81}
    assert found.attrs.items() >= expected.items()
    cv = found.sel(tau=[0, 0.2, 1])
    assert cv["lambda"][:, 0].values == pytest.approx([274.154, 276.889, 384.476], rel=1e-3)
    assert cv["mse"].min("lambda_index").values == pytest.approx([0.001714, 0.00169533, 0.001939], rel=1e-3)

    skill = sgl.predict(fields, config.targets[0].plain(), leads=[3], refit_years=16).sel(lead=3)
    msess = skill["msess"].to_series()
    assert msess["sgl"] > msess["persistence"] > msess["climatology"] == 0
    assert 0.75 < skill["coverage"].sel(model="sgl") < 0.87
    pressure = skill["pattern"].sel(variable="slp")
    assert pressure.sel(lat=-12.5, lon=130) > 0.5 > -0.4 > pressure.sel(lat=-17.5, lon=210)  # Darwin against Tahiti


def test_a_real_file_of_psl_passes_as_a_source(real_data):
    with mirror(Path(), [Answer(body=(real_data / "cmap-indo-pacific.nc").read_bytes())]) as (url, _):
        fetch(Download("cmap", "precip"), Data(mirrors={"cmap": url}))
    assert sgl.open_field("resources/cmap/precip.mon.mean.nc").shape == (528, 16, 104)


def test_three_grids_and_every_kind_of_target(real_data):
    paths = {"air": "ncep-africa/air.mon.mean.nc", "precip": "gpcc-africa-precip.nc", "sst": "ersst/*.nc"}
    fields = {name: sgl.open_field(real_data / path, name) for name, path in paths.items()}

    def analyse(**target):
        found = sgl.analyse(fields, target, taus=[0.5], n_lambdas=12, delta=1.5)
        return found, predictor_table(found, found.attrs.get("lat"), found.attrs.get("lon"))

    dakar, _ = analyse(variable="air", lat=14.7, lon=-17.4)
    assert set(dakar["coefficient"].notnull().sum("variable").values.flat) == {0, 1, 2, 3}
    assert dakar.attrs["validation_mse"] < 0.1
    box = {"south": 10, "north": 20, "west": -20, "east": 10}
    _, sahel = analyse(variable="precip", box=box, predictors={"surface": "sea", "min_distance_km": 2000})
    assert sahel.distance_km.min() > 2000
    _, rimini = analyse(variable="t2m", path=real_data / "era5/old-layout.nc", lat=44, lon=12.5)
    assert rimini.lat.iloc[0] > 35
    station, strongest = analyse(series=real_data / "series/SGDAKAR.txt")
    assert strongest.place.iloc[0] == "15°N 17.5°W"
    assert station.attrs["n_samples"] < 240 < dakar.attrs["n_samples"] == 673
