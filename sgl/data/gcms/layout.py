"""Which variable and which axes of a dataset hold a dynamical model's forecasts."""

from collections.abc import Hashable
from typing import NamedTuple

import xarray as xr

from sgl.data.fields.axes import axis_name, is_issue_date
from sgl.data.fields.selection import is_name, labels_of
from sgl.errors import InputError

# In lower case, the surest first. C3S's lagged ensembles have a nominal start beside each member's own.
STARTS = ("indexing_time", "init", "init_time", "s", "forecast_reference_time", "initial_time", "start", "reftime")
LEADS = ("lead", "l", "forecastmonth", "leadtime_month", "fcmonth", "lead_time", "leadtime", "step")
TARGETS = ("t", "target", "valid_time", "time")
MEMBERS = ("member", "m", "number", "ensmem", "realization", "ensemble", "ens")
MODELS = ("model", "m")


class Layout(NamedTuple):
    """The names of a variable's axes, or None. The months forecast are given by a `lead` or by their `target` dates."""

    start: str | None
    lead: str | None
    target: str | None
    member: Hashable | None
    model: Hashable | None
    lat: str | None
    lon: str | None

    @classmethod
    def of(cls, dataset: xr.Dataset, name: str) -> "Layout":
        field = dataset[name]
        # CPC's start has a dimension of its own, which the forecasts lack.
        axes = {
            str(key): values
            for key, values in dataset.variables.items()
            if key != name and values.ndim <= 1 and (set(values.dims) <= set(field.dims) or values.size == 1)
        }
        dates = {key: values for key, values in axes.items() if " since " in str(values.attrs.get("units"))}
        periods = [key for key, values in axes.items() if values.attrs.get("standard_name") == "forecast_period"]
        lead = _first_named([key for key in axes if key not in dates], LEADS) or next(iter(periods), None)
        start = _first_named(list(dates), STARTS) or next(
            (key for key in dates if is_issue_date(key, dates[key])), None
        )
        if lead and not start:
            start = _first_named(list(dates), ("time",))
        target = _first_named([key for key in dates if key != start], TARGETS)
        if target and dataset[target].ndim and not (lead and dataset[lead].ndim):
            lead = None  # dates say more than a lone number does

        dims = [str(dim) for dim in field.dims]
        model = _first_named([dim for dim in dims if (dim in axes and is_name(axes[dim])) or dim == "model"], MODELS)
        member = _first_named([dim for dim in dims if dim != model], MEMBERS)
        lat, lon = (axis_name(dataset, field, axis) for axis in ("lat", "lon"))
        return cls(start, lead, None if lead else target, member, model, lat if lon else None, lon if lat else None)


def forecast_names(dataset: xr.Dataset) -> list[str]:
    """The variables that have numbers along a lead or along the dates forecast."""
    names = []
    for name, values in dataset.data_vars.items():
        if values.dtype.kind in "iuf" and " since " not in str(values.attrs.get("units")):
            layout = Layout.of(dataset, str(name))
            along = layout.lead or layout.target or layout.start
            is_bounds = str(name).endswith(("_bnds", "_bounds"))
            if along and not is_bounds and values.ndim and (layout.lat or _spans(dataset, values, layout)):
                names.append(str(name))
    return names


def has_starts(dataset: xr.Dataset) -> bool:
    """Whether it is plainly a seasonal forecast. A reanalysis may have starts too, with steps of some hours."""
    for name in forecast_names(dataset):
        layout = Layout.of(dataset, name)
        is_in_steps = layout.lead is None or layout.lead.lower() in ("step", "forecast_period")
        if layout.start and (
            not is_in_steps or layout.start.lower() not in ("time", "forecast_reference_time", "reftime")
        ):
            return True
    return False


def models_and_members(dataset: xr.Dataset, name: str, layout: Layout) -> list[tuple[str, str]]:
    """A label for each member of each model. The model's is empty in a file of one."""
    models = labels_of(dataset[layout.model]) if layout.model else [""]
    numbers = [key for key in dataset[name].coords if str(key).lower() in MEMBERS and not dataset[key].ndim]
    members = labels_of(dataset[layout.member or numbers[0]]) if layout.member or numbers else ["0"]
    return [(model, member.removesuffix(".0")) for model in models for member in members]


def refuse_other_dims(dataset: xr.Dataset, name: str, layout: Layout, where: str) -> None:
    known = {dim for axis in layout if axis is not None for dim in dataset[axis].dims}
    if others := [str(dim) for dim, size in dataset[name].sizes.items() if dim not in known and size > 1]:
        raise InputError(f"{where} runs along {others[0]}, which is no start, lead, member or place. Select one value.")
    if layout.lat and (dataset[layout.lat].ndim > 1 or dataset[layout.lat].dims == dataset[layout.lon].dims != ()):
        raise InputError(f"{where} is not on a grid of latitude and longitude. Regrid it (cdo remapcon).")


def _first_named(keys: list[str], names: tuple[str, ...]) -> str | None:
    return next((key for name in names for key in keys if key.lower() == name), None)


def _spans(dataset: xr.Dataset, values: xr.DataArray, layout: Layout) -> bool:
    """An index runs along all of its file's starts and leads. What only describes them does not."""
    axes = [axis for axis in (layout.start, layout.lead or layout.target) if axis]
    all_leads = [dim for dim in dataset.dims if str(dim).lower() in (*LEADS, *STARTS)]
    return len(axes) > 0 and set(all_leads) - {"initial_time"} <= set(values.dims)
