"""From stored results to figures."""

from collections.abc import Mapping, Sequence

import pandas as pd
import xarray as xr

from sgl.files import read_json
from sgl.plots import forecasts, maps, validation
from sgl.stages.stored_target import StoredTarget


def draw_validation(cv: str, summary: str, output: str) -> None:
    validation.draw_cv_error(xr.load_dataset(cv), read_json(summary), output)


def draw_coefficients(coefficients: str, summary_path: str, support: str, variables: str) -> None:
    coefficient, summary = xr.load_dataset(coefficients)["coefficient"], read_json(summary_path)
    maps.draw_support_map(coefficient, summary, support)
    maps.draw_variable_maps(coefficient, summary, variables)


def draw_stability(paths: Sequence[str], target: str, output: str) -> None:
    maps.draw_stability_maps(_by_lead(paths, "frequency"), StoredTarget.load(target).about, output)


def draw_forecasts(
    hindcast_path: str, skill_path: str, models: Sequence[str], target: str, outputs: Mapping[str, str]
) -> None:
    hindcast, skill, about = pd.read_csv(hindcast_path), pd.read_csv(skill_path), StoredTarget.load(target).about
    forecasts.draw_skill(skill, about, outputs["skill"])
    forecasts.draw_hindcasts(hindcast, about, outputs["hindcasts"])
    forecasts.draw_reliability(hindcast, about, outputs["reliability"])
    maps.draw_lead_maps(_by_lead(models, "coefficient"), about, outputs["support"])


def _by_lead(paths: Sequence[str], name: str) -> dict[str, xr.DataArray]:
    datasets = map(xr.load_dataset, paths)
    return {f"Lead {data.attrs['lead']}" if "lead" in data.attrs else "Same month": data[name] for data in datasets}
