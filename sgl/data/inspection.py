"""Reading a file as a run would, to show what we make of it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from sgl.config.data import Gcm
from sgl.config.files import QUANTITY_KEYS, FileKeys
from sgl.config.loading import parse
from sgl.config.targets import Target
from sgl.data.contents import container_contents
from sgl.data.formats.containers import expand_path, open_groups
from sgl.data.formats.signatures import format_of
from sgl.data.gcms.cube import open_gcm
from sgl.data.gcms.layout import forecast_names, has_starts
from sgl.data.opening import open_field, open_series, open_stations
from sgl.data.quantity.check import Understood, check_quantity
from sgl.data.tables.contents import series_contents
from sgl.errors import InputError
from sgl.guesses import collecting_guesses

MOST_READ = 12  # a table may hold hundreds of gauges, and the first few show how it is read


class Reading(NamedTuple):
    """A field or series, read with the config `keys`: its `values` and the `guesses` behind them, or a `refusal`.

    `understood` is what a forecast would take the values for.
    """

    keys: dict[str, Any]
    is_field: bool
    values: xr.DataArray | None
    guesses: list[str]
    refusal: str | None
    understood: Understood = Understood(None, None)


class Inspection(NamedTuple):
    """`unread` has the keys of whatever else the file offers, and `network` reads it as stations, if it can be.

    `gcms` are its variables, if it holds a dynamical model's forecasts.
    """

    path: str
    layout: str
    readings: list[Reading]
    unread: list[dict[str, Any]]
    network: Reading | None = None
    gcms: Sequence[Reading] = ()


def inspect_file(path: str, keys: Mapping[str, Any]) -> Inspection:
    """`keys` are config keys. They pick among the file's contents, and settle what it leaves in doubt."""
    if gcms := _as_gcms(path, keys):
        return Inspection(path, "a dynamical model's forecasts", [], [], gcms=gcms)
    with collecting_guesses():  # each reading makes them again
        contents = container_contents(path, keys)
        if contents is None:
            contents = series_contents(parse(Target, {**keys, "name": "series", "series": path}, "inspect"))
    offers = [(offer, True) for offer in contents.fields] + [(offer, False) for offer in contents.series]
    if not offers:
        raise InputError(f"{path} holds nothing that runs along time. Check that it is the right file.")

    chosen = [({**offer, **keys}, is_field) for offer, is_field in offers if _agrees(offer, keys)]
    if not chosen:  # the reader may know another name for it, and otherwise says what there is
        chosen = [(dict(keys), bool(contents.fields))]
    readings = [_read(path, offer, is_field) for offer, is_field in chosen[:MOST_READ]]
    network = _as_network(path, [offer for offer, is_field in chosen if not is_field], keys)
    return Inspection(path, contents.layout, readings, [offer for offer, _ in chosen[MOST_READ:]], network)


def _as_gcms(path: str, keys: Mapping[str, Any]) -> list[Reading]:
    """The keys of a field or a series ask for the usual reading."""
    first = expand_path(path)[0]
    if keys.keys() - set(Gcm.model_fields) or "name" in keys or format_of(Path(first)) is None:
        return []
    try:
        with open_groups(first, as_forecasts=True) as groups:
            names = [name for group in groups if has_starts(group.dataset) for name in forecast_names(group.dataset)]
    except InputError:  # the usual reading says why
        return []
    if not names and "first_lead" not in keys:
        return []
    readings = []
    for name in [None] if len(names) <= 1 or "variable" in keys else list(dict.fromkeys(names))[:MOST_READ]:
        own_keys = {"variable": name, **keys} if name else dict(keys)
        with collecting_guesses() as guesses:
            try:
                readings.append(Reading(own_keys, True, open_gcm(path, **own_keys), guesses, None))
            except InputError as refusal:
                readings.append(Reading(own_keys, True, None, guesses, str(refusal)))
    return readings


def _as_network(path: str, offers: list[dict[str, Any]], given: Mapping[str, Any]) -> Reading | None:
    if len(offers) < 2:
        return None
    keys = dict(given)
    # Where rows tell the series apart, the columns are quantities, and the first stands for them all.
    if offers[0].get("where") != offers[-1].get("where") and "column" in offers[0]:
        keys["column"] = offers[0]["column"]
    with collecting_guesses() as guesses:
        try:
            return Reading(keys, False, open_stations(path, **keys), guesses, None)
        except InputError:
            return None


def _agrees(offer: Mapping[str, Any], keys: Mapping[str, Any]) -> bool:
    """Whether no key picks something else. Those from the command line are text."""
    for key in offer.keys() & keys.keys():
        if isinstance(offer[key], Mapping) and isinstance(keys[key], Mapping):
            if not _agrees(offer[key], keys[key]):
                return False
        elif str(offer[key]).removesuffix(".0").casefold() != str(keys[key]).casefold():
            return False
    return True


def _read(path: str, keys: dict[str, Any], is_field: bool) -> Reading:
    with collecting_guesses() as guesses:
        try:
            values = open_field(path, **keys) if is_field else open_series(path, **keys)
        except InputError as refusal:
            return Reading(keys, is_field, None, guesses, str(refusal))
    with collecting_guesses():  # the reader has made them
        given = parse(FileKeys, {"name": ""} | {key: keys[key] for key in QUANTITY_KEYS if key in keys}, "inspect")
        understood = check_quantity(values, given, str(values.name), path)
    return Reading(keys, is_field, values, guesses, None, understood)
