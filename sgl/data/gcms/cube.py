"""A dynamical model's files, joined into one array."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from os import PathLike
from typing import Any

import numpy as np
import xarray as xr

from sgl.config.data import Gcm
from sgl.config.loading import parse
from sgl.data.fields.in_memory import with_times_as_numbers
from sgl.data.formats.containers import expand_path, open_groups
from sgl.data.gcms.layout import forecast_names
from sgl.data.gcms.offers import FAULT, N_MONTHS, Offer
from sgl.data.gcms.parts import Part
from sgl.data.quantity.units import same_units
from sgl.errors import InputError
from sgl.geo.grid import SLACK, Grid
from sgl.guesses import guess
from sgl.months import first_days, list_months

NO_VALUES = "it has no values"
LEAST_SHARED_CELLS = 0.9
LEAD_ATTRS = {"units": "months", "long_name": "months from the start to the first month forecast"}


def open_gcm(
    path: str | PathLike[str] | Sequence[str | PathLike[str]], variable: str | None = None, **keys: Any
) -> xr.DataArray:
    """Read the hindcasts and forecasts of a dynamical model.

    Parameters
    ----------
    path : str, Path or list of them
        Files or globs, as IRI's Data Library, PyCPT, CPT, C3S, CPC or climpred write them.
    variable : str, optional
        The variable in the files. It may be left out if there is only one.
    name : str, optional
        The name of the result. By default it is the variable's.
    covers : str, optional
        The season that each value is for, as "Oct-Dec", if the files do not state it.
    first_lead : int, optional
        The months from the start to the first month of the first lead, if the files do not tell. 0 is the start month.
    units : str, optional
        The units of all the files, in place of their own. Nothing is converted.

    Returns
    -------
    xarray.DataArray
        In memory, on (init, lead, member, lat, lon). `init` is the first day of the start month, and `lead` 0 is that
        month. Each value is for `n_months` months from its lead on. An index has no `lat` and `lon`. A file of several
        models has their names in `model`, along `member`. A start that cannot be used is NaN, and `fault` says why.

    Raises
    ------
    InputError
        If a file cannot be read without doubt. The message names the key that settles it.

    Examples
    --------
    >>> import numpy as np, pandas as pd, xarray as xr, sgl
    >>> starts = pd.date_range("2001-09", periods=3, freq="12MS")
    >>> axes = {"forecast_reference_time": starts, "forecastMonth": [1, 2], "latitude": [5, 0], "longitude": [30, 35]}
    >>> xr.DataArray(np.ones((3, 2, 2, 2)), axes, name="t2m").to_netcdf("seas5.nc")
    >>> cube = sgl.open_gcm("seas5.nc")
    >>> cube.dims, cube.lead.values.tolist()
    (('init', 'lead', 'member', 'lat', 'lon'), [0, 1])
    """
    name = keys.pop("name", None)
    entry = parse(Gcm, {"name": "gcm", "path": path, "variable": variable, **keys}, "open_gcm")
    with open_parts(entry) as parts:
        return join(parts, entry, keeps_members=True).rename(name or parts[0].values.name)


def ensemble_means(entry: Gcm) -> xr.DataArray:
    """As `open_gcm` gives, but with one member for each model: the mean of its own."""
    with open_parts(entry) as parts:
        return join(parts, entry, keeps_members=False)


def means_in_memory(name: str, given: xr.DataArray | Mapping[str, Any] | str | PathLike[str]) -> xr.DataArray:
    """The same from an array, from a path, or from the keys of an entry of `data.gcms`."""
    if not isinstance(given, xr.DataArray):
        keys = dict(given) if isinstance(given, Mapping) else {"path": given}
        if isinstance(given, xr.Dataset):
            raise InputError(f"The model {name} is a Dataset. Give one of its variables, as sgl.open_gcm returns.")
        return ensemble_means(parse(Gcm, {**keys, "name": "gcm"}, f"The model {name}"))

    entry = Gcm(name="gcm", path=["in memory"])
    if {"init", "lead"} <= set(given.coords) and given["lead"].dtype.kind in "iu":  # then it counts as `open_gcm` does
        given = given.assign_coords(lead=given["lead"].assign_attrs(LEAD_ATTRS | given["lead"].attrs))
    part = Part.of(with_times_as_numbers(given.to_dataset(name="value")), "value", entry, f"The model {name}")
    if "model" in given.coords and given["model"].dims == ("member",):
        part = part._replace(members=[(str(model), str(place)) for place, model in enumerate(given["model"].values)])
    means = join([part], entry, keeps_members=False)
    if FAULT in given.coords and given[FAULT].dims == ("init",):
        noted = given[FAULT].reindex(init=means["init"], fill_value="").to_numpy()
        means = means.assign_coords({FAULT: ("init", np.where(noted != "", noted, means[FAULT]).astype(str))})
    return means


@contextmanager
def open_parts(entry: Gcm) -> Iterator[list[Part]]:
    """From the files' headers. They stay open until the block ends."""
    if entry.source:
        raise InputError(
            f"Only the workflow fetches {entry.source}. Put it under data.gcms in a config, or give a path."
        )
    with ExitStack() as stack:
        parts = []
        for path in dict.fromkeys(path for pattern in entry.path for path in expand_path(pattern)):
            datasets = [group.dataset for group in stack.enter_context(open_groups(path, as_forecasts=True))]
            name = _variable(datasets, entry.variable, path)
            parts += [Part.of(one, name, entry, f"{name} in {path}") for one in datasets if name in one.data_vars]
        yield parts


