"""`sgl.analyse`."""

import warnings
from collections.abc import Mapping
from typing import Any

import dask
import xarray as xr
from joblib import cpu_count

from sgl.analysis.design import design_columns, design_in_memory
from sgl.analysis.regression import Regression, refuse_obstacles
from sgl.analysis.selection import same_month_stability, select_and_refit
from sgl.config.data import Data
from sgl.config.loading import parse
from sgl.config.model import Fit, Stability
from sgl.data.fields.in_memory import Fields
from sgl.errors import InputError
from sgl.months import Month
from sgl.preprocessing.anomalies import field_anomalies
from sgl.progress import progress_bar
from sgl.targets.inputs import TargetLike, gather_inputs
from sgl.targets.predictand import Predictand

MOST_THREADS = 8


def analyse(
    predictors: Fields,
    target: TargetLike,
    *,
    start: Month = None,
    end: Month = None,
    resolution: float | None = None,
    stability: bool | Mapping[str, Any] = False,
    n_jobs: int = -1,
    progress: bool | None = None,
    **fit: Any,
) -> xr.Dataset:
    """Find the places and variables that estimate a target in the same month, as in Ndiaye et al. (2016).

    All series lose their seasonal cycle and their trend, and each grid cell is one group of a Sparse-Group Lasso.
    τ and λ are chosen by fitting the first half of the months and scoring the second, and the model is then fitted to
    all of them. This shows where the information is. It is not a forecast; for that, see `predict`.

    Parameters
    ----------
    predictors : Dataset, or mapping of names to DataArrays
        Fields on time, latitude and longitude, from `open_field` or straight from `xarray.open_dataset`. They are
        brought to monthly means, on the months that they share and the coarsest of their grids. One that is on time
        alone is an index, and a group of its own.
    target : DataArray or mapping
        A series along time, or the keys of a config's target, such as ``{"variable": "slp", "lat": -12.5,
        "lon": 130}``. Under ``"series"`` a mapping may hold a DataArray as well as a path. The cells that the target
        is taken from are not used to predict it.
    start, end : str or int, optional
        The first and the last month to use, as "1948-01" or 1948.
    resolution : float, optional
        Coarsen the predictors to a grid of this many degrees.
    stability : bool or mapping
        Also count how often each cell is chosen on resampled years. A mapping sets `resamples` and `block_years`.
    n_jobs : int, default=-1
        The threads to work with. -1 is one for each core, up to 8. It does not change the result.
    progress : bool, optional
        Show a progress bar. By default there is one in a terminal or a notebook.
    taus : list of float
        From 0, the group Lasso, to 1, the Lasso. By default 0, 0.1 … 1.
    n_lambdas : int
        The length of each τ's path. By default 100.
    delta : float
        λ falls from λ_max to λ_max·10^(−delta). By default 3.
    tol : float
        A fit is certified when its duality gap is at most tol·‖y‖². By default 1e-8.
    max_iter : int
        Newton steps for each λ. By default 1,000.

    Returns
    -------
    xarray.Dataset
        `mse`, `gap`, `lambda`, `converged` and `n_nonzero` on (tau, lambda_index); the refit's `coefficient` on
        (variable, lat, lon), NaN where there was no predictor; and with `stability`, `frequency` on (lat, lon).
        Any indices have `index_coefficient` and `index_frequency` on (index,).
        The attributes sum it up: `tau`, `lambda_index`, `validation_mse`, `max_gap`, `strongest`, `warnings` and the
        rest of the workflow's summary.json.

    Raises
    ------
    InputError
        If the data or a setting cannot be used.

    Examples
    --------
    >>> import sgl
    >>> planet = sgl.simulated_planet(start=1990, resolution=15)[["air", "uwnd"]]
    >>> dakar = {"variable": "air", "lat": 14.7, "lon": -17.4}
    >>> found = sgl.analyse(planet, dakar, taus=[0.5], n_lambdas=15, delta=1.5)
    >>> found.attrs["strongest"][0]
    'uwnd at 0°N 150°W (+0...)'
    """
    settings = parse(Fit, fit, "analyse")
    resampling = Stability.asked_for(stability, "analyse")
    data = parse(Data, {"start": start, "end": end, "resolution": resolution}, "analyse")
    if n_jobs == 0 or not isinstance(n_jobs, int):
        raise InputError(f"analyse n_jobs: {n_jobs!r} is no number of threads. Give 1 or more, or -1 for all cores.")
    n_threads = n_jobs if n_jobs > 0 else min(max(cpu_count() + 1 + n_jobs, 1), MOST_THREADS)

    n_steps = len(settings.taus) + 2  # the anomalies and the refit as well
    with dask.config.set(num_workers=n_threads), progress_bar(n_steps, "Same-month analysis", "step", progress) as bar:
        fields, _, series = gather_inputs(predictors, target, data)
        if not series.sites.is_series:
            raise InputError(
                "analyse: the target must be one series along time, not a field or a set of stations or zones. "
                "Select one place, give a country mean: true, or forecast them all with sgl.predict."
            )
        regression = _regression(fields, series, n_threads)
        bar.update()
        paths = []
        for scores in regression.validate(settings, n_threads):
            paths.append(scores)
            bar.update()
        found = select_and_refit(regression, paths, settings, series.metadata)
        if resampling:
            found.update(same_month_stability(regression, series.months, found, settings, resampling))
        bar.update()

    for warning in found.attrs["warnings"]:
        warnings.warn(warning, stacklevel=2)
    return found


def _regression(fields: Mapping[str, xr.DataArray], series: Predictand, n_threads: int) -> Regression:
    anomalies = {name: field_anomalies(field, name, n_threads) for name, field in fields.items()}
    columns = design_columns(anomalies, series.grid)
    refuse_obstacles(series, columns)
    return Regression.of(series, design_in_memory(anomalies, columns, n_threads), columns)
