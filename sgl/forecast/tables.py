"""A forecast result, cut into the tables and the NetCDF files that docs/outputs.md describes.

This needs neither the models nor the scores' code, so that the report and the figures load quickly.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sgl import __version__
from sgl.forecast import OURS
from sgl.forecast.probability.terciles import (
    LEAST_LEAN,
    LIMITS,
    PROBABILITIES,
    TERCILES,
    band_of,
    likeliest_tercile,
    tercile_names,
)
from sgl.forecast.probability.thresholds import LOWEST_FIFTH
from sgl.geo.grid import Grid
from sgl.months import first_days, month_label, months_of
from sgl.targets.metadata import Metadata
from sgl.targets.outlines import OUTLINES
from sgl.targets.sites import FIELD, STATIONS, ZONE_ATTRIBUTES, ZONES, Sites

OUTLOOK = "outlook_"
DATES = ["issued", "valid", "valid_end"]
TERCILE_COLUMNS = [*PROBABILITIES, *LIMITS]
FIFTH_COLUMNS = [f"p_{LOWEST_FIFTH}", LOWEST_FIFTH]
TRACK_COUNTS = ("n", "hits", "years", "percent")
TRACK = tuple(f"track_{name}" for name in (*TRACK_COUNTS, "all_year", "nearby"))
EXPLAINING = ("pattern", "state", "coefficient")  # on the predictors' grid, or with `index_` before them
# Of record.csv: the number of sites, the share at which the likeliest tercile came, and the RPSS.
SKILFUL_SCORES = ("n_sites", "hit_rate", "rpss")
TOLD_SCORES = ("n_told", "hit_rate_told", "rpss_told")
OWN_PAST = "own past"
GCMS = "dynamical models"
SOURCES = ("from_gcms", "from_predictors", "from_own_past")
KINDS = {FIELD: "field", STATIONS: "stations", ZONES: "zones"}  # in summary.json
MOST_NAMED = 3  # of the zones that lean most
TERCILE_EDGE = 0.43  # of a standard normal distribution
WITHOUT_A_MEAN = ["n", "rmse", "msess_low", "msess_high", "correlation_low"]  # over the sites of a region


def sites_of(results: xr.Dataset) -> Sites:
    return Sites.of(results["skilful"])


def score_names(results: xr.Dataset) -> list[str]:
    return [name for name in map(str, results) if f"season_{name}" in results]


def as_whole(results: xr.Dataset) -> xr.Dataset:
    """Give a result the dimension that selecting one lead took away, and the flags that the second release lacked."""
    if "skilful" in results:
        never = xr.zeros_like(results["skilful"])
        flags = {"outlook_closed": never, "outlook_tied": never, "some_skill": never}
        flags["outlook_told"] = results["skilful"]
        results = results.assign({name: flag for name, flag in flags.items() if name not in results})
    if "lead" in results.dims:
        return results
    dates = [name for name in map(str, results.coords) if name.startswith(OUTLOOK)]
    return results.reset_coords(dates).expand_dims("lead").set_coords(dates)


def hindcasts_at(results: xr.Dataset, lead: int) -> xr.Dataset:
    """One lead of a series' result, without the months that only other leads have."""
    at_lead = results.sel(lead=lead)
    return at_lead.isel(issued=at_lead["observed"].notnull().to_numpy())


def hindcast_table(results: xr.Dataset) -> pd.DataFrame:
    """A row for each hindcast of a series. Within a lead, the forecasts of one training window stand together."""
    values = results[["forecast", "observed", "low", "high", *TERCILE_COLUMNS, "observed_tercile"]]
    values = values.assign(_asked_for(results, prefix=""))
    values = values.assign({name: results[name] for name in FIFTH_COLUMNS if name in results})
    table = values.assign(trained=results["trained"]).to_dataframe(["lead", "model", "issued"]).reset_index()
    table = table.dropna(subset="observed").sort_values(["lead", "trained"], kind="stable")
    return _with_month_labels(table[[*DATES, "lead", "model", *values.data_vars]])