def join(parts: Sequence[Part], entry: Gcm, keeps_members: bool) -> xr.DataArray:
    """The files that are like most of the starts set the grid and the units. The starts of any other are blank."""
    usual = max(
        parts, key=lambda one: sum(len(set(part.leads.starts)) for part in parts if not _fault(part, one, entry))
    )
    if lengths := {part.leads.n_months for part in parts} - {usual.leads.n_months}:
        raise InputError(
            f"{usual.where} is for {usual.leads.n_months} months, and another file for {min(lengths)}. "
            "Give each as a model of its own."
        )
    sound = [part for part in parts if not _fault(part, usual, entry)]
    starts = np.unique(np.concatenate([part.leads.starts for part in parts]))
    leads = np.unique(np.concatenate([part.leads.leads.ravel() for part in sound]))
    members = list(dict.fromkeys(_label(member, keeps_members) for part in sound for member in part.members))
    values = _filled(sound, starts, leads, members, usual.grid, keeps_members)

    faults = dict.fromkeys(starts[np.isnan(values).all(axis=(1, 2, 3, 4))].tolist(), NO_VALUES)
    for part in parts:
        if fault := _fault(part, usual, entry):
            guess(f"{part.where}: the starts of {list_months(np.unique(part.leads.starts))} are left out, as {fault}.")
            faults |= {start: fault for start in part.leads.starts.tolist() if start in faults}
    coords: dict[str, Any] = {
        "init": first_days(starts),
        "lead": ("lead", leads, LEAD_ATTRS),
        "member": np.arange(len(members)),
        N_MONTHS: usual.leads.n_months,
        FAULT: ("init", np.array([faults.get(start, "") for start in starts.tolist()])),
    }
    if any(model for model, _ in members):
        coords["model"] = ("member", [model for model, _ in members])
    attrs = usual.attrs | ({"units": entry.units} if entry.units else {})
    if any("simulated" in part.attrs for part in parts):
        attrs["simulated"] = "true"
    if usual.grid is None:
        return xr.DataArray(values[..., 0, 0], coords, ("init", "lead", "member"), attrs=attrs)
    coords |= {"lat": usual.grid.lat, "lon": usual.grid.lon}
    return xr.DataArray(values, coords, ("init", "lead", "member", "lat", "lon"), attrs=attrs)


