"""The jobs that fit forecast models."""

import logging
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from sgl.analysis.columns import Columns
from sgl.analysis.outputs import coefficient_dataset, stability_dataset
from sgl.analysis.stability import selection_frequency
from sgl.config.model import Forecast, Stability
from sgl.files import write_json
from sgl.forecast.cases import Cases, Predictors, build_cases
from sgl.forecast.hindcast import forecast, hindcast
from sgl.forecast.models import Penalties, fit_fold
from sgl.forecast.schedule import Schedule
from sgl.solver.path import SGLPath
from sgl.stages.storage import write_netcdf
from sgl.stages.stored_target import StoredTarget

log = logging.getLogger(__name__)


def issue_forecasts(
    monthly: Sequence[str], target_path: str, lead: int, settings: Mapping[str, Any], output: str, model_path: str
) -> None:
    target = StoredTarget.load(target_path)
    columns, predictors = _load_predictors(monthly, target)
    schedule = Schedule(target.months, lead, Forecast.model_validate(settings["forecast"]))
    latest = schedule.last_issue(target.values)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* fits missed tol")  # counted below, and stated with the outlook
        hindcasts, choices = hindcast(target.values, predictors, schedule, settings["fit"])
        cases = build_cases(target.values, predictors, schedule, latest)
        outlook, final = forecast(cases, target.values, schedule, latest, settings["fit"])
    choices.append(final)
    for choice in choices:
        log.info(
            "τ %g, λ/n %.3g, l2/n %g, largest gap %.1e·‖y‖², %d uncertified",
            *choice.setting,
            choice.max_gap,
            choice.uncertified,
        )
    quality = {"max_gap": max(c.max_gap for c in choices), "uncertified": sum(c.uncertified for c in choices)}
    tables = {
        "hindcast": hindcasts,
        "outlook": outlook.drop(columns=["observed", "observed_tercile"]).assign(**quality),
    }
    write_json(output, {name: table.to_dict("list") for name, table in tables.items()})

    lags = [
        coefficient_dataset(columns, _per_series(cases, final.coefficients, predictors, back, schedule))
        for back in range(schedule.settings.history)
    ]
    model = xr.concat(lags, xr.DataArray(np.arange(len(lags)), dims="months_back", name="months_back"))
    model.attrs = {"lead": lead, **final.setting._asdict(), "sparsest_tau_alpha_l2": list(final.sparsest)}
    write_netcdf(model_path, model, target.about["simulated"], compress=True)


def assess_forecast_stability(
    monthly: Sequence[str],
    target_path: str,
    model_path: str,
    settings: Mapping[str, Any],
    stability: Mapping[str, Any],
    output: str,
) -> None:
    target, model = StoredTarget.load(target_path), xr.load_dataset(model_path).attrs
    columns, predictors = _load_predictors(monthly, target)
    schedule = Schedule(target.months, int(model["lead"]), Forecast.model_validate(settings["forecast"]))
    cases = build_cases(target.values, predictors, schedule, schedule.last_issue(target.values))
    tau, alpha, l2 = map(float, model["sparsest_tau_alpha_l2"])

    def fit(samples: np.ndarray, lam: float) -> SGLPath:
        penalties = Penalties(tau, l2, np.array([lam / len(samples)]))
        return fit_fold(cases.without_own(samples, np.arange(0)), cases.groups, penalties, settings["fit"])

    lam, months = alpha * len(cases.y), target.months[cases.training]
    frequency = selection_frequency(fit, months, lam, cases.groups, Stability.model_validate(stability))
    maps = stability_dataset(columns, _per_series(cases, frequency, predictors, 0, schedule))
    write_netcdf(output, maps.assign_attrs(lead=model["lead"]), target.about["simulated"], compress=True)


def _load_predictors(monthly: Sequence[str], target: StoredTarget) -> tuple[Columns, Predictors]:
    """Every allowed series that ever has a value. Which are usable is for each training window to say."""
    fields = [xr.open_dataset(path, cache=False)["value"] for path in monthly]
    present = np.stack([field.notnull().any("month") & target.allowed for field in fields], axis=-1)
    columns = Columns(target.columns.grid, target.columns.variables, present)
    values = np.empty((len(target.months), present.sum()), dtype=np.result_type(*(field.dtype for field in fields)))
    for index, field in enumerate(fields):
        places, block = columns.stack(index, field.to_numpy())
        values[:, places] = block
    return columns, Predictors(values, columns.cells)


def _per_series(cases: Cases, values: np.ndarray, predictors: Predictors, back: int, schedule: Schedule) -> np.ndarray:
    """One past month's share of a value per column, with NaN for the series that were not usable."""
    spread, chosen = np.full(len(predictors.cells), np.nan), slice(back, None, schedule.settings.history)
    spread[cases.series[chosen]] = values[chosen]
    return spread
