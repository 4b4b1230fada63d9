"""Small simulated records: twelve cells of two variables along the equator, and two indices."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.signal import lfilter

from sgl.config.model import Fit, Forecast
from sgl.config.targets import Target
from sgl.forecast.features.predictors import Predictors
from sgl.forecast.hindcast import fit_lead, problem_for
from sgl.forecast.results import for_target, join_leads, verify_lead
from sgl.forecast.tables import hindcast_table
from sgl.forecast.verification.scores import SCORED, SCORES, Comparison, Reference
from sgl.geo.grid import Grid
from sgl.targets.metadata import Metadata
from sgl.targets.predictand import Predictand
from sgl.targets.sites import Sites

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


def set_up(values, predictors, lead=2, fit=None, rain=None, **settings):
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
    metadata = Metadata("t", None, None, None, None, None, "1970-01", "2009-12", True, {name: name for name in fields})
    predictand = Predictand(
        metadata, MONTHS[0] + np.arange(len(values)), Sites(), values[:, None], GRID, None, None, rain
    )
    return predictand, problem_for(predictand, prepared, fields, lead, Forecast(**settings), fit or Fit())


def problem_of(*arguments, **settings):
    return set_up(*arguments, **settings)[1]


def forecasts(values, predictors, lead=2, fit=None, rain=None, **settings):
    predictand, problem = set_up(values, predictors, lead, fit, rain, **settings)
    asked = for_target(Forecast(**settings), Target(name="t", series="t.csv"), predictand)
    return join_leads([verify_lead(fit_lead(problem, predictand), predictand, asked)], predictand, asked)


def run(*arguments, **settings):
    return hindcast_table(forecasts(*arguments, **settings))


def arrays(table):
    return {name: table[[name]].to_numpy() for name in SCORED}


def scores(table, model="sgl"):
    ours, normal = (arrays(table[table.model == name]) for name in (model, "climatology"))
    both = Comparison(ours, Reference(normal, 12))
    return pd.Series({name: score.compute(both).item() for name, score in SCORES.items()})
