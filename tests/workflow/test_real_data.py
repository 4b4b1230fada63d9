import pandas as pd
import pytest
import xarray as xr

from tests.workflow.running import ROOT, snakemake, summary

pytestmark = pytest.mark.usefixtures("real_data")


def example(folder, name, *overrides):
    return snakemake(folder, "--configfile", ROOT / f"config/examples/{name}.yaml", "--config", *overrides)


def test_dakar(tmp_path):
    printed = example(tmp_path, "dakar-africa", "run=africa")
    folder = tmp_path / "results/africa/dakar"
    expected = {"lat": 15, "lon": 342.5, "n_samples": 814, "n_features": 1220, "lambda_index": 99, "simulated": False}
    assert summary(folder).items() >= expected.items()
    assert summary(folder)["validation_mse"] == pytest.approx(0.0123295, rel=1e-3)
    assert summary(folder)["max_gap"] <= 1e-8
    assert xr.load_dataset(folder / "cv.nc")["lambda"][:, 0].values == pytest.approx(315.602, rel=1e-3)
    row = xr.load_dataset(folder / "coefficients.nc")["coefficient"].sel(variable="air", lat=15)
    assert row.sel(lon=[340, 342.5, 345]).values == pytest.approx([0.698, float("nan"), 0.502], rel=1e-3, nan_ok=True)
    for words in ("15°N 17.5°W", "τ* =", "λ* =", "0.012329", "air at 15°N 20°W", "lower edge of the grid", str(folder)):
        assert words in printed


def test_darwin(tmp_path):
    example(tmp_path, "darwin", "forecast={leads: [3], refit_years: 16}", "stability={forecasts: false}")
    folder = tmp_path / "results/darwin/darwin"
    expected = {"lat": -12.5, "lon": 130, "n_samples": 737, "n_features": 11904, "tau": 0.2, "lambda_index": 81}
    assert summary(folder).items() >= expected.items()
    cv = xr.load_dataset(folder / "cv.nc").sel(tau=[0, 0.2, 1])
    assert cv["lambda"][:, 0].values == pytest.approx([274.154, 276.889, 384.476], rel=1e-3)
    assert cv["mse"].min("lambda_index").values == pytest.approx([0.001714, 0.00169533, 0.001939], rel=1e-3)
    skill = pd.read_csv(folder / "forecast/skill.csv", index_col="model")
    assert skill.msess["sgl"] > skill.msess["persistence"] > skill.msess["climatology"] == 0
    assert 0.75 < skill.coverage["sgl"] < 0.85


def test_three_grids_and_every_kind_of_target(tmp_path, real_data):
    sahel = "box: {south: 10, north: 20, west: -20, east: 10}"
    targets = [
        "{name: dakar, variable: air, lat: 14.7, lon: -17.4}",
        f"{{name: sahel, variable: precip, {sahel}, predictors: {{surface: sea, min_distance_km: 2000}}}}",
        f"{{name: rimini, variable: t2m, path: {real_data}/era5/old-layout.nc, lat: 44, lon: 12.5}}",
        f"{{name: station, series: {real_data}/series/SGDAKAR.txt}}",
    ]
    fit = "fit={taus: [0.5], n_lambdas: 12, delta: 1.5}"
    example(tmp_path, "dakar-mixed", f"targets=[{', '.join(targets)}]", fit, "stability={same_month: false}")
    folder = tmp_path / "results/dakar-mixed"
    sizes = xr.load_dataset(folder / "dakar/coefficients.nc")["coefficient"].notnull().sum("variable")
    assert set(sizes.values.flat) == {0, 1, 2, 3}
    assert summary(folder / "dakar")["validation_mse"] < 0.1
    assert pd.read_csv(folder / "sahel/predictors.csv").distance_km.min() > 2000
    assert summary(folder / "rimini")["strongest"][0]["lat"] > 35
    assert summary(folder / "station")["strongest"][0]["place"] == "15°N 17.5°W"
    assert summary(folder / "station")["n_samples"] < 240 < summary(folder / "dakar")["n_samples"] == 673
