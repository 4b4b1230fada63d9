"""What `sgl inspect` prints."""

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
import yaml

from sgl.data.inspection import Inspection, Reading
from sgl.data.quantity.check import Understood
from sgl.data.quantity.rain import Rain
from sgl.data.tables.unused import UNUSED
from sgl.geo.grid import Grid
from sgl.geo.labels import place_label
from sgl.months import list_months, month_label, months_of
from sgl.report.gcm_files import forecast_keys, gcm_facts
from sgl.season import Season, months_per_value

N_FIRST_VALUES = 4
MOST_LISTED = 20


def describe_inspection(inspection: Inspection) -> str:
    parts = [f"{inspection.path}: {inspection.layout}"]
    parts += [_describe_reading(reading, inspection.path) for reading in inspection.readings]
    parts += [_describe_gcm(reading, inspection.path) for reading in inspection.gcms]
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
        for label, text in _left_out(inspection.network.values.attrs["left_out"]):
            parts[-1] += f"\n  {label:<9}{text}"
    return "\n\n".join(parts)


def title_of(reading: Reading) -> str:
    return _flow(reading.keys)[1:-1] or "The only series"


def _describe_reading(reading: Reading, path: str) -> str:
    rows = (
        [("Refused", str(reading.refusal))]
        if reading.values is None
        else list(_facts(reading.values, reading.understood))
    )
    rows += [("Guess", guess) for guess in reading.guesses]
    if reading.values is not None:
        rows += _config_lines(reading, path)
    return _block(title_of(reading), rows)


def _block(title: str, rows: Iterable[tuple[str, str]]) -> str:
    return "\n".join([title, *(f"  {label:<9}{text}" for label, text in rows)])


def _describe_gcm(reading: Reading, path: str) -> str:
    guesses = [("Guess", guess) for guess in reading.guesses]
    if reading.values is None:
        return _block(_flow(reading.keys)[1:-1] or "Its variable", [("Refused", str(reading.refusal)), *guesses])
    entry = {"name": _target_name(path), "path": path, **reading.keys}
    config = [f"data: {_flow({'gcms': [entry]})}", f"forecast: {_flow(forecast_keys(reading.values))}"]
    return _block(
        str(reading.values.name), [*gcm_facts(reading.values), *guesses, *(("Config", line) for line in config)]
    )


def _facts(values: xr.DataArray, understood: Understood) -> Iterable[tuple[str, str]]:
    months = months_of(values["time"])
    has_values = values.notnull().any([dim for dim in values.dims if dim != "time"]).to_numpy()
    if "simulated" in values.attrs:
        yield "Data", "SIMULATED, not observations"
    if "long_name" in values.attrs:
        yield "Name", values.attrs["long_name"]
    season = Season.of(values.attrs)
    noun = "seasons" if season else "months"
    yield "Period", f"{month_label(months[0])} to {month_label(months[-1])}, {has_values.sum()} {noun} with values"
    if season:
        yield "Season", f"{season}, one value a year. Each is dated by its middle month"
    is_due = (months - months[0]) % months_per_value(season) == 0
    yield "Gaps", list_months(months[is_due & ~has_values]) or "none"
    yield "Units", _units(values.attrs.get("units"), understood, season)
    if understood.rain:
        yield "Rain", _rain_total(values, understood.rain, season)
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
    yield from _left_out(values.attrs.get(UNUSED, ()))


def _units(stated: str | None, understood: Understood, season: Season | None) -> str:
    rain = understood.rain
    if not rain or not rain.mm:
        return stated or "not stated"
    taken_as = "" if understood.units == stated else f", taken as {understood.units}"
    if rain.is_daily:
        return f"{stated}{taken_as}; 1 is {rain.mm:.6g} mm a day"
    if season:
        return f"{stated}{taken_as}; 1 is {rain.mm * season.length:.6g} mm in the season"
    return f"{stated}{taken_as}; 1 is {rain.mm:.6g} mm a month"


def _rain_total(values: xr.DataArray, rain: Rain, season: Season | None) -> str:
    """In an average year, at an average cell."""
    if not rain.mm:
        return "total unknown, for want of units"
    means = values.mean([dim for dim in values.dims if dim != "time"]).to_series().dropna()
    of_cells = ", as a mean over the cells" if values.ndim > 1 else ""
    if season:
        total = means.mean() * rain.season_total(np.array([season.first - 1]), season.length).item()
        return f"{total:,.0f} mm in {season}{of_cells}"
    normals = means.groupby(months_of(means.index) % 12).mean()
    total = normals.to_numpy() @ rain.season_total(normals.index.to_numpy(), 1)
    period = "a year" if len(normals) == 12 else f"in the {len(normals)} months of the year that have values"
    return f"{total:,.0f} mm {period}{of_cells}"


def _left_out(lines: Sequence[str]) -> list[tuple[str, str]]:
    """Each line is "what: reason". Those with one reason share a row."""
    by_reason: dict[str, list[str]] = {}
    for line in lines:
        what, _, reason = line.rpartition(": ")
        by_reason.setdefault(reason, []).append(what)
    return [("Left out", f"{_some(whats, ', ')}: {reason}") for reason, whats in by_reason.items()]


def _some(items: Sequence[str], between: str) -> str:
    more = f"{between}and {len(items) - MOST_LISTED} more" if len(items) > MOST_LISTED else ""
    return between.join(items[:MOST_LISTED]) + more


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
        if reading.values is not None and Season.of(reading.values.attrs):  # which no predictor may have
            grid = Grid.of(reading.values)
            west, east = (grid.eastward[[0, -1]] + 180) % 360 - 180
            field = {"south": grid.lat[0], "north": grid.lat[-1], "west": west, "east": east}
            own = {"variable": variable.pop("name"), **variable, "field": {side: float(field[side]) for side in field}}
            return [("Config", f"targets: [{_flow({'name': _target_name(path), **own})}]")]
        return [("Config", f"data: {_flow({'source': 'files', 'variables': [variable]})}")]
    return [("Config", f"targets: [{_flow({'name': _target_name(path), 'series': path, **keys})}]")]


def _target_name(path: str) -> str:
    return "".join(letter if letter.isalnum() else "-" for letter in Path(path).stem).strip("-") or "target"


def _flow(keys: Mapping[str, Any]) -> str:
    """On one line of YAML."""
    return yaml.safe_dump(
        dict(keys), default_flow_style=True, sort_keys=False, allow_unicode=True, width=math.inf
    ).strip()