def skill_table(results: xr.Dataset) -> pd.DataFrame:
    """A row for each lead and model. A region's scores are means over its area, for those scores that have one."""
    scores = results[score_names(results)]
    sites = sites_of(results)
    if not sites.is_series:
        scores = scores.drop_vars(WITHOUT_A_MEAN, errors="ignore").map(sites.mean)
    return scores.to_dataframe(["lead", "model"]).reset_index()[["lead", "model", *scores]]


def season_table(results: xr.Dataset) -> pd.DataFrame:
    """A row for each lead, model and first month of a series' season."""
    scores = xr.Dataset({name: results[f"season_{name}"] for name in score_names(results)})
    table = scores.to_dataframe(["lead", "model", "month"]).reset_index().dropna(subset="n")
    return table[["lead", "model", "month", *scores]]


def outlook_table(results: xr.Dataset) -> pd.DataFrame:
    """A row for each lead, and for each station, zone or cell that has data, with the skill of its hindcasts."""
    dims = sites_of(results).dims
    ours = results.sel(model=OURS, month=results["outlook_valid"].dt.month)
    numbers = ["forecast", "low", "high", *TERCILE_COLUMNS]
    season = ["normal", "dry", "to_mm"]
    if dims:
        place = [
            name
            for name in ("station_name", "lat", "lon", *ZONE_ATTRIBUTES)
            if name in ours.coords and name not in dims
        ]
        names = [*dims, "lead", *place, *DATES, *numbers, *season, "skilful", "p_value", "n", "msess", "correlation"]
        names += ["rpss", "rmse", "coverage", "roc_below", "roc_above", "groc", "two_afc", "season_msess"]
    else:
        names = [*DATES, "lead", "model", *numbers, "max_gap", "uncertified", "n", "msess", "msess_low", "msess_high"]
        names += ["correlation", "correlation_low", "rpss", "rmse", "coverage", "verdict", "skilful", *season]
        names += ["season_n", "season_msess", "season_msess_low", "season_msess_high"]
    # These come last, so that no released column moves.
    further = [name for name in score_names(results) if name not in names] + (["tied", "closed"] if dims else ["tied"])
    further += [
        name
        for name in ("told", "some_skill", *TRACK, "delay", "inputs", "by_model_starts", *FIFTH_COLUMNS)
        if {name, OUTLOOK + name} & set(results)
    ]

    keys = ["lead", *dims]
    variables = {name: OUTLOOK + name if OUTLOOK + name in ours.variables else name for name in names + further}
    columns = {name: ours[variable] for name, variable in variables.items() if name not in keys}
    asked = _asked_for(ours, OUTLOOK)
    arrays = {name: values.variable for name, values in (columns | asked).items()}
    table = xr.Dataset(arrays, {name: ours[name].values for name in keys}).to_dataframe(keys).reset_index()
    is_listed = np.tile(has_forecast(results).to_numpy().ravel(), results.sizes["lead"])
    return _with_month_labels(table.loc[is_listed, [*names, *asked, *further]])


def contribution_table(results: xr.Dataset) -> pd.DataFrame:
    """A row for each lead and predictor of a series, and one each for its own past and any dynamical models."""
    own = results["own_contribution"].expand_dims(predictor=[OWN_PAST])
    of_gcms = [results[f"{OUTLOOK}from_gcms"].expand_dims(predictor=[GCMS])] if "gcm" in results.dims else []
    parts = xr.concat([results["contribution"].drop_vars("title"), *of_gcms, own], "predictor").rename("contribution")
    return parts.to_dataframe(dim_order=["lead", "predictor"]).reset_index()[["lead", "predictor", "contribution"]]


