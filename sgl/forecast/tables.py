"""A forecast result as the tables that docs/outputs.md describes."""

import pandas as pd
import xarray as xr

from sgl.forecast.skill import OURS, PROBABILITIES, SCORES
from sgl.months import month_label, months_of

DATES = ["issued", "valid", "valid_end"]
TERCILE_COLUMNS = [*PROBABILITIES, "lower_tercile", "upper_tercile"]
OWN_PAST = "own past"


def hindcast_table(casts: xr.Dataset) -> pd.DataFrame:
    """A row for each hindcast. Within a lead, the forecasts of one training window stand together."""
    values = casts[["forecast", "observed", "low", "high", *TERCILE_COLUMNS, "observed_tercile"]]
    values = values.assign(asked_for(casts, prefix=""))
    table = values.assign(trained=casts["trained"]).to_dataframe(["lead", "model", "issued"]).reset_index()
    table = table.dropna(subset="observed").sort_values(["lead", "trained"], kind="stable")
    return with_month_labels(table[[*DATES, "lead", "model", *values.data_vars]])


def skill_table(casts: xr.Dataset) -> pd.DataFrame:
    """A row for each lead and model."""
    table = casts[list(SCORES)].to_dataframe(["lead", "model"]).reset_index()
    return table[["lead", "model", *SCORES]]


def season_table(casts: xr.Dataset) -> pd.DataFrame:
    """A row for each lead, model and first month of the season."""
    scores = xr.Dataset({name: casts[f"season_{name}"] for name in SCORES})
    table = scores.to_dataframe(["lead", "model", "month"]).reset_index().dropna(subset="n")
    return table[["lead", "model", "month", *SCORES]]


def outlook_table(casts: xr.Dataset) -> pd.DataFrame:
    """A row for each lead, with the skill of its hindcasts."""
    ours = casts.sel(model=OURS)
    in_season = ours.sel(month=ours["outlook_valid"].dt.month)
    columns = {name: ours[f"outlook_{name}"] for name in DATES}
    columns |= {"lead": ours["lead"], "model": ours["model"].broadcast_like(ours["lead"])}
    columns |= {name: ours[f"outlook_{name}"] for name in ["forecast", "low", "high", *TERCILE_COLUMNS]}
    columns |= {name: ours[name] for name in ["max_gap", "uncertified", *SCORES, "verdict", "skilful"]}
    columns |= {name: ours[f"outlook_{name}"] for name in ["normal", "dry", "to_mm"]}
    columns |= {f"season_{name}": in_season[f"season_{name}"] for name in ["n", "msess", "msess_low", "msess_high"]}
    columns |= asked_for(ours, prefix="outlook_")
    return with_month_labels(pd.DataFrame({name: values.to_numpy() for name, values in columns.items()}))


def contribution_table(casts: xr.Dataset) -> pd.DataFrame:
    """A row for each lead and predictor, and one for the target's own past."""
    own = casts["own_contribution"].expand_dims(predictor=[OWN_PAST])
    parts = xr.concat([casts["contribution"].drop_vars("title"), own], "predictor").rename("contribution")
    return parts.to_dataframe(dim_order=["lead", "predictor"]).reset_index()[["lead", "predictor", "contribution"]]


def asked_for(casts: xr.Dataset, prefix: str) -> dict[str, xr.DataArray]:
    """The columns of a base period, of quantiles and of thresholds, as far as the settings name any."""
    columns: dict[str, xr.DataArray] = {}
    if "p_below_fixed" in casts:
        columns |= {f"{name}_fixed": casts[f"{prefix}{name}_fixed"] for name in TERCILE_COLUMNS}
    if "quantile" in casts.coords:
        for level in casts["quantile"].values:
            columns[f"q{level:g}"] = casts[f"{prefix}forecast_quantile"].sel(quantile=level, drop=True)
    if "threshold" in casts.coords:
        for threshold in casts["threshold"].values:
            columns[f"p_under_{threshold}"] = casts[f"{prefix}p_under"].sel(threshold=threshold, drop=True)
    return columns


def with_month_labels(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**{name: list(map(month_label, months_of(table[name]))) for name in DATES})
