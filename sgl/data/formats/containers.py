"""Opening NetCDF, Zarr, GRIB, CPT's grids and archives of them, whatever the file is called."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import xarray as xr

from sgl.data.formats.archives import scratch_folder, unpack
from sgl.data.formats.classic import is_cut_short
from sgl.data.formats.cpt import open_cpt
from sgl.data.formats.grib import open_grib
from sgl.data.formats.signatures import Format, format_of
from sgl.errors import DamagedFileError, InputError
from sgl.files import matching

# A ZIP of gzipped files is two deep. The limit stops an archive that holds itself.
_DEEPEST_ARCHIVE = 2


class Group(NamedTuple):
    """Variables that share their coordinates. `name` is empty at a file's root, and in GRIB is the kind of level.

    `dataset` is lazy, with packing and missing values undone, and time left as numbers.
    """

    dataset: xr.Dataset
    name: str
    format: Format

    def full_name(self, variable: str) -> str:
        return f"{self.name}/{variable}" if self.name else variable


def expand_path(pattern: str) -> list[str]:
    """The files that a path or a glob names. There must be at least one."""
    found = matching(pattern)
    if not found:
        raise InputError(f"No file matches {pattern}. Check the path.")
    return found


@contextmanager
def open_groups(path: str, as_forecasts: bool = False) -> Iterator[list[Group]]:
    """All that a file holds. It stays open until the block ends. GRIB is by start and lead if `as_forecasts`."""
    with ExitStack() as stack:
        yield _open(Path(path), path, stack, as_forecasts)


def short_name(name: str) -> str:
    """A variable's name without its group."""
    return name.rpartition("/")[2]


def groups_holding(groups: Sequence[Group], name: str, path: str) -> list[Group]:
    """Those with the variable `name`, which needs its group before it only if several have one of that name."""
    variable = short_name(name)
    containing = [group for group in groups if variable in group.dataset.data_vars]
    named_in_full = [group for group in containing if group.full_name(variable) == name.lstrip("/")]
    if named_in_full or "/" in name:
        return named_in_full
    full_names = sorted({group.full_name(variable) for group in containing})
    if len(full_names) > 1:
        raise InputError(f"{path} has {name!r} in several groups. Name one of: {', '.join(full_names)}.")
    return containing


def name_in(groups: Sequence[Group], group: Group, variable: str) -> str:
    """The shortest name that picks a group's variable."""
    is_shared = any(variable in other.dataset.data_vars and other.name != group.name for other in groups)
    return group.full_name(variable) if is_shared else variable


def _open(path: Path, where: str, stack: ExitStack, as_forecasts: bool, depth: int = 0) -> list[Group]:
    try:
        kind = format_of(path)
        if kind in (Format.ZIP, Format.GZIP) and depth < _DEEPEST_ARCHIVE:
            copies = unpack(path, kind, stack.enter_context(scratch_folder(path)), where)
            return [
                group for name, copy in copies.items() for group in _open(copy, name, stack, as_forecasts, depth + 1)
            ]
        if kind is Format.CLASSIC and is_cut_short(path):
            raise DamagedFileError(f"{where} is cut short. Fetch or copy it again.")
        if kind is Format.CPT:
            return [Group(dataset, "", kind) for dataset in open_cpt(path, where)]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about two fill values, both of which are masked, and Zarr's metadata
            if kind is Format.GRIB:
                return _open_grib(path, where, stack, as_forecasts)
            return _open_tree(path, kind or Format.HDF, stack)
    except InputError:  # it is a ValueError too, but already names its cause
        raise
    except (OSError, ValueError, LookupError, RuntimeError, OverflowError) as error:
        reason = str(getattr(error, "strerror", None) or error).partition("\n")[0]
        raise DamagedFileError(
            f"{where} is not readable NetCDF, Zarr or GRIB ({reason}). Fetch it again, or check path."
        ) from None


def _open_grib(path: Path, where: str, stack: ExitStack, as_forecasts: bool) -> list[Group]:
    groups = []
    for dataset in open_grib(path, stack.enter_context(scratch_folder(path)), where, as_forecasts):
        (field,) = dataset.data_vars.values()
        groups.append(Group(dataset, field.attrs.get("GRIB_typeOfLevel", ""), Format.GRIB))
    return groups


def _open_tree(path: Path, kind: Format, stack: ExitStack) -> list[Group]:
    engine = "zarr" if kind is Format.ZARR else "netcdf4"
    tree = xr.open_groups(path, engine=engine, decode_times=False, decode_timedelta=False, cache=False)
    by_path = {PurePosixPath("/", name): stack.enter_context(dataset) for name, dataset in tree.items()}
    groups = []
    for group_path, dataset in by_path.items():
        for parent in group_path.parents:
            dataset = _inherit(dataset, by_path[parent])
        groups.append(Group(dataset, str(group_path).lstrip("/"), kind))
    return groups


def _inherit(child: xr.Dataset, parent: xr.Dataset) -> xr.Dataset:
    """A group sees the coordinates, their bounds and the attributes of the groups above it."""
    bounds = [values.attrs.get("bounds") for values in parent.variables.values()]
    inherited = {}
    for name, values in parent.variables.items():
        is_coordinate = name in parent.coords or name in bounds
        fits = all(child.sizes.get(dim, size) == size for dim, size in values.sizes.items())
        if is_coordinate and fits and name not in child.variables:
            inherited[name] = values
    return child.assign_coords(inherited).assign_attrs(parent.attrs | child.attrs)
