"""All forecasts of one target at one lead: the hindcasts, and the outlook."""

import logging
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.analysis.maps import coefficient_maps
from sgl.config.model import Fit
from sgl.errors import InputError
from sgl.forecast.cases import FEWEST_CASES, Cases, build_cases
from sgl.forecast.distribution import ClimateDistribution
from sgl.forecast.models import MODELS
from sgl.forecast.models.sparse import Choice, SparseModel
from sgl.forecast.predictors import PredictorSeries
from sgl.forecast.schedule import Schedule
from sgl.forecast.skill import OURS
from sgl.forecast.tuning import tune
from sgl.months import first_days

log = logging.getLogger(__name__)


class Issued(NamedTuple):
    """One training window's forecasts, on (model, issued), and the fit behind our own."""

    forecasts: xr.Dataset
    choice: Choice


def count_fits(values: np.ndarray, schedule: Schedule) -> int:
    """How many training windows `forecast_lead` goes through."""
    return len(schedule.hindcast_blocks(values)) + 1


def forecast_lead(
    values: np.ndarray,
    predictors: PredictorSeries,
    schedule: Schedule,
    fit: Fit,
    after_each_fit: Callable[[], object] = lambda: None,
) -> xr.Dataset:
    """One lead's share of what `sgl.predict` returns, before it is scored. `values` are the target's."""
    blocks = []
    for issues in schedule.hindcast_blocks(values):
        blocks.append(_issue(build_cases(values, predictors, schedule, issues), fit))
        after_each_fit()
    casts = xr.concat([block.forecasts for block in blocks], "issued")
    outcomes = xr.DataArray(schedule.outcomes(values), {"issued": first_days(schedule.months)})
    casts["observed"] = outcomes.sel(issued=casts["issued"])
    casts = casts.dropna("issued", subset=["observed", "lower_tercile"])
    if casts.sizes["issued"] < FEWEST_CASES:
        raise InputError(
            f"Only {casts.sizes['issued']} hindcasts at lead {schedule.lead} can be verified. "
            "Use a record with fewer gaps in its later half, or a shorter lead."
        )

    latest = build_cases(values, predictors, schedule, schedule.last_issue(values))
    final = _issue(latest, fit)
    after_each_fit()
    outlook = final.forecasts.sel(model=OURS, drop=True).isel(issued=0).reset_coords().drop_vars("trained")
    casts.update(outlook.rename({name: f"outlook_{name}" for name in outlook.data_vars}))
    casts.update(_outlook_model(final.choice, latest, predictors))

    choices = [window.choice for window in (*blocks, final)]
    casts["max_gap"] = max(choice.max_gap for choice in choices)
    casts["uncertified"] = sum(choice.uncertified for choice in choices)
    return casts.assign_coords(lead=schedule.lead, label=("model", [model.label for model in MODELS.values()]))


def _issue(cases: Cases, fit: Fit) -> Issued:
    models = {name: model(cases, fit) for name, model in MODELS.items()}
    tuned = tune(models, cases)

    climate = ClimateDistribution.of(cases)
    by_model = [climate.forecast(tuned[name]) for name in models]
    issued = first_days(cases.schedule.months[cases.issues])
    forecasts = xr.Dataset(coords={"model": list(models), "issued": issued})
    for name in by_model[0]:
        forecasts[name] = ("model", "issued"), np.stack([of_model[name] for of_model in by_model])
    lower, upper = climate.terciles()
    forecasts["lower_tercile"] = "issued", lower
    forecasts["upper_tercile"] = "issued", upper
    forecasts["trained"] = "issued", np.full(len(issued), issued[0])

    ours = models[OURS]
    assert isinstance(ours, SparseModel)
    tau, alpha, l2 = ours.choice.penalties
    log.info(
        f"τ {tau:g}, λ/n {alpha:.3g}, l2/n {l2:g}, largest gap {ours.choice.max_gap:.1e}·‖y‖², "
        f"{ours.choice.uncertified} uncertified"
    )
    return Issued(forecasts, ours.choice)


def _outlook_model(choice: Choice, cases: Cases, predictors: PredictorSeries) -> xr.Dataset:
    """The coefficients on (months_back, variable, lat, lon), and the penalties that gave them."""
    history = range(cases.schedule.settings.history)
    maps = []
    for months_back in history:
        coefficients = cases.by_series(choice.coefficients, months_back, len(predictors.columns))
        maps.append(coefficient_maps(predictors.columns, coefficients))
    model = xr.concat(maps, "months_back").assign_coords(months_back=list(history)).to_dataset()
    sparsest = {f"sparsest_{name}": value for name, value in choice.sparsest._asdict().items()}
    return model.assign(choice.penalties._asdict() | sparsest)
