"""A region's leads as one result, and the parts of it that become files."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sgl import __version__
from sgl.analysis.region import Region
from sgl.config.model import Forecast, SparseSettings
from sgl.forecast.region.scores import SITE_SCORES
from sgl.forecast.skill import OURS, PROBABILITIES, TERCILES
from sgl.forecast.tables import DATES, TERCILE_COLUMNS, asked_for, with_month_labels
from sgl.forecast.verification import labelled
from sgl.geo.grid import Grid
from sgl.months import month_label, months_of
from sgl.targets.metadata import Metadata

LONG_NAMES = SITE_SCORES | {
    "forecast": "mean of the forecast distribution",
    "observed": "observed mean of the months forecast",
    "normal": "climatology of the months forecast",
    "low": "lower end of the 80% interval",
    "high": "upper end of the 80% interval",
    "p_below": "probability of the lower tercile",
    "p_normal": "probability of the middle tercile",
    "p_above": "probability of the upper tercile",
    "lower_tercile": "boundary of the lower tercile",
    "upper_tercile": "boundary of the upper tercile",
    "forecast_quantile": "quantile of the forecast distribution",
    "p_under": "probability of staying under the threshold",
    "dry": "whether the season is too dry for an outlook",
    "to_mm": "factor from a value to the season's total in millimetres",
    "skilful": "whether hindcasts of this time of year have skill, with the false discovery rate controlled",
    "p_value": "one-sided p-value of the rank correlation of hindcasts of this time of year",
    "reliability_count": "number of hindcasts in the bin of probability",
    "reliability_forecast": "mean forecast probability in the bin",
    "reliability_observed": "observed frequency in the bin",
    "max_gap": "largest duality gap of the sparse term's fits, relative to the squared outcomes",
    "uncertified": "number of fits that missed the tolerance and were left out",
    "lead": "months from the last month of data to the first month forecast",
    "issued": "last month of data",
    "valid": "first month forecast",
    "valid_end": "last month forecast",
    "month": "calendar month in which the season starts, pooled with its neighbours",
}
OUTLOOK = "outlook_"


def unused_settings(settings: Forecast) -> list[str]:
    """A warning for each key that only a single series can use."""
    given = [key for key in SparseSettings._fields if getattr(settings, key) is not None]
    return [f"forecast.{key} has no effect on a region, which has no purely sparse model." for key in given]


def join_leads(leads: Sequence[xr.Dataset], settings: Forecast, region: Region) -> xr.Dataset:
    """The result that `sgl.predict` describes, from what `forecast_region` gave for each lead."""
    casts = xr.concat(leads, "lead", data_vars="all", coords="minimal", compat="override", join="outer")
    casts = labelled(casts, settings, region.metadata)
    for name, values in casts.variables.items():
        plain_name = str(name).removeprefix(OUTLOOK).removeprefix("season_").removesuffix("_fixed")
        if plain_name in LONG_NAMES:
            values.attrs["long_name"] = LONG_NAMES[plain_name]
    casts["issued"].attrs["standard_name"] = "forecast_reference_time"
    return casts.assign_attrs(rain=int(region.rain is not None), left_out="\n".join(region.left_out))


def site_dims(casts: xr.Dataset) -> list[str]:
    return ["station"] if "station" in casts.dims else ["lat", "lon"]


def hindcast_part(casts: xr.Dataset) -> xr.Dataset:
    return _part(casts, [name for name, values in casts.data_vars.items() if "issued" in values.dims])


def skill_part(casts: xr.Dataset) -> xr.Dataset:
    names = [name for name in map(str, casts) if name.removeprefix("season_") in SITE_SCORES or "reliability" in name]
    return _part(casts, names)


def pattern_part(casts: xr.Dataset) -> xr.Dataset:
    pattern = _part(casts, [name for name in map(str, casts) if name.endswith(("pattern", "coefficient"))])
    return pattern.rename(predictor_lat="lat", predictor_lon="lon")


def outlook_part(casts: xr.Dataset) -> xr.Dataset:
    names = [name for name in map(str, casts) if name.startswith(OUTLOOK)]
    outlook = casts[[*names, "skilful", "p_value", "max_gap", "uncertified"]].set_coords("outlook_issued")
    renamed = {name: name.removeprefix(OUTLOOK) for name in map(str, outlook.variables) if name.startswith(OUTLOOK)}
    return _described(outlook.rename(renamed))


def in_outlook_season(casts: xr.Dataset, score: str) -> xr.DataArray:
    """A score of the hindcasts at each outlook's own time of year."""
    return casts[f"season_{score}"].sel(month=casts["outlook_valid"].dt.month).drop_vars("month")


