"""Small simulated records: twelve cells of two variables along the equator, and two indices."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.signal import lfilter

from sgl.analysis.series import TargetSeries
from sgl.config.model import Fit, Forecast
from sgl.forecast.hindcast import forecast_lead
from sgl.forecast.predictors import Predictors
from sgl.forecast.problem import Problem
from sgl.forecast.schedule import Schedule
from sgl.forecast.skill import score
from sgl.forecast.sparse.series import RawSeries
from sgl.forecast.tables import hindcast_table
from sgl.forecast.verification import verify
from sgl.geo.grid import Grid
from sgl.targets.metadata import Metadata

N = 480
MONTHS = 12 * 1970 + np.arange(N)
SEASON = 5 * np.cos(2 * np.pi * MONTHS / 12)
GRID = Grid(np.zeros(1), np.arange(12.0))
SPARSE = {"taus": [0.5], "refit_years": 7}
DEFAULT = {"refit_years": 4}
PREPARED = {}  # kernels take longer than forecasts, and many tests use the same ones


def world(seed, link=1.0, n_series=24):
    """The target follows the fourth predictor, two months later."""
    rng = np.random.default_rng(seed)
    predictors = lfilter([1], [1, -0.3], rng.standard_normal((N, n_series)), axis=0)
    return 20 + SEASON + link * np.roll(predictors[:, 3], 2) + rng.standard_normal(N), predictors + SEASON[:, None]


def problem_of(values, predictors, lead=2, fit=None, **settings):
    """Columns beyond the first 24 are indices."""
    fields = {
        name: xr.DataArray(predictors[:, None, i:24:2], dims=("time", "lat", "lon")) for i, name in enumerate("ab")
    }
    fields |= {f"index{i}": xr.DataArray(index, dims="time") for i, index in enumerate(predictors[:, 24:].T)}
    key = predictors.tobytes()
    if key not in PREPARED:
        PREPARED[key] = Predictors.of(fields, GRID, np.ones(GRID.shape, dtype=bool))
    prepared = PREPARED[key]
    if len(PREPARED) > 8:
        del PREPARED[next(iter(PREPARED))]
    schedule = Schedule(MONTHS[0] + np.arange(len(values)), lead, Forecast(**settings))
    return Problem.of(values, prepared, RawSeries.of(fields, prepared.columns), schedule, fit or Fit())


def forecasts(values, predictors, lead=2, fit=None, rain=None, **settings):
    problem = problem_of(values, predictors, lead, fit, **settings)
    titles = {name: name for name in problem.predictors.columns.names}
    metadata = Metadata("t", None, None, None, None, None, "1970-01", "2009-12", True, titles)
    target = TargetSeries(metadata, MONTHS, values, GRID, None, None, rain)
    return verify([forecast_lead(problem, target)], Forecast(**settings), metadata)


def run(*arguments, **settings):
    return hindcast_table(forecasts(*arguments, **settings))


def arrays(table):
    return {name: column.to_numpy() for name, column in table.items()}


def scores(table, model="sgl"):
    ours, normal = (arrays(table[table.model == name]) for name in (model, "climatology"))
    return pd.Series(score(ours, normal, 12))
