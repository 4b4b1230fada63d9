"""A forecast result as the three tables that docs/outputs.md describes."""

import pandas as pd
import xarray as xr

from sgl.forecast.skill import OURS, SCORES
from sgl.months import month_label, months_of

DATES = ["issued", "valid", "valid_end"]
PROBABILITIES = ["p_below", "p_normal", "p_above"]
TERCILE_BOUNDS = ["lower_tercile", "upper_tercile"]


def hindcast_table(casts: xr.Dataset) -> pd.DataFrame:
    """A row for each hindcast. Within a lead, the forecasts of one training window stand together."""
    values = ["forecast", "observed", "low", "high", *PROBABILITIES, *TERCILE_BOUNDS, "observed_tercile"]
    table = casts[[*values, "trained"]].to_dataframe(["lead", "model", "issued"]).reset_index()
    table = table.dropna(subset="observed").sort_values(["lead", "trained"], kind="stable")
    return _with_month_labels(table[[*DATES, "lead", "model", *values]])


def skill_table(casts: xr.Dataset) -> pd.DataFrame:
    """A row for each lead and model."""
    table = casts[list(SCORES)].to_dataframe(["lead", "model"]).reset_index()
    return table[["lead", "model", *SCORES]]


def outlook_table(casts: xr.Dataset) -> pd.DataFrame:
    """A row for each lead, with the skill of its hindcasts."""
    ours = casts.sel(model=OURS)
    table = pd.DataFrame({name: ours[f"outlook_{name}"].to_numpy() for name in DATES})
    table["lead"] = ours["lead"].to_numpy()
    table["model"] = OURS
    for name in ["forecast", "low", "high", *PROBABILITIES, *TERCILE_BOUNDS]:
        table[name] = ours[f"outlook_{name}"].to_numpy()
    for name in ["max_gap", "uncertified", *SCORES, "verdict"]:
        table[name] = ours[name].to_numpy()
    return _with_month_labels(table)


def _with_month_labels(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**{name: list(map(month_label, months_of(table[name]))) for name in DATES})
