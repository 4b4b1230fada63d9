"""From files, or datasets that are open already, to one `GriddedVariable`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

import xarray as xr

from sgl.config.data import Variable
from sgl.config.files import FileKeys
from sgl.data.fields.axes import find_axes, find_axis, standardise
from sgl.data.fields.parts import Part, join_parts, refuse_mismatch
from sgl.data.fields.variable import GriddedVariable
from sgl.data.formats.chunks import chunked_in_time
from sgl.data.formats.containers import Group, expand_path, groups_holding, name_in, open_groups, short_name
from sgl.data.formats.geotiff_series import geotiffs_among, open_geotiffs
from sgl.data.formats.signatures import Format
from sgl.data.missing.zarr_gaps import judge_absent_chunks
from sgl.data.remedies import FOR_FILES
from sgl.data.sources import is_download
from sgl.data.time.spans import with_years_as_dates
from sgl.errors import InputError
from sgl.geo.windows import Window


@contextmanager
def open_gridded(variable: Variable, window: Callable[[], Window | None] = lambda: None) -> Iterator[GriddedVariable]:
    """The variable in every file that its path matches. The files stay open until the block ends.

    Of GeoTIFFs, only the `window` is read. It is a function, since it may take seconds to work out.
    """
    name = short_name(variable.name)
    with ExitStack() as stack:
        parts: list[Part] = []
        paths = expand_path(str(variable.path))
        if geotiffs := geotiffs_among(paths):
            maps = open_geotiffs(geotiffs, name, window())
            parts, paths = [read_part(maps, name, variable, f"{variable.path}")], []
        for path in paths:
            groups = stack.enter_context(open_dated_groups(path, variable))
            matching_groups = groups_holding(groups, variable.name, path)
            if not matching_groups:
                names = ", ".join(field_names(groups))
                remedy = f"Name one of: {names}." if names else "It has no gridded variable at all, so check path."
                raise InputError(f"{path} has no variable {variable.name!r}. {remedy}")
            where = f"{variable.name} in {path}"
            for group in matching_groups:
                parts.append(read_part(group.dataset, name, variable, where))
                check_store(path, group, name, variable, where)
                refuse_mismatch(parts[0], parts[-1], path)
        gridded = join_parts(parts, variable, f"{variable.name} in {variable.path}", FOR_FILES)
        yield masked_if_built_in(gridded, paths)


@contextmanager
def open_dated_groups(path: str, keys: FileKeys) -> Iterator[list[Group]]:
    """As `open_groups`, with dates in place of plain years if the keys name a season."""
    with open_groups(path) as groups:
        yield [group._replace(dataset=with_years_as_dates(group.dataset, keys, path)) for group in groups]


def masked_if_built_in(gridded: GriddedVariable, paths: Sequence[str]) -> GriddedVariable:
    """A built-in source breaks its own valid range here and there, and the user cannot be asked to know where."""
    if not paths or not all(map(is_download, paths)):
        return gridded
    return replace(gridded, negatives_are_codes=False).within_valid_range()


def gridded_names(dataset: xr.Dataset) -> list[str]:
    """The variables that have dimensions enough for time, latitude and longitude."""
    return [str(name) for name, values in dataset.data_vars.items() if values.ndim >= 3]


def field_names(groups: Sequence[Group]) -> list[str]:
    """What `name` may be for a file."""
    names = set()
    for group in groups:
        # GRIB holds only maps, and one of a single date has no dimension for it.
        variables = group.dataset.data_vars if group.format is Format.GRIB else gridded_names(group.dataset)
        names |= {name_in(groups, group, str(variable)) for variable in variables}
    return sorted(names)


def read_part(dataset: xr.Dataset, name: str, variable: Variable, where: str) -> Part:
    """`dataset` has its times as numbers, as `open_groups` leaves them."""
    stored = dataset[name]
    if not stored.size:
        raise InputError(f"{where} is empty. Fetch it again, or leave it out of path.")
    axes = find_axes(dataset, stored, where)
    values = chunked_in_time(stored, axes["time"].dims, axes["lat"].dims + axes["lon"].dims)
    field = standardise(stored.copy(deep=False, data=values), axes, variable.level, where)
    return Part.of(field, stored, axes["time"], dataset, variable, where)


def check_store(path: str, group: Group, name: str, variable: Variable, where: str) -> None:
    """Look for absent chunks in a Zarr store, unless the user has said that they are meant."""
    if group.format is Format.ZARR and variable.missing != []:
        stored = group.dataset[name]
        time = find_axis(group.dataset, stored, "time", where)
        judge_absent_chunks(Path(path, group.name, name), stored, time, where)
