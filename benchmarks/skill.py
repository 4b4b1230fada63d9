"""The manual's tables of skill, from a folder of the real files that docs/data.md lists.

Every score is the product's own, and so is measured against the product's own climatology.
"""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats
from tqdm import tqdm

import sgl
from sgl.forecast.tables import hindcast_table, sites_of

Keys = dict[str, Any]

FIELDS = {
    "slp": ("ncep-pacific/slp.mon.mean.nc", "slp"),
    "uwnd": ("ncep-pacific/uwnd.mon.mean.nc", "uwnd"),
    "vwnd": ("ncep-pacific/vwnd.mon.mean.nc", "vwnd"),
    "air": ("ncep-africa/air.mon.mean.nc", "air"),
    "sst": ("ersst/*.nc", "sst"),
    "long sst": ("ersst5-40-modes.nc", "sst"),
    "gpcc": ("gpcc-africa-precip.nc", "precip"),
    "cmap": ("cmap-indo-pacific.nc", "precip"),
}
PACIFIC_AIR = ("slp", "uwnd", "vwnd")
OCEAN_INDICES = ("Nino34", "WWV", "NPMM", "SPMM", "IOB", "IOD", "SIOD", "TNA", "ATL3", "SASD")


class Group(NamedTuple):
    """Targets that share their predictors, and their other arguments to `sgl.predict`."""

    predictors: tuple[str, ...]
    settings: Keys
    targets: dict[str, Keys]


def _cell(field: str, lat: float, lon: float) -> Keys:
    path, variable = FIELDS[field]
    return {"path": path, "variable": variable, "lat": lat, "lon": lon}


def _area(field: str, south: float, north: float, west: float, east: float, kind: str = "box") -> Keys:
    path, variable = FIELDS[field]
    return {"path": path, "variable": variable, kind: {"south": south, "north": north, "west": west, "east": east}}


SERIES = {
    "pacific": Group(
        PACIFIC_AIR,
        {"leads": [1, 6]},
        {
            "darwin": _cell("slp", -12.5, 130),
            "guam": _cell("slp", 12.5, 145),
            "honolulu": _cell("slp", 22.5, 202.5),
            "aleutians": _cell("slp", 52.5, 185),
            "dateline_wind": _area("uwnd", -5, 5, 160, 200),
        },
    ),
    "ocean": Group(
        (*PACIFIC_AIR, "sst"),
        {"leads": [3, 9]},
        {
            "nino34": _area("sst", -5, 5, 190, 240),
            "nino12": _area("sst", -10, 0, 270, 280),
            "north_atlantic": _area("sst", 5, 25, 302, 345),
            "sumatra": _area("sst", -10, 0, 90, 110),
        },
    ),
    "africa-air": Group(
        ("air", "sst"),
        {"leads": [1, 6]},
        {
            "dakar": _cell("air", 15, 342.5),
            "lagos": _cell("air", 7.5, 2.5),
            "nairobi": _cell("air", -2.5, 37.5),
            "harare": _cell("air", -17.5, 30),
        },
    ),
    "africa-rain": Group(
        ("sst",),
        {"leads": [1, 3], "season": 3, "end": "2016-01"},
        {
            "sahel": _area("gpcc", 10, 20, -20, 10) | {"units": "mm"},
            "east": _area("gpcc", -5, 5, 35, 45) | {"units": "mm"},
            "south": _area("gpcc", -27.5, -15, 20, 35) | {"units": "mm"},
            "guinea_coast": _area("gpcc", 5, 10, -10, 7.5) | {"units": "mm"},
        },
    ),
    "tropical-rain": Group(
        ("sst",),
        {"leads": [1, 3], "season": 3, "start": "1981-11"},
        {
            "java": _area("cmap", -10, -5, 105, 120),
            "north_australia": _area("cmap", -20, -12.5, 125, 145),
            "south_india": _area("cmap", 7.5, 15, 75, 80),
        },
    ),
}
TOWNS = {
    "tropical rain": Group(
        ("long sst",),
        {},
        {
            "manila": _cell("cmap", 13.75, 121.25),
            "jakarta": _cell("cmap", -6.25, 106.25),
            "darwin": _cell("cmap", -11.25, 131.25),
            "colombo": _cell("cmap", 6.25, 78.75),
            "chennai": _cell("cmap", 13.75, 81.25),
            "nairobi": _cell("cmap", -1.25, 36.25),
            "guayaquil": _cell("cmap", -1.25, 281.25),
            "bogota": _cell("cmap", 3.75, 286.25),
            "suva": _cell("cmap", -18.75, 178.75),
        },
    ),
    "african rain": Group(
        ("sst",),
        {"end": "2016-01"},
        {
            "nairobi": _cell("gpcc", -1.25, 36.25) | {"units": "mm"},
            "addis ababa": _cell("gpcc", 8.75, 38.75) | {"units": "mm"},
            "harare": _cell("gpcc", -18.75, 31.25) | {"units": "mm"},
            "lagos": _cell("gpcc", 6.25, 3.75) | {"units": "mm"},
            "bamako": _cell("gpcc", 13.75, 351.25) | {"units": "mm"},
        },
    ),
    "african air": Group(
        ("sst",),
        {"end": "2016-01"},
        {"nairobi": _cell("air", -2.5, 37.5), "dakar": _cell("air", 15, 342.5), "harare": _cell("air", -17.5, 30)},
    ),
}
NEXT_SEASON = {"leads": [1], "season": 3}
NOISE_SEEDS = 5
BOLD = 0.45
REGIONS = (
    Group(("sst",), {"season": 3, "start": "1981-11"}, {"maritime rain": _area("cmap", -15, 15, 95, 150, "field")}),
    Group(("air", "sst"), {}, {"african air": _area("air", -35, 37.5, -17.5, 52.5, "field")}),
    Group(("sst",), {"season": 3, "end": "2016-01"}, {"african rain": _area("gpcc", -35, 37.5, -17.5, 52.5, "field")}),
    Group(
        ("sst",),
        {"season": 3, "start": "1975-01"},
        {"colombian gauges": {"stations": "colombia/rain.csv", "positions": "colombia/stations.csv", "units": "mm"}},
    ),
)