def gcm_table(results: xr.Dataset) -> pd.DataFrame:
    """A row for each lead and dynamical model, with means over the sites. The last columns hold for the whole lead."""
    if "gcm" not in results.dims:
        return pd.DataFrame()
    sites = sites_of(results)

    def mean(values: xr.DataArray) -> xr.DataArray:
        return values if sites.is_series else sites.mean(values)

    anomaly = results["gcm_anomaly"]
    columns = {"anomaly": mean(anomaly)}
    for name, is_beyond in (("share_below", anomaly < -TERCILE_EDGE), ("share_above", anomaly > TERCILE_EDGE)):
        columns[name] = mean(is_beyond.where(anomaly.notnull()))
    columns |= {"correlation": mean(results["gcm_correlation"]), "n": results["gcm_n"], "fault": results["gcm_fault"]}
    sizes = {name: mean(abs(results[OUTLOOK + name])) for name in SOURCES}
    total = sum(sizes.values(), xr.DataArray(0))
    columns |= {name: size / total.where(total > 0) for name, size in sizes.items()}
    columns["inputs"] = results[f"{OUTLOOK}inputs"]
    arrays = xr.Dataset(
        {name: values.variable for name, values in columns.items()},
        {key: results[key].values for key in ("lead", "gcm")},
    )
    return arrays.to_dataframe(["lead", "gcm"]).reset_index()


def analogue_table(results: xr.Dataset) -> pd.DataFrame:
    """A row for each lead and each past year that was like this one, the most alike first, with what followed.

    A region has the share of its area, or of its stations, that fell in each tercile.
    """
    if "analogue" not in results.dims:  # the second release had none
        return pd.DataFrame()
    sites = sites_of(results)
    tercile = results["analogue_tercile"]
    columns = {name: results[f"analogue_{name}"] for name in ("issued", "likeness")}
    if sites.is_series:
        columns |= {name: results[f"analogue_{name}"] for name in ("observed", "normal")}
        columns["observed_tercile"] = tercile.copy(data=tercile_names(tercile.to_numpy()))
    else:
        for position, name in enumerate(TERCILES):
            columns[f"share_{name}"] = sites.mean((tercile == position).where(tercile.notnull()))
    arrays = xr.Dataset({name: values.variable for name, values in columns.items()}, {"lead": results["lead"].values})
    table = arrays.to_dataframe(["lead", "analogue"]).reset_index().dropna(subset="likeness")
    first_month = months_of(table["issued"]) + table["lead"].to_numpy()
    table["valid"], table["valid_end"] = first_days(first_month), first_days(first_month + results.attrs["season"] - 1)
    return _with_month_labels(table[[*DATES, "lead", *list(columns)[1:]]])


def summarise(results: xr.Dataset) -> dict[str, Any]:
    """A region as a whole, in plain values: what each outlook says, and the skill."""
    skill = skill_table(results)
    return Metadata.of(results).plain() | {
        "kind": KINDS[sites_of(results).dims],
        "rain": bool(results.attrs["rain"]),
        "n_sites": int(has_forecast(results).sum()),
        "left_out": results.attrs["left_out"].splitlines(),
        "outlooks": [_count_sites(results.sel(lead=lead)) for lead in results["lead"].values],
        "skill": skill.astype(object).where(skill.notna(), None).to_dict("records"),
    }


def hindcast_part(results: xr.Dataset) -> xr.Dataset:
    return _part(results, [name for name, values in results.data_vars.items() if "issued" in values.dims])


def skill_part(results: xr.Dataset) -> xr.Dataset:
    scores = score_names(results)
    names = [name for name in map(str, results) if name.removeprefix("season_") in scores or "reliability" in name]
    return _part(results, names)


def pattern_part(results: xr.Dataset) -> xr.Dataset:
    """A region's, on the predictors' own `lat` and `lon`."""
    pattern = _part(results, [name for name in map(str, results) if name.endswith(EXPLAINING)])
    return pattern.rename(predictor_lat="lat", predictor_lon="lon")


def outlook_part(results: xr.Dataset) -> xr.Dataset:
    names = [name for name in map(str, results) if name.startswith(OUTLOOK)]
    outlook = results[[*names, "skilful", "some_skill", "p_value", "max_gap", "uncertified"]].set_coords(
        "outlook_issued"
    )
    renamed = {name: name.removeprefix(OUTLOOK) for name in map(str, outlook.variables) if name.startswith(OUTLOOK)}
    return _as_cf(outlook.rename(renamed))