def site_table(casts: xr.Dataset) -> pd.DataFrame:
    """The outlook, with a row for each lead, and for each station or each cell that has data."""
    ours = casts.sel(model=OURS, drop=True)
    sites = site_dims(casts)
    described = [name for name in ("station_name", "lat", "lon") if name in ours.coords and name not in sites]
    columns = {name: ours[name].variable for name in described}
    names = [*DATES, "forecast", "low", "high", *TERCILE_COLUMNS, "normal", "dry", "to_mm"]
    columns |= {name: ours[f"{OUTLOOK}{name}"].variable for name in names}
    columns |= {name: ours[name].variable for name in ("skilful", "p_value", *SITE_SCORES)}
    columns["season_msess"] = in_outlook_season(ours, "msess").variable
    columns |= {name: values.variable for name, values in asked_for(ours, OUTLOOK).items()}
    arrays = xr.Dataset(columns, {name: ours[name].values for name in ("lead", *sites)})
    table = arrays.to_dataframe(["lead", *sites]).reset_index()
    is_listed = np.tile(_has_forecast(casts).transpose(*sites).to_numpy().ravel(), casts.sizes["lead"])
    return with_month_labels(table.loc[is_listed, [*sites, "lead", *columns]])


def summarise(casts: xr.Dataset) -> dict[str, Any]:
    """The region as a whole, in plain values: what each outlook says, and the scores' means over the sites."""
    sites = site_dims(casts)
    means = casts[[name for name in SITE_SCORES if name not in ("n", "rmse")]].mean(sites).reset_coords(drop=True)
    skill = means.to_dataframe(["lead", "model"]).reset_index()
    return Metadata.of(casts).plain() | {
        "kind": "stations" if sites == ["station"] else "field",
        "rain": bool(casts.attrs["rain"]),
        "n_sites": int(_has_forecast(casts).sum()),
        "left_out": casts.attrs["left_out"].splitlines(),
        "outlooks": [_summarise_outlook(casts.sel(lead=lead)) for lead in casts["lead"].values],
        "skill": skill.astype(object).where(skill.notna(), None).to_dict("records"),
    }


def likeliest_tercile(at_lead: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """At each site, its position in `TERCILES` and its probability, which is NaN where there is no outlook."""
    probabilities = np.array([at_lead[f"{OUTLOOK}{name}"] for name in PROBABILITIES])
    return np.nan_to_num(probabilities).argmax(axis=0), probabilities.max(axis=0)


def _has_forecast(casts: xr.Dataset) -> xr.DataArray:
    return (casts["outlook_normal"].notnull() | (casts["n"] > 0).any("model")).any("lead")


def _summarise_outlook(at_lead: xr.Dataset) -> dict[str, Any]:
    likeliest, _ = likeliest_tercile(at_lead)
    is_skilful = at_lead["skilful"].to_numpy()
    outlook: dict[str, Any] = {name: month_label(int(months_of(at_lead[f"{OUTLOOK}{name}"]))) for name in DATES}
    outlook |= {name: at_lead[name].item() for name in ("lead", "max_gap", "uncertified")}
    outlook |= {"n_skilful": int(is_skilful.sum()), "n_dry": int(at_lead["outlook_dry"].sum())}
    return outlook | {f"n_{name}": int(np.sum(is_skilful & (likeliest == i))) for i, name in enumerate(TERCILES)}


def _part(casts: xr.Dataset, names: Sequence[Any]) -> xr.Dataset:
    part = casts[list(names)]
    return _described(part.drop_vars([name for name in map(str, part.coords) if name.startswith(OUTLOOK)]))


def _described(part: xr.Dataset) -> xr.Dataset:
    """As CF asks. A field that crosses 0° has a hole in its longitudes, and bounds keep viewers from bridging it."""
    part = part.copy()
    part.attrs = {key: value for key, value in part.attrs.items() if key not in ("lat", "lon", "simulated")}
    part.attrs["title"] = f"Seasonal forecasts for {part.attrs['target']}"
    part.attrs["history"] = f"Made by sgl-climate {__version__}"
    if "station" in part.dims:
        part["station"].attrs["long_name"] = "station"
    elif "lat" in part.dims:
        grid = Grid.of(part)
        for axis, edges in (("lat", grid.lat_edges), ("lon", grid.lon_edges)):
            part.coords[f"{axis}_bounds"] = (axis, "bounds"), edges
            part[axis].attrs["bounds"] = f"{axis}_bounds"
    return part
