"""One target's values and predictors."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from sgl.analysis.anomalies import Seasons, detrend
from sgl.analysis.targets import (
    Site,
    allowed_cells,
    is_predictable,
    named_site,
    require_predictors,
    sample_field,
    target_cells,
)
from sgl.config.model import Target
from sgl.data.grid import Grid
from sgl.data.record import open_record, refuse_undeclared_fill
from sgl.data.series.reader import read_series
from sgl.data.survey import FEWEST_MONTHS, Layout
from sgl.errors import InputError
from sgl.files import read_json
from sgl.months import list_months, month_label
from sgl.stages.fields import describe_files
from sgl.stages.stored_target import StoredTarget

log = logging.getLogger(__name__)


def prepare_target(
    settings: Mapping[str, Any], monthly: Sequence[str], layout_path: str, columns_path: str, output: str
) -> None:
    """`monthly` holds the predictor field that the target is part of, or nothing."""
    target, survey = Target.model_validate(settings), read_json(layout_path)
    (months, grid), columns = Layout.from_plain(survey), xr.load_dataset(columns_path)
    own_cells, sources = np.zeros(grid.shape, dtype=bool), survey["sources"]
    if monthly:
        field = xr.load_dataset(monthly[0])["value"]
        (values, site), attrs, own_cells = sample_field(target, field), field.attrs, target_cells(target, grid)
    else:
        values, site, attrs = (
            _read_own_file(target, months) if target.path else (series_values(target, months), named_site(target), {})
        )
        sources = [*sources, *describe_files(str(target.path or target.series), target.name)]

    allowed, present = allowed_cells(target, grid), columns["present"].to_numpy()
    used = present & (allowed & ~own_cells)[:, :, None]
    require_predictors(target, used)
    rows = np.flatnonzero(np.isfinite(values))
    if len(rows) < len(months):
        log.info("Left out, as the target is missing: %s", list_months(np.delete(months, rows)))
    about = {
        "target": target.name,
        "lat": site.lat,
        "lon": site.lon,
        "box": target.box and target.box.plain(),
        "variable": target.variable,
        "units": target.units or attrs.get("units"),
        "start": month_label(months[rows[0]]),
        "end": month_label(months[rows[-1]]),
        "simulated": "simulated" in columns.attrs or "simulated" in attrs,
        "variables": dict(zip(columns["variable"].values.tolist(), columns["title"].values.tolist(), strict=True)),
        "sources": sources,
    }
    y = detrend(Seasons.fit(values, months).apply(values, months), months)[rows]
    StoredTarget(about, grid.lat, grid.lon, months, values, y, allowed, used, np.flatnonzero(used[present])).save(
        output
    )


def series_values(target: Target, months: np.ndarray) -> np.ndarray:
    values = read_series(target).reindex(months).to_numpy()
    if not is_predictable(values, months):
        raise InputError(
            f"Target {target.name}: {target.series} has {np.isfinite(values).sum()} whole months in "
            f"{month_label(months[0])} to {month_label(months[-1])}. It needs {FEWEST_MONTHS} that vary from year to "
            "year. Check column:, data.start and data.end."
        )
    return values


def _read_own_file(target: Target, months: np.ndarray) -> tuple[np.ndarray, Site, dict[str, str]]:
    assert target.own_file
    with open_record(target.own_file) as record:
        refuse_undeclared_fill(record, target.own_file)
        if (shared := len(np.intersect1d(record.months(), months))) < FEWEST_MONTHS:
            raise InputError(
                f"Target {target.name}: {record.where} shares {shared} months with the predictors, and needs "
                f"{FEWEST_MONTHS}. Use a longer record, or widen data.start and data.end."
            )
        nearby = record.cut(*_surroundings(target, record.grid))
        field = nearby.monthly(months, nearby.grid)
    return *sample_field(target, field), field.attrs


def _surroundings(target: Target, grid: Grid, margin: int = 30) -> tuple[np.ndarray, np.ndarray]:
    """The target's rows and columns, and enough around them to find a usable cell if its own is masked."""
    cells = target_cells(target, grid)
    rows, columns = (np.flatnonzero(cells.any(axis=axis))[:, None] + np.arange(-margin, margin + 1) for axis in (1, 0))
    return np.unique(np.clip(rows, 0, grid.shape[0] - 1)), np.unique(columns % grid.shape[1])