def _asked_for(results: xr.Dataset, prefix: str) -> dict[str, Any]:
    """The columns of a base period, of quantiles and of thresholds, as far as the settings name any."""
    columns: dict[str, Any] = {}
    if f"{prefix}p_below_fixed" in results:
        columns |= {f"{name}_fixed": results[f"{prefix}{name}_fixed"] for name in TERCILE_COLUMNS}
    if "quantile" in results.coords:
        for level in results["quantile"].values:
            columns[f"q{level:g}"] = results[f"{prefix}forecast_quantile"].sel(quantile=level, drop=True)
    if "threshold" in results.coords:
        for threshold in results["threshold"].values:
            columns[f"p_under_{threshold}"] = results[f"{prefix}p_under"].sel(threshold=threshold, drop=True)
    return columns


def _with_month_labels(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**{name: list(map(month_label, months_of(table[name]))) for name in DATES})


def has_forecast(results: xr.Dataset) -> xr.DataArray:
    return (results["outlook_normal"].notnull() | (results["n"] > 0).any("model")).any("lead")


def _count_sites(at_lead: xr.Dataset) -> dict[str, Any]:
    """One outlook's period and certificate, and how many sites say what."""
    likeliest, chance = likeliest_tercile(at_lead, OUTLOOK)
    is_skilful = at_lead["skilful"].to_numpy()
    outlook: dict[str, Any] = {name: month_label(int(months_of(at_lead[f"{OUTLOOK}{name}"]))) for name in DATES}
    outlook |= {name: at_lead[name].item() for name in ("lead", "max_gap", "uncertified")}
    outlook["n_skilful"] = int(is_skilful.sum())
    outlook |= {f"n_{name}": int(at_lead[OUTLOOK + name].sum()) for name in ("dry", "closed", "tied")}
    leanings = likeliest[is_skilful & (chance >= LEAST_LEAN)]
    outlook |= {f"n_{name}": int(np.sum(leanings == tercile)) for tercile, name in enumerate(TERCILES)}
    if "region_track_n" not in at_lead:  # the second release told only what was skilful
        return outlook

    is_told = at_lead["outlook_told"].to_numpy().astype(bool)
    outlook["masked"] = "mask" in at_lead.attrs
    outlook["n_some_skill"] = int(at_lead["some_skill"].sum())
    outlook["delay"] = int(at_lead["outlook_delay"])
    outlook["leanings"] = {}
    for tercile, name in enumerate(TERCILES):
        leans = is_told & (likeliest == tercile) & (chance >= LEAST_LEAN)
        chances = np.sort(chance[leans])
        if len(chances):
            usual = float(chances[len(chances) // 2])
            counts = at_lead.sel(tercile=name).isel(band=int(band_of(usual)))
            track = {f"track_{count}": int(counts[f"region_track_{count}"]) for count in TRACK_COUNTS}
            outlook["leanings"][name] = {"n_sites": len(chances), "usual": usual, "highest": float(chances[-1])} | track
            if "zone" in at_lead.dims:
                by_zone = pd.Series(chance, at_lead["zone"].values, dtype=float)[leans]
                outlook["leanings"][name]["strongest"] = by_zone.nlargest(MOST_NAMED).to_dict()
    return outlook


def _part(results: xr.Dataset, names: Sequence[Any]) -> xr.Dataset:
    part = results[list(names)]
    return _as_cf(part.drop_vars([name for name in map(str, part.coords) if name.startswith(OUTLOOK)]))


def _as_cf(part: xr.Dataset) -> xr.Dataset:
    """As CF asks. A field that crosses 0° has a hole in its longitudes, and bounds keep viewers from bridging it."""
    part = part.copy()
    part.attrs = {key: value for key, value in part.attrs.items() if key not in ("lat", "lon", "simulated", OUTLINES)}
    part.attrs["title"] = f"Seasonal forecasts for {part.attrs['target']}"
    part.attrs["history"] = f"Made by sgl-climate {__version__}"
    for named in {*STATIONS, *ZONES} & set(part.dims):
        part[named].attrs["long_name"] = named
    if "lat" in part.dims:
        grid = Grid.of(part)
        for axis, edges in (("lat", grid.lat_edges), ("lon", grid.lon_edges)):
            part.coords[f"{axis}_bounds"] = (axis, "bounds"), edges
            part[axis].attrs["bounds"] = f"{axis}_bounds"
    return part
