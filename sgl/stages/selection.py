"""Choosing τ and λ, refitting, and summing up."""

import platform
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from typing import Any

import numpy as np
import xarray as xr

from sgl import __version__
from sgl.analysis.outputs import coefficient_dataset, predictor_table, stability_dataset, validation_dataset
from sgl.analysis.stability import selection_frequency
from sgl.config.model import Fit, Stability
from sgl.files import FORMAT_VERSION, read_json, write_json
from sgl.solver.choice import best_fit
from sgl.stages.paths import open_regression
from sgl.stages.storage import write_csv, write_netcdf
from sgl.stages.stored_target import StoredTarget

LIBRARIES = ("numpy", "scipy", "numba", "xarray", "netCDF4", "dask", "snakemake")


def select_and_refit(
    design: str, target_path: str, paths: Sequence[str], config: Mapping[str, Any], outputs: Mapping[str, str]
) -> None:
    target, settings = StoredTarget.load(target_path), Fit.model_validate(config["fit"])
    regression, about = open_regression(design, target), dict(target.about)
    cv = validation_dataset(settings.taus, [dict(np.load(path)) for path in paths])
    row, index = best_fit(cv["mse"].to_numpy(), cv["converged"].to_numpy())
    tau, chosen = settings.taus[row], cv.isel(tau=row, lambda_index=index)
    refit = regression.refit(tau, index, settings)
    coefficients = refit.coefs.toarray()[0]
    maps = coefficient_dataset(target.columns, coefficients)
    table = predictor_table(maps["coefficient"], about["lat"], about["lon"])
    versions = {"sgl": __version__, "python": platform.python_version()} | {name: version(name) for name in LIBRARIES}
    provenance = {"sources": about.pop("sources"), "config": config, "versions": versions}
    summary = {
        "format_version": FORMAT_VERSION,
        **about,
        "n_samples": len(target.y),
        "n_features": len(coefficients),
        "n_groups": len(np.unique(regression.groups)),
        "tau": tau,
        "lambda_index": index,
        "lambda": float(chosen["lambda"]),
        "refit_lambda": float(refit.lambdas[0]),
        "validation_mse": float(chosen["mse"]),
        "baseline_mse": float(cv["mse"][row, 0]),
        "n_nonzero": len(table),
        "n_active_groups": len(np.unique(regression.groups[coefficients != 0])),
        "max_gap": max(float(cv["gap"].max()), float(refit.gaps[0] / (target.y @ target.y))),
        "warnings": _warnings(cv, index, bool(refit.converged[0])),
        "strongest": table.head(10).to_dict("records"),
        "provenance": provenance,
    }
    write_netcdf(outputs["cv"], cv, about["simulated"])
    write_netcdf(outputs["coefficients"], maps, about["simulated"], compress=True)
    write_csv(outputs["predictors"], table, about["simulated"])
    write_json(outputs["summary"], summary)


def assess_stability(
    design: str, target_path: str, summary_path: str, settings: Mapping[str, Any], output: str
) -> None:
    target, summary = StoredTarget.load(target_path), read_json(summary_path)
    regression, fit = open_regression(design, target), Fit.model_validate(summary["provenance"]["config"]["fit"])
    frequency = selection_frequency(
        lambda samples, lam: regression.fit(samples, summary["tau"], fit, lambdas=[lam]),
        target.months[target.rows],
        summary["refit_lambda"],
        regression.groups,
        Stability.model_validate(settings),
    )
    write_netcdf(output, stability_dataset(target.columns, frequency), summary["simulated"], compress=True)


def _warnings(cv: xr.Dataset, index: int, refit_converged: bool) -> list[str]:
    found = []
    if index == 0:
        found.append("The chosen λ is at the upper edge of the grid: no predictor does better than none.")
    if index == cv.sizes["lambda_index"] - 1:
        found.append("The chosen λ is at the lower edge of the grid, so a smaller one may do better. Raise fit.delta.")
    if missed := int((~cv["converged"]).sum()):
        found.append(f"{missed} fits missed fit.tol and were left out of the choice. Raise fit.max_iter or fit.tol.")
    if not refit_converged:
        found.append("The refit missed fit.tol, so its map is not certified. Raise fit.max_iter or fit.tol.")
    return found
