"""What `sgl inspect` prints."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
import yaml

from sgl.data.inspection import Inspection, Reading
from sgl.geo.grid import Grid
from sgl.geo.labels import place_label
from sgl.months import list_months, month_label, months_of

N_FIRST_VALUES = 4
MOST_LISTED = 20


def describe_inspection(inspection: Inspection) -> str:
    parts = [f"{inspection.path}: {inspection.layout}"]
    parts += [_describe_reading(reading, inspection.path) for reading in inspection.readings]
    if inspection.unread:
        listed = "; ".join(map(_flow, inspection.unread[:MOST_LISTED]))
        if len(inspection.unread) > MOST_LISTED:
            listed += "; …"
        parts.append(f"{len(inspection.unread)} more, to be seen by giving their keys: {listed}")
    if inspection.network and inspection.network.values is not None:
        count = inspection.network.values.sizes["station"]
        keys = {key: value for key, value in inspection.network.keys.items() if key not in ("start", "end")}
        target = {"name": _target_name(inspection.path), "stations": inspection.path, **keys}
        parts.append(f"If these are stations, {count} can be forecast at once, with targets: [{_flow(target)}]")
    return "\n\n".join(parts)


def title_of(reading: Reading) -> str:
    return _flow(reading.keys)[1:-1] or "The only series"


def _describe_reading(reading: Reading, path: str) -> str:
    rows = [("Refused", str(reading.refusal))] if reading.values is None else list(_facts(reading.values))
    rows += [("Guess", guess) for guess in reading.guesses]
    if reading.values is not None:
        rows += _config_lines(reading, path)
    return "\n".join([title_of(reading), *(f"  {label:<9}{text}" for label, text in rows)])


def _facts(values: xr.DataArray) -> Iterable[tuple[str, str]]:
    months = months_of(values["time"])
    has_values = values.notnull().any([dim for dim in values.dims if dim != "time"]).to_numpy()
    if "simulated" in values.attrs:
        yield "Data", "SIMULATED, not observations"
    if "long_name" in values.attrs:
        yield "Name", values.attrs["long_name"]
    yield "Period", f"{month_label(months[0])} to {month_label(months[-1])}, {has_values.sum()} months with values"
    yield "Gaps", list_months(months[~has_values]) or "none"
    yield "Units", values.attrs.get("units", "not stated")
    yield "Range", f"{float(values.min()):.6g} to {float(values.max()):.6g}, mean {float(values.mean()):.6g}"

    where = ""
    if values.ndim > 1:
        grid = Grid.of(values)
        share = float(values.notnull().any("time").mean())
        steps = "{:g}° × {:g}°".format(*grid.steps)
        yield "Grid", f"{grid.shape[0]} × {grid.shape[1]} cells of {steps}, {grid.extent}; {share:.0%} have values"
        values = _sample_cell(values)
        where = f" at {place_label(float(values['lat']), float(values['lon']))}"
    first = np.flatnonzero(values.notnull())[:N_FIRST_VALUES]
    yield "First", ", ".join(f"{month_label(months[i])}: {float(values[i]):.6g}" for i in first) + where


def _sample_cell(field: xr.DataArray) -> xr.DataArray:
    """One of the most complete cells, from the middle of the grid."""
    counts = field.count("time").to_numpy()
    complete = np.argwhere(counts == counts.max())
    row, column = complete[np.argmin(np.abs(complete - np.array(counts.shape) // 2).sum(axis=1))]
    return field.isel(lat=row, lon=column)


def _config_lines(reading: Reading, path: str) -> list[tuple[str, str]]:
    keys = {key: value for key, value in reading.keys.items() if key not in ("start", "end", "resolution")}
    if reading.is_field:
        variable = {"name": keys.pop("name", None), "path": path, **keys}
        return [("Config", f"data: {_flow({'source': 'files', 'variables': [variable]})}")]
    return [("Config", f"targets: [{_flow({'name': _target_name(path), 'series': path, **keys})}]")]


def _target_name(path: str) -> str:
    return "".join(letter if letter.isalnum() else "-" for letter in Path(path).stem).strip("-") or "target"


def _flow(keys: Mapping[str, Any]) -> str:
    """On one line of YAML."""
    return yaml.safe_dump(
        dict(keys), default_flow_style=True, sort_keys=False, allow_unicode=True, width=math.inf
    ).strip()
