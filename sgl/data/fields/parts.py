"""Joining the parts of a record, which may overlap, in order of time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.config.data import Variable
from sgl.data.fields.periods import as_amounts, as_seasons
from sgl.data.fields.variable import DISAGREEMENT, GriddedVariable
from sgl.data.missing.masked import MASKED
from sgl.data.missing.packing import Code, Packing, mask, valid_range
from sgl.data.quantity.rain import is_called_rain
from sgl.data.quantity.running_totals import RUNNING, units_after_reading
from sgl.data.quantity.units import same_units
from sgl.data.remedies import Remedies
from sgl.data.time.stamps import SAMPLES_PER_DAY, samples_needed
from sgl.data.time.timeline import join_spans, join_timings, slots_of
from sgl.data.time.timing import Timing, read_timing
from sgl.errors import InputError
from sgl.geo.grid import Grid
from sgl.season import COVERS

# Relative to a value. Copies in single and in double precision agree to this.
AGREEMENT = 1e-6

KEPT_ATTRIBUTES = ("units", "long_name", COVERS, MASKED, RUNNING)

_NO_LIMITS = (-np.inf, np.inf)


class Part(NamedTuple):
    """One dataset's share of a record. `limits` is the valid range that its values are still to be held against."""

    field: xr.DataArray
    timing: Timing
    packing: Packing
    limits: tuple[float, float]

    @classmethod
    def of(
        cls,
        field: xr.DataArray,
        stored: xr.DataArray,
        time: xr.DataArray,
        dataset: xr.Dataset,
        variable: Variable,
        where: str,
    ) -> "Part":
        """`field` has the values of `stored`, lazily, on (time, lat, lon). `stored` and `time` are the dataset's."""
        if stored.dtype.kind not in "biuf":
            raise InputError(f"{where} holds {stored.dtype}, not numbers. Name another variable.")
        packing = Packing.of(stored)
        limits = valid_range(stored)
        values = field.data.astype(np.result_type(field.dtype, np.float32))
        no_values = np.empty((0, 0, 0), values.dtype)
        values = values.map_blocks(
            mask,
            codes=packing.declared(variable.missing or []),
            never_written=packing.never_written(),
            limits=limits if variable.valid_range == "apply" else None,
            meta=no_values,
        )

        if variable.trace:
            values = values.map_blocks(_without_traces, codes=packing.declared(variable.trace), meta=no_values)

        # A fresh array: neither the packing nor the valid range may follow the values into our outputs.
        attrs = {key: str(stored.attrs[key]) for key in KEPT_ATTRIBUTES if key in stored.attrs}
        if dataset.attrs.get("simulated") or stored.attrs.get("simulated"):
            attrs["simulated"] = "true"
        if SAMPLES_PER_DAY in stored.attrs:
            attrs[SAMPLES_PER_DAY] = stored.attrs[SAMPLES_PER_DAY]
        clean = xr.DataArray(values, {"lat": field["lat"].data, "lon": field["lon"].data}, field.dims, attrs=attrs)
        timing = read_timing(dataset, time, variable.stamps is None, where)
        return cls(clean, timing, packing, _NO_LIMITS if variable.valid_range else limits)


def _without_traces(block: np.ndarray, codes: Sequence[Code]) -> np.ndarray:
    return np.where(np.any([code.matches(block) for code in codes], axis=0), 0, block)


def refuse_mismatch(first: Part, part: Part, path: str) -> None:
    if not Grid.of(first.field).matches(Grid.of(part.field)):
        raise InputError(f"{path} is on another grid than the files before it. Make path match files of one grid.")
    units_before = first.field.attrs.get("units")
    units = part.field.attrs.get("units")
    if not same_units(units_before, units):
        raise InputError(
            f"{path} is in {units or 'no units'}, but the files before it are in {units_before or 'no units'}. "
            "Make path match files of one unit."
        )


def join_parts(parts: Sequence[Part], variable: Variable, where: str, remedies: Remedies) -> GriddedVariable:
    stamps = join_timings([part.timing for part in parts], variable.stamps, remedies, where)
    field = parts[0].field
    if len(parts) > 1:
        field = xr.concat([part.field for part in parts], "time", join="override")
    if any("simulated" in part.field.attrs for part in parts):
        field = field.assign_attrs(simulated="true")

    slots = slots_of(stamps)
    # Each of two copies may be half a step of its packing off.
    field = _one_sample_per_slot(field, slots, slack=max(part.packing.step for part in parts))
    _, first_sample = np.unique(slots, return_index=True)
    stamps = stamps.take(first_sample)
    limits = np.repeat([part.limits for part in parts], [len(part.field) for part in parts], axis=0)[first_sample]
    field = field.assign_coords(valid_min=("time", limits[:, 0]), valid_max=("time", limits[:, 1]))

    spans = join_spans([part.timing for part in parts])
    field, stamps = as_seasons(field, stamps, spans and spans.take(first_sample), variable, where)
    if variable.units:
        field = field.assign_attrs(units=units_after_reading(variable.units))
    names = f"{variable.name} {field.attrs.get('long_name', '')}"
    is_rain = is_called_rain(names, field.attrs.get("units"), variable.rain)
    if is_rain:
        field, stamps = as_amounts(field, stamps, variable.units, where)
    needed = samples_needed(stamps, where, remedies.repeated)
    field = field.assign_coords(month=("time", stamps.month), needed=("time", needed))

    suspects = []
    if variable.missing != []:
        suspects = [code for packing in dict.fromkeys(part.packing for part in parts) for code in packing.suspects()]
    may_have_codes = is_rain and variable.missing != []
    return GriddedVariable(field, where, variable.missing, tuple(dict.fromkeys(suspects)), remedies, may_have_codes)


def _one_sample_per_slot(field: xr.DataArray, slots: np.ndarray, slack: float) -> xr.DataArray:
    """In the order of the slots. Samples that share one are merged, lazily."""
    order = np.argsort(slots, kind="stable")
    counts = np.bincount(slots)
    starts = np.cumsum(counts) - counts
    chosen = order[starts]
    is_shared = counts > 1
    if is_shared.any():
        merged = field[chosen[is_shared]]
        for copy in range(1, counts.max()):
            # A slot with fewer copies takes its last one again, which changes nothing.
            other = field[order[starts + np.minimum(copy, counts - 1)][is_shared]]
            merged = xr.apply_ufunc(
                _merge, merged, other, kwargs={"slack": slack}, dask="parallelized", output_dtypes=[field.dtype]
            )
        chosen[is_shared] = len(field) + np.arange(len(merged))
        field = xr.concat([field, merged], "time", join="override")
    is_in_order = np.array_equal(chosen, np.arange(len(field)))
    return field if is_in_order else field[chosen]


def _merge(first: np.ndarray, second: np.ndarray, slack: float) -> np.ndarray:
    """Each fills the other's gaps."""
    merged = np.where(np.isnan(first), second, first)
    merged[np.abs(first - second) > slack + AGREEMENT * np.abs(second)] = DISAGREEMENT
    return merged
