"""From a target's `stations` to monthly means on (time, station)."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sgl.config.targets import Target
from sgl.data.any_series import is_in_container
from sgl.data.stations.containers import container_gauges
from sgl.data.stations.conventions import read_values
from sgl.data.stations.degrees import degrees_apart
from sgl.data.stations.gauges import Gauge, leave_out_namesakes, usable
from sgl.data.stations.positions import place_gauges
from sgl.data.stations.tables import table_gauges
from sgl.data.tables.spellings import SAME_PLACE, are_one_station, spellings_of
from sgl.data.tables.unused import UNUSED, account_for
from sgl.data.time.stamps import SAMPLES_PER_DAY
from sgl.errors import InputError
from sgl.geo.grid import wrap
from sgl.guesses import collecting_guesses, guess
from sgl.months import first_days
from sgl.season import COVERS


def read_network(target: Target) -> xr.DataArray:
    """Read every station of a target's file.

    Returns
    -------
    xarray.DataArray
        On (time, station), unbroken from the first month with a value to the last. `lat` and `lon` (0–360) are NaN
        where unknown, and `station_name` is there if the file has names beside its ids. `attrs` has `left_out`, a list
        of "station: reason", and where known `units`, `name`, `long_name`, `samples_per_day` and `simulated`.

    Raises
    ------
    InputError
        For a fault of a whole file, or if no station is left.
    """
    options = target.model_copy(update={"series": target.stations})
    with collecting_guesses() as guesses:  # each once, however many gauges it holds for
        gauges = _read_gauges(options)
        samples = next((gauge.samples for gauge in gauges if gauge.samples), None)
        unused = account_for(samples, str(target.stations)) if samples else []
    for message in guesses:
        guess(message)
    if not usable(gauges):
        raise _nothing_left(gauges, str(target.stations))
    return _on_one_axis(gauges, target).assign_attrs({UNUSED: unused} if unused else {})


def _read_gauges(options: Target) -> list[Gauge]:
    in_container = is_in_container(options)
    gauges = container_gauges(options) if in_container else table_gauges(options)
    leave_out_namesakes(gauges)
    # Before the values, so that an index beside the gauges has no say in what their numbers mean.
    if options.positions:
        place_gauges(gauges, options)
    if not in_container:
        read_values(gauges, options)
    for gauge in usable(gauges):
        if gauge.series is None or gauge.series.empty:
            gauge.leave_out("no whole month of values")
    _leave_out_other_kinds(gauges)
    return gauges if _is_stacked(gauges) else _with_spellings_joined(gauges, str(options.series))


def _is_stacked(gauges: Sequence[Gauge]) -> bool:
    """The spellings in such a table have been joined row by row, which loses no month that they share."""
    return any(gauge.samples and gauge.samples.table and gauge.samples.table.station_columns for gauge in gauges)


def _with_spellings_joined(gauges: list[Gauge], where: str) -> list[Gauge]:
    by_label = {gauge.label: gauge for gauge in usable(gauges)}
    joined = set()
    for labels in spellings_of(by_label):
        first, *others = (by_label[label] for label in labels)
        if not others:
            continue
        series = pd.concat([by_label[label].series for label in labels]).sort_index()
        are_at_one_place = not any(degrees_apart(first, other) > SAME_PLACE for other in others)
        if are_one_station(labels, are_at_one_place, series.index.has_duplicates, where):
            series.attrs = _attrs(first)
            first.series = series
            joined |= set(labels[1:])
    return [gauge for gauge in gauges if gauge.fault or gauge.label not in joined]


def _attrs(gauge: Gauge) -> dict[Any, Any]:
    """Those that may hold for the whole network."""
    return {} if gauge.series is None else {key: value for key, value in gauge.series.attrs.items() if key != UNUSED}


def _leave_out_other_kinds(gauges: Sequence[Gauge]) -> None:
    """A month's total cannot stand beside the mean of its days, nor inches beside millimetres."""
    kept = usable(gauges)
    most_are_finer = sum(SAMPLES_PER_DAY in _attrs(gauge) for gauge in kept) >= len(kept) / 2
    for gauge in kept:
        if (SAMPLES_PER_DAY in _attrs(gauge)) != most_are_finer:
            gauge.leave_out(f"{'one value' if most_are_finer else 'several values'} a month, unlike the others")
    usual = _usual_attrs(usable(gauges))
    for key, preposition in (("units", "in"), (COVERS, "for")):
        for gauge in usable(gauges):
            own = _attrs(gauge).get(key)
            if own and own.casefold() != usual[key].casefold():
                gauge.leave_out(f"{preposition} {own}, where others are {preposition} {usual[key]}")


def _usual_attrs(gauges: Sequence[Gauge]) -> dict[str, Any]:
    """Of each attribute, the value that most gauges give it."""
    counts = Counter(pair for gauge in gauges for pair in _attrs(gauge).items())
    return dict(reversed([pair for pair, _ in counts.most_common()]))


def _nothing_left(gauges: Sequence[Gauge], where: str) -> InputError:
    """What is wrong with every gauge is wrong with the file."""
    for gauge in gauges:
        if gauge.error:
            return gauge.error
    example = f" ({gauges[0].label}: {gauges[0].fault})" if gauges else ""
    return InputError(f"{where} has no station that can be used{example}. Check column: and missing:.")


def _on_one_axis(gauges: Sequence[Gauge], target: Target) -> xr.DataArray:
    kept = usable(gauges)
    records = [gauge.series for gauge in kept if gauge.series is not None]
    first = min(series.index.min() for series in records)
    last = max(series.index.max() for series in records)
    values = np.full((last - first + 1, len(kept)), np.nan)
    for column, series in enumerate(records):
        values[series.index.to_numpy() - first, column] = series.to_numpy()

    lats = np.array([gauge.lat for gauge in kept])
    lons = wrap(np.array([gauge.lon for gauge in kept]))
    coords: dict[str, Any] = {
        "time": first_days(np.arange(first, last + 1)),
        "station": [gauge.label for gauge in kept],
        "lat": ("station", lats, {"standard_name": "latitude", "units": "degrees_north"}),
        "lon": ("station", lons, {"standard_name": "longitude", "units": "degrees_east"}),
    }
    if any(gauge.name for gauge in kept):
        coords["station_name"] = ("station", [gauge.name or gauge.label for gauge in kept])

    attrs = _usual_attrs(kept)
    attrs["left_out"] = list(dict.fromkeys(f"{gauge.label}: {gauge.fault}" for gauge in gauges if gauge.fault))
    return xr.DataArray(values, coords, ("time", "station"), target.name, attrs)
