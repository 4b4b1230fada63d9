"""Fitting every model at one lead, for the hindcasts and for the outlook. This is the costly part of a forecast."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import xarray as xr

from sgl.config.model import Fit, Forecast, Stability
from sgl.data.domain import with_later_months
from sgl.errors import InputError
from sgl.forecast import AS_ISSUED, GCM_MEAN, LIKE_THE_OUTLOOK, OURS, REFERENCE, STATISTICAL
from sgl.forecast.analogues import analogues
from sgl.forecast.explanation import explain, explain_merge
from sgl.forecast.features.predictors import Predictors
from sgl.forecast.gcms.ensembles import ensembles_at
from sgl.forecast.gcms.outlook import with_models
from sgl.forecast.models import POOLED, baselines, our_model, with_model
from sgl.forecast.models.protocol import Evidence
from sgl.forecast.probability.calibration import Outcomes
from sgl.forecast.probability.distribution import Normals, Prediction
from sgl.forecast.problem import ForecastProblem, Window
from sgl.forecast.schedule import FEWEST_CASES, Schedule, for_season, refuse_short_record
from sgl.preprocessing.maps import frequency_map
from sgl.targets.predictand import Predictand

OUR_LABEL = "Our model (sgl)"
GCM_LABELS = {OURS: "Merged (sgl)", STATISTICAL: "Without dynamical models", GCM_MEAN: "Dynamical models alone"}
N_NEAREST = 8  # neighbours whose hindcasts are kept, for a track record that has too few of its own


def problem_for(
    predictand: Predictand,
    predictors: Predictors,
    fields: Mapping[str, xr.DataArray],
    lead: int,
    settings: Forecast,
    fit: Fit,
    gcms: Mapping[str, xr.DataArray] | None = None,
) -> ForecastProblem:
    """Sites that are too short to be reported stay in, so that no forecast depends on how long their records go on."""
    neighbours = predictand.neighbours
    prefers_pooled = neighbours is not None or bool(predictand.season)
    settings = with_model(settings, len(predictand.sites), prefers_pooled).model_copy(update={"leads": [lead]})
    name = predictand.metadata.target
    settings = for_season(settings, predictand.season, name)
    refuse_short_record(name, predictand.months[predictand.known], predictand.season, settings)
    schedule = Schedule.of(predictand, lead, settings)
    values = schedule.as_reported(predictand.observed[:, predictand.n_months > 0])
    if predictand.n_later:
        fields = with_later_months(fields, predictand.months)
    ensembles = ensembles_at(gcms or {}, predictand, schedule)
    alone = ForecastProblem(
        values, schedule, our_model(settings).training, predictors, fields, fit, ensembles=ensembles
    )
    if predictand.is_tile:
        record = np.full((len(values), 1), np.nan)
        record[predictand.known] = 0.0
        return replace(alone, field_record=schedule.as_reported(record))
    if neighbours is None or settings.model != POOLED:
        return alone
    lat, lon = predictand.metadata.lat, predictand.metadata.lon
    assert lat is not None and lon is not None
    values = np.hstack([values, schedule.as_reported(neighbours)])
    return replace(alone, values=values, n_neighbours=neighbours.shape[1], place=(lat, lon))


def fit_lead(
    problem: ForecastProblem, predictand: Predictand, after_each_window: Callable[[], object] = lambda: None
) -> xr.Dataset:
    """Each model's calibrated `anomaly` and `error`, with the climatology that they are in units of.

    `issue` runs over the hindcasts that are scored, and ends with the outlook. `site` runs over the reported sites.
    What stands behind the outlook is there too, and a point has our hindcasts for its nearest `neighbour` cells.
    """
    schedule = problem.schedule
    calibrate = our_model(schedule.settings).calibration
    rows, evidence, similar_years = _run_windows(problem, predictand.sites.is_series, after_each_window)
    issues = rows["issues"]
    with_neighbours = _outcomes(problem, predictand, rows)
    outcomes = _outcomes(problem.alone, predictand, rows) if problem.n_neighbours else with_neighbours
    is_verified = np.isfinite(outcomes.observed + outcomes.normals.normal).any(axis=1)
    if predictand.is_tile:  # it keeps the hindcasts that another tile may be able to verify
        is_verified[:-1] = np.isin(issues[:-1], problem.cases)
    is_scored = np.isin(issues, problem.scored) & is_verified
    if is_scored.sum() < FEWEST_CASES:
        raise InputError(f"Only {is_scored.sum()} hindcasts can be verified. {schedule.too_short}")
    kept_rows = np.append(np.flatnonzero(is_scored), len(issues) - 1)
    kept_sites = np.flatnonzero(predictand.is_reported[predictand.n_months > 0])
    kept = np.ix_(kept_rows, kept_sites)

    def raw(model: str) -> Prediction:
        return Prediction(rows.pop(f"{model} anomaly"), rows.pop(f"{model} error"))

    our_raw = raw(OURS)
    ours = calibrate(our_raw, with_neighbours)
    explanation = explain(problem, predictand, evidence, our_raw.anomaly, ours, with_neighbours)
    labels = {OURS: OUR_LABEL}
    ready = {OURS: ours}
    n_sites = outcomes.observed.shape[1]
    if problem.ensembles:
        statistical = Prediction(*(np.broadcast_to(values, ours.anomaly.shape)[:, :n_sites] for values in ours))
        merged = with_models(problem.alone, statistical, outcomes, rows["origin"])
        labels = GCM_LABELS
        ready = {**merged.predictions, STATISTICAL: statistical}
        explanation = explain_merge(explanation, evidence, our_raw.anomaly[-1, :n_sites], statistical, merged, outcomes)
        explanation = explanation.isel(site=kept_sites)
    labels = labels | {name: model.label for name, model in baselines(predictand.sites.is_series).items()}
    calibrated = np.empty((2, len(labels), *outcomes.observed[kept].shape))
    for position, name in enumerate(labels):
        prediction = ready.get(name) or (raw(name) if name == REFERENCE else calibrate(raw(name), outcomes))
        calibrated[:, position] = [np.asarray(values)[kept] for values in prediction]

    normals = with_neighbours.normals
    by_site = {"normal": normals.normal, "spread": normals.spread, "years": normals.years}
    by_site["observed"] = with_neighbours.observed
    fitted = xr.Dataset({name: (("issue", "site"), values[kept]) for name, values in by_site.items()})
    fitted["anomaly"], fitted["error"] = ((("model", "issue", "site"), values) for values in calibrated)
    if problem.ensembles:
        fitted[LIKE_THE_OUTLOOK] = "issue", merged.is_like_the_outlook[kept_rows]
        for name, values in merged.as_issued._asdict().items() if merged.as_issued else ():
            fitted[f"{AS_ISSUED}{name}"] = ("issue", "site"), np.asarray(values)[kept]
    if problem.n_neighbours and not problem.ensembles:  # the neighbours' hindcasts have no models in them
        for name, values in (by_site | ours._asdict()).items():
            fitted[f"neighbour_{name}"] = ("issue", "neighbour"), values[kept_rows, 1 : 1 + N_NEAREST]
    fitted["issues"] = "issue", issues[kept_rows]
    fitted["origin"] = "issue", rows["origin"][kept_rows]
    coords = {"lead": schedule.lead, "model": list(labels), "label": ("model", list(labels.values()))}
    return fitted.merge(explanation).merge(similar_years.isel(site=kept_sites)).assign_coords(coords)


def forecast_stability(problem: ForecastProblem, fitted: xr.Dataset, settings: Stability) -> xr.Dataset:
    """How often a Sparse-Group Lasso by itself chooses each cell, for the outlook that `fit_lead` gave."""
    frequency = our_model(problem.schedule.settings).stability(problem.alone, fitted, settings)
    return frequency_map(problem.predictors.columns, frequency)


def _run_windows(
    problem: ForecastProblem, is_series: bool, after_each: Callable[[], object]
) -> tuple[dict[str, np.ndarray], Evidence, xr.Dataset]:
    """Arrays with a row for each issue of each window in turn, and the evidence and the analogues for the last.

    The baselines are not given the neighbours.
    """
    ours = our_model(problem.schedule.settings).start(problem)
    without_neighbours = problem.alone
    others = {name: model.start(without_neighbours) for name, model in baselines(is_series).items()}
    blocks = defaultdict(list)

    def add(window: Window, arrays: Mapping[str, np.ndarray | float], prefix: str = "") -> None:
        for name, values in arrays.items():
            blocks[prefix + name].append(np.broadcast_to(values, window.normal.shape))

    for alone in without_neighbours.windows():
        window = problem.window(alone.issues) if problem.n_neighbours else alone
        add(window, {"normal": window.normal, "spread": window.spread, "years": window.years})
        add(window, ours(window)._asdict(), f"{OURS} ")
        for name, forecast in others.items():
            add(alone, forecast(alone)._asdict(), f"{name} ")
        blocks["issues"].append(window.issues)
        blocks["origin"].append(np.full(len(window.issues), window.issues[0]))
        after_each()
    evidence = ours.evidence(window, site=0 if is_series else None)
    rows = {name: np.concatenate(blocks.pop(name)) for name in list(blocks)}
    return rows, evidence, analogues(problem, window, evidence.kernel)


def _outcomes(problem: ForecastProblem, predictand: Predictand, rows: Mapping[str, np.ndarray]) -> Outcomes:
    """At the problem's sites, which are the first of those in `rows`."""
    issues = rows["issues"]
    normal, spread, years = (rows[name][:, : problem.values.shape[1]] for name in ("normal", "spread", "years"))
    normals = Normals.of(problem.schedule, issues, normal, spread, years, predictand.rain)
    observed = problem.outcomes[issues]
    observed[-1] = np.nan  # the outlook's season may have passed, and is then among the hindcasts too
    anomaly = problem.standardised(observed, normals.normal, normals.spread)
    return Outcomes(issues, problem.schedule.horizon, observed, anomaly, normals, bool(predictand.season))
