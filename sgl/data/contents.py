"""What a file has to offer, before any of it is chosen."""

from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import xarray as xr

from sgl.config.files import FILE_KEYS, SERIES_KEYS, FileKeys
from sgl.config.loading import parse
from sgl.data.fields.axes import axis_name, find_axes, levels_along
from sgl.data.fields.reader import open_dated_groups
from sgl.data.fields.selection import choices, series_names
from sgl.data.formats.containers import name_in
from sgl.data.formats.geotiff_series import geotiffs_among
from sgl.data.formats.signatures import Format, format_of, is_container
from sgl.data.tables import cpt
from sgl.data.tables.workbook import is_workbook
from sgl.errors import InputError
from sgl.files import matching
from sgl.text import read_text

# More series than this in one variable are the cells of a grid that we cannot read, and not stations.
MOST_SERIES = 100_000


class Contents(NamedTuple):
    """`layout` is the kind of file, in words. Each of the `fields` and `series` is the config keys that pick one.

    As {"name": "z", "level": 500} for a field, or {"column": "rain", "where": {"station": "Beta"}} for a series.
    """

    layout: str
    fields: list[dict[str, Any]]
    series: list[dict[str, Any]]


def container_contents(pattern: str, keys: Mapping[str, Any] = MappingProxyType({})) -> Contents | None:
    """From the headers of the first file that matches. None if that is of another kind, or if there is none."""
    paths = matching(pattern)
    if geotiffs := geotiffs_among(paths):
        return Contents(f"{len(geotiffs)} monthly GeoTIFFs", [{"name": "value"}], [])
    if not paths or not (is_container(Path(paths[0])) or _is_read_as_cpt_grid(paths[0], keys)):
        return None
    fields: list[dict[str, Any]] = []
    series: list[dict[str, Any]] = []
    dating = parse(FileKeys, {"name": ""} | {key: keys[key] for key in FILE_KEYS if key in keys}, "inspect")
    with open_dated_groups(paths[0], dating) as groups:
        for group in groups:
            dataset = group.dataset
            along_time = series_names(dataset)
            for variable in map(str, dataset.data_vars):
                name = name_in(groups, group, variable)
                if _is_map(dataset, variable):
                    fields += [{"name": name, **keys} for keys in _levels(dataset, variable)]
                elif variable in along_time and _is_short_list(dataset, variable):
                    picks = choices(dataset, variable)
                    series += [{"column": name, "where": pick} if pick else {"column": name} for pick in picks]
        layout = " and ".join(sorted({group.format for group in groups}))

    outer = format_of(Path(paths[0]))
    if outer in (Format.ZIP, Format.GZIP):
        layout += f" in a {outer} file"
    if len(paths) > 1:
        layout += f", {len(paths)} files"
    return Contents(layout, _each_once(fields), _each_once(series))


def _is_read_as_cpt_grid(path: str, keys: Mapping[str, Any]) -> bool:
    """With the keys of a series, one of its cells is wanted."""
    if keys.keys() & set(SERIES_KEYS) or not Path(path).is_file() or is_workbook(path):
        return False
    return cpt.row_tag(read_text(path).splitlines()) == "Y"


def _is_map(dataset: xr.Dataset, name: str) -> bool:
    """Whether it is dated, and latitude and longitude span two dimensions. Those of stations share one."""
    time, lat, lon = (axis_name(dataset, dataset[name], axis) for axis in ("time", "lat", "lon"))
    return bool(time and lat and lon) and len({*dataset[lat].dims, *dataset[lon].dims}) > 1


def _levels(dataset: xr.Dataset, name: str) -> list[dict[str, float]]:
    field = dataset[name]
    try:
        axes = find_axes(dataset, field, name)
    except InputError:  # it is offered all the same, and reading it tells what is wrong
        return [{}]
    settled = {"expver", *(dim for values in axes.values() for dim in values.dims)}
    extra = [dim for dim in field.dims if dim not in settled and field.sizes[dim] > 1]
    if len(extra) != 1:
        return [{}]
    levels = [float(f"{level:.7g}") for level in levels_along(field, extra[0])]
    return [{"level": int(level) if level.is_integer() else level} for level in levels]


def _is_short_list(dataset: xr.Dataset, name: str) -> bool:
    n_dates = dataset[axis_name(dataset, dataset[name], "time")].size
    return dataset[name].size <= MOST_SERIES * n_dates


def _each_once(offers: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The members of an archive may hold the same variables."""
    return list({repr(offer): offer for offer in offers}.values())
