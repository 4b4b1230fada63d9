"""What happened in the period of an earlier outlook."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from sgl.analysis.region import Region
from sgl.analysis.series import TargetSeries
from sgl.forecast.region.scores import observed_terciles, ranked_probability
from sgl.forecast.skill import PROBABILITIES, TERCILES
from sgl.months import first_days, month_number, months_of

USUAL_ODDS = {name: np.array(1 / 3) for name in PROBABILITIES}
LIMITS = ("lower_tercile", "upper_tercile")


def series_outcome(said: Mapping[str, Any], series: TargetSeries) -> dict[str, Any]:
    """`said` is a row of outlook.csv. Empty until every month of its period has been observed."""
    period = np.arange(month_number(said["valid"]), month_number(said["valid_end"]) + 1)
    values = series.values[np.isin(series.months, period)]
    if np.isfinite(values).sum() < len(period):
        return {}
    observed = values.mean()
    if np.isnan(said["lower_tercile"]):
        return {"observed": observed}
    tercile = int(observed_terciles({**said, "observed": observed}))
    return {"observed": observed, "observed_tercile": TERCILES[tercile]}


def region_outcome(said: xr.Dataset, region: Region) -> dict[str, Any]:
    """`said` is one lead of outlook.nc. The scores are over the sites that were called skilful and then observed."""
    period = np.arange(int(months_of(said["valid"])), int(months_of(said["valid_end"])) + 1)
    sites = {dim: said[dim].to_numpy() for dim in said["skilful"].dims}
    observed = region.observed.reindex({"time": first_days(period), **sites}).mean("time", skipna=False)
    if observed.isnull().all():
        return {}
    values = observed.transpose(*sites).to_numpy()
    counts = np.isfinite(values) & said["skilful"].to_numpy().astype(bool)
    if not counts.any():
        return {"n_sites": 0}

    casts = {name: said[name].to_numpy()[counts] for name in (*PROBABILITIES, *LIMITS)}
    happened = observed_terciles(casts | {"observed": values[counts]})
    likeliest = np.argmax([casts[name] for name in PROBABILITIES], axis=0)
    return {
        "n_sites": int(counts.sum()),
        "hit_rate": float(np.mean(likeliest == happened)),
        "rpss": float(1 - ranked_probability(casts, happened) / ranked_probability(USUAL_ODDS, happened)),
    }