def tables(folder: Path, plume: Path | None) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each table with its name. The one for El Niño needs the `plume` of forecasts that were really issued."""
    rows = pd.DataFrame(series_rows(folder))
    scores = rows.drop(columns=["target", "lead"]).set_index("group")
    means = scores.groupby("group", sort=False).mean()
    means.loc["all rows"] = scores.mean()
    yield "series", rows
    yield "means", means.reset_index()
    yield from towns(folder)
    yield "noise", pd.DataFrame(noise_rows(folder))
    yield "regions", pd.DataFrame(region_rows(folder))
    if plume:
        yield "el-nino", el_nino(folder, plume)


def series_rows(folder: Path) -> Iterator[Keys]:
    for group_name, group in SERIES.items():
        predictors = _open(folder, group.predictors)
        for name, keys in tqdm(group.targets.items(), group_name, unit="target", disable=None):
            default = _predict(folder, predictors, keys, group.settings)
            sparse = _predict(folder, predictors, keys, group.settings | {"model": "sparse"})
            for lead in default["lead"].values:
                at_lead = default.sel(lead=lead)
                msess = at_lead["msess"].to_series()
                # The sparse model has a climatology of its own, against which its score could not be compared.
                error_ratio = sparse["rmse"].sel(lead=lead, model="sgl") / at_lead["rmse"].sel(model="climatology")
                yield {
                    "group": group_name,
                    "target": name,
                    "lead": lead,
                    "msess": msess["sgl"],
                    "ridge": msess["ridge"],
                    "pcr": msess["pcr"],
                    "sparse": 1 - float(error_ratio) ** 2,
                    "coverage": float(at_lead["coverage"].sel(model="sgl")),
                }


def towns(folder: Path) -> Iterator[tuple[str, pd.DataFrame]]:
    """Points among their neighbours and alone, and how often the leans of the former came true."""
    rows = []
    hindcasts = []
    for group_name, group in TOWNS.items():
        predictors = _open(folder, group.predictors)
        for name, keys in tqdm(group.targets.items(), group_name, unit="town", disable=None):
            row: Keys = {"group": group_name, "town": name}
            for model in ("single", "pooled"):
                results = _predict(folder, predictors, keys, group.settings | NEXT_SEASON | {"model": model})
                scores = results[["msess", "rpss", "coverage"]].sel(model="sgl", lead=1)
                row |= {f"{model} {score}": float(value) for score, value in scores.items()}
            rows.append(row)
            hindcasts.append(hindcast_table(results).query("model == 'sgl'").dropna(subset="p_below"))
    yield "towns", pd.DataFrame(rows)

    every = pd.concat(hindcasts, ignore_index=True)
    outer = every[["p_below", "p_above"]]
    leans = pd.DataFrame({"given": outer.max(axis=1), "came": outer.idxmax(axis=1) == "p_" + every["observed_tercile"]})
    by_band = leans.groupby(pd.cut(leans["given"], [0, 0.4, 0.5, 0.6, 1]).rename("band"), observed=True)
    yield "leans", by_band.agg(n=("given", "size"), given=("given", "mean"), came=("came", "mean")).reset_index()


def noise_rows(folder: Path) -> Iterator[Keys]:
    """Simulated points that have nothing to do with the real sea. Neighbours share two thirds of their variance."""
    predictors = _open(folder, ("long sst",))
    coords = {"time": predictors["long sst"]["time"][-500:], "lat": 2.5 * np.arange(-3, 4), "lon": 2.5 * np.arange(9)}
    for kind in ("white", "gamma"):
        for seed in range(NOISE_SEEDS):
            rng = np.random.default_rng(seed)
            noise = (np.sqrt(2) * rng.standard_normal((500, 1, 1)) + rng.standard_normal((500, 7, 9))) / np.sqrt(3)
            values = noise if kind == "white" else stats.gamma.ppf(stats.norm.cdf(noise), 2, scale=50)
            keys = {"variable": xr.DataArray(values, coords), "lat": 0, "lon": 10, "rain": kind == "gamma"}
            ours = _predict(folder, predictors, keys, NEXT_SEASON).sel(model="sgl", lead=1)
            bold = np.maximum(ours["p_below"], ours["p_above"]) >= BOLD
            claims = {name: bool(ours[name]) for name in ("skilful", "some_skill")}
            yield {"simulated noise": kind, "seed": seed, "n": int(ours["n"]), "bold": int(bold.sum())} | claims


def region_rows(folder: Path) -> Iterator[Keys]:
    for group in REGIONS:
        ((name, keys),) = group.targets.items()
        results = _predict(folder, _open(folder, group.predictors), keys, group.settings | {"leads": [1]}).isel(lead=0)
        means = results[["msess", "rpss", "groc", "coverage"]].map(sites_of(results).mean)
        row: Keys = {"target": name, "sites": int(results["outlook_normal"].count())}
        for score in ("msess", "rpss", "groc"):
            row[score] = float(means[score].sel(model="sgl"))
            row[f"cca {score}"] = float(means[score].sel(model="cca"))
        row["persistence msess"] = float(means["msess"].sel(model="persistence"))
        row["coverage"] = float(means["coverage"].sel(model="sgl"))
        yield row | {"skilful": int(results["skilful"].sum()), "dry": int(results["outlook_dry"].sum())}


def el_nino(folder: Path, plume: Path) -> pd.DataFrame:
    """Correlations with what was observed, by lead.

    `plume` is a CSV file with the columns issued, lead, observed, statistical and dynamical.
    """
    air = _open(folder, PACIFIC_AIR)
    indices = {name: sgl.open_series(folder / "series/ocean-indices.nc", column=name) for name in OCEAN_INDICES}
    nino34 = {"series": "series/nino34.long.anom.csv", "units": "degC"}
    issued = pd.read_csv(plume, parse_dates=["issued"]).set_index(["lead", "issued"])
    for name, predictors in {"ours, from the air": air, "ours, with ocean indices": air | indices}.items():
        results = _predict(folder, predictors, nino34, {"leads": [2, 5, 8], "season": 3})
        issued[name] = results["forecast"].sel(model="sgl").to_series()
    correlations = issued.groupby("lead").corr()["observed"].unstack("lead")
    return correlations.drop("observed").add_prefix("lead ").reset_index(names="forecast")


def _open(folder: Path, names: tuple[str, ...]) -> dict[str, xr.DataArray]:
    return {name: sgl.open_field(folder / FIELDS[name][0], FIELDS[name][1]) for name in names}


def _predict(folder: Path, predictors: Mapping[str, xr.DataArray], target: Keys, settings: Keys) -> xr.Dataset:
    files = {key: folder / target[key] for key in ("path", "series", "stations", "positions") if key in target}
    return sgl.predict(predictors, target | files, progress=False, **settings)