def _variable(datasets: Sequence[xr.Dataset], wanted: str | None, path: str) -> str:
    names = list(dict.fromkeys(name for dataset in datasets for name in forecast_names(dataset)))
    if not names:
        raise InputError(f"{path} has no variable with a start, a lead or dates. Check that it is a model's forecast.")
    if wanted in names or (wanted is None and len(names) == 1):
        return wanted or names[0]
    has = f"has no forecasts of {wanted!r}" if wanted else f"has {len(names)} variables"
    raise InputError(f"{path} {has}. Set variable: to one of {', '.join(names)}.")


def _fault(part: Part, usual: Part, entry: Gcm) -> str | None:
    """Why a part cannot stand beside the usual ones."""
    units, usual_units = part.attrs.get("units"), usual.attrs.get("units")
    if part.grid is None and usual.grid is not None:
        return "it has lost its grid"
    if part.grid is not None and (usual.grid is None or _cells_in(part.grid, usual.grid) is None):
        return "it is on another grid than its hindcasts"
    if units and usual_units and not entry.units and not same_units(units, usual_units):
        return f"it is in {units}, and its hindcasts are in {usual_units}"
    return None


def _cells_in(grid: Grid, wanted: Grid) -> tuple[np.ndarray, np.ndarray] | None:
    """The row and the column of `grid` for each of those `wanted`, or -1. None if it lacks too many."""
    found = []
    for own, others in ((grid.lat, wanted.lat), (grid.lon, wanted.lon)):
        nearest = np.abs(np.subtract.outer(others, own)).argmin(axis=1)
        found.append(np.where(np.abs(own[nearest] - others) <= SLACK, nearest, -1))
    rows, columns = found
    return (rows, columns) if np.mean(rows >= 0) * np.mean(columns >= 0) >= LEAST_SHARED_CELLS else None


def _label(member: tuple[str, str], keeps_members: bool) -> tuple[str, str]:
    return member if keeps_members else (member[0], "")


def _filled(
    parts: Sequence[Part],
    starts: np.ndarray,
    leads: np.ndarray,
    members: list[tuple[str, str]],
    grid: Grid | None,
    keeps_members: bool,
) -> np.ndarray:
    """Whatever shares a place in the result is averaged: a model's members, or two copies of one start."""
    shape = (len(starts), len(leads), len(members), *(grid.shape if grid else (1, 1)))
    totals = np.zeros(shape, dtype=np.float32)
    counts = np.zeros(shape, dtype=np.int16)
    for part in parts:
        places = np.array([members.index(_label(member, keeps_members)) for member in part.members])
        for own, block in part.blocks():
            if grid and part.grid and not part.grid.matches(grid):
                rows, columns = _cells_in(part.grid, grid) or ((), ())
                block = np.pad(block, [(0, 0)] * 3 + [(0, 1)] * 2, constant_values=np.nan)[..., rows, :][..., columns]
            at_start = np.searchsorted(starts, part.leads.starts[own])[:, None]
            at_lead = np.searchsorted(leads, part.leads.leads[own])
            for place in np.unique(places):
                of_member = block[:, :, places == place]
                np.add.at(totals[:, :, place], (at_start, at_lead), np.nansum(of_member, axis=2, dtype=float))
                np.add.at(counts[:, :, place], (at_start, at_lead), np.isfinite(of_member).sum(axis=2, dtype=np.int16))
    totals[counts == 0] = np.nan
    return np.divide(totals, counts, out=totals, where=counts > 1)


def offers_in_files(entries: Sequence[Gcm] | None) -> list[Offer]:
    """From the files' headers."""
    offers = []
    for entry in entries or ():
        with open_parts(entry) as parts:
            starts = np.concatenate([part.leads.starts for part in parts])
            leads = np.unique(np.concatenate([part.leads.leads.ravel() for part in parts]))
            is_simulated = any("simulated" in part.attrs for part in parts)
            offers.append(Offer(entry.name, starts, leads, parts[0].leads.n_months, is_simulated))
    return offers
