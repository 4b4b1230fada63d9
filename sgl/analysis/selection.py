"""Choosing τ and λ from the paths, refitting, summing up, and testing how firm the choice of cells is."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from sgl.analysis.regression import PathScores, Regression
from sgl.config.model import Fit, Stability
from sgl.geo.labels import predictor_label
from sgl.preprocessing.anomalies import is_copy
from sgl.preprocessing.maps import coefficient_maps, frequency_map, predictor_table
from sgl.preprocessing.resampling import selection_frequency
from sgl.solver.choice import best_fit
from sgl.solver.path import SGLPath
from sgl.targets.metadata import Metadata

N_STRONGEST = 10
PATH_LONG_NAMES = {
    "lambda": "penalty on the training half",
    "mse": "validation mean squared error of the standardised anomaly",
    "gap": "duality gap over all columns, relative to the squared norm of y",
    "converged": "whether the gap reached the tolerance",
    "n_nonzero": "number of non-zero coefficients",
}


def select_and_refit(
    regression: Regression, paths: Sequence[PathScores], settings: Fit, metadata: Metadata
) -> xr.Dataset:
    """The result of the analysis, as `sgl.analyse` describes it. `paths` has one entry for each of `settings.taus`."""
    cv = _validation_dataset(settings.taus, paths)
    tau_index, lambda_index = best_fit(cv["mse"].to_numpy(), cv["converged"].to_numpy())
    tau = settings.taus[tau_index]
    chosen = cv.isel(tau=tau_index, lambda_index=lambda_index)
    no_predictor = cv.isel(tau=tau_index, lambda_index=0)

    refit = regression.refit(tau, lambda_index, settings)
    coefficients = refit.coefs.toarray()[0]
    refit_gap = refit.gaps[0] / (regression.y @ regression.y)
    maps = coefficient_maps(regression.columns, coefficients)
    strongest = predictor_table(maps, metadata.lat, metadata.lon).head(N_STRONGEST)

    named = [f"{predictor_label(row.variable, row.place)} ({row.coefficient:+.3f})" for row in strongest.itertuples()]
    warnings = _warnings(cv, lambda_index, bool(refit.converged[0])) if len(coefficients) else []
    if named and is_copy(regression.y, regression.column(int(np.argmax(np.abs(coefficients))))):
        warnings.append(
            f"The target is a copy of its strongest predictor, {named[0]}. "
            "To leave that cell out, give the target as variable, lat and lon."
        )

    cells = regression.columns.cells
    summary = {
        "n_samples": len(regression.y),
        "n_features": len(coefficients),
        "n_groups": len(np.unique(cells)),
        "tau": tau,
        "lambda_index": lambda_index,
        "lambda": float(chosen["lambda"]),
        "refit_lambda": float(refit.lambdas[0]),
        "validation_mse": float(chosen["mse"]),
        "baseline_mse": float(no_predictor["mse"]),
        "n_nonzero": int(np.count_nonzero(coefficients)),
        "n_active_groups": len(np.unique(cells[coefficients != 0])),
        "max_gap": max(float(cv["gap"].max()), float(refit_gap)),
        "warnings": warnings,
        "strongest": named,
    }
    return metadata.label(cv.merge(maps)).assign_attrs(summary)


def same_month_stability(
    regression: Regression, months: np.ndarray, found: xr.Dataset, fit: Fit, settings: Stability
) -> xr.Dataset:
    """The frequency map of the model that the analysis `found`. `months` are those of the stored design."""

    def refit(samples: np.ndarray, lam: float) -> SGLPath:
        return regression.fit(samples, found.attrs["tau"], fit, lambdas=[lam])

    groups = regression.columns.cells
    frequency = selection_frequency(refit, months[regression.rows], found.attrs["refit_lambda"], groups, settings)
    return frequency_map(regression.columns, frequency)


def _validation_dataset(taus: Sequence[float], paths: Sequence[PathScores]) -> xr.Dataset:
    cv = xr.Dataset(coords={"tau": list(taus), "lambda_index": np.arange(len(paths[0]["mse"]))})
    for name, long_name in PATH_LONG_NAMES.items():
        table = np.stack([path[name] for path in paths])
        cv[name] = xr.Variable(("tau", "lambda_index"), table, {"long_name": long_name})
    return cv


def _warnings(cv: xr.Dataset, lambda_index: int, refit_converged: bool) -> list[str]:
    found = []
    if lambda_index == 0:
        found.append("The chosen λ is at the upper edge of the grid: no predictor does better than none.")
    if lambda_index == cv.sizes["lambda_index"] - 1:
        found.append("The chosen λ is at the lower edge of the grid, so a smaller one may do better. Raise fit.delta.")
    if missed := int((~cv["converged"]).sum()):
        found.append(f"{missed} fits missed fit.tol and were left out of the choice. Raise fit.max_iter or fit.tol.")
    if not refit_converged:
        found.append("The refit missed fit.tol, so its map is not certified. Raise fit.max_iter or fit.tol.")
    return found
