"""The starts of dynamical models that a project has fetched: a small file for each, and a list of those to use."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sgl.data.gcms.cube import LEAD_ATTRS
from sgl.data.gcms.offers import FAULT, N_MONTHS, Offer
from sgl.data.quantity.units import same_units
from sgl.errors import InputError
from sgl.files import checksum, full_disk_named, read_json, replacing
from sgl.geo.grid import SLACK
from sgl.geo.windows import Window
from sgl.months import first_days, month_label, month_number

# Of each value's 23: rain keeps 0.4% of itself, and a temperature in kelvins 0.02°. The rest packs away.
RAIN_BITS, TEMPERATURE_BITS = 7, 13
LOWEST_TEMPERATURE = 100  # no rate of rain comes near it


class Issue(NamedTuple):
    """What a source had for one `start` month. It is listed only once all of its files are whole.

    `files` are by model and by start, each with its checksum. `absent` says why a model has no forecast from `start`.
    """

    start: str
    files: Mapping[str, Mapping[str, Sequence[str]]]
    absent: Mapping[str, str]
    notes: Sequence[str] = ()
    simulated: bool = False

    @classmethod
    def of(
        cls, start: int, files: Mapping[str, Iterable[Path]], absent: Mapping[str, str], notes: Sequence[str]
    ) -> "Issue":
        listed = {model: {file.stem: [str(file), checksum(file)] for file in paths} for model, paths in files.items()}
        newest = [read_start(Path(max(of_model.values())[0])) for of_model in listed.values()]
        return cls(month_label(start), listed, absent, notes, any("simulated" in one.attrs for one in newest))

    @classmethod
    def read(cls, path: Path) -> "Issue | None":
        """None if it is not there, or if one of its files has gone."""
        try:
            issue = cls(**read_json(path))
        except (OSError, ValueError, TypeError):
            return None
        return issue if issue.is_whole else None

    @property
    def is_whole(self) -> bool:
        return all(Path(file).exists() for kept in self.files.values() for file, _ in kept.values())


def start_file(folder: Path, model: str, start: int) -> Path:
    return folder / model / f"{month_label(start)}.nc"


def files_of_calendar_month(folder: Path, model: str, start: int) -> list[Path]:
    """A model's starts from the same calendar month as this one, in any year."""
    return list(folder.glob(f"{model}/????-{start % 12 + 1:02d}.nc"))


def held_starts(folder: Path, model: str, start: int) -> list[int]:
    """Those of the same calendar month, up to this one."""
    held = sorted(month_number(file.stem) for file in files_of_calendar_month(folder, model, start))
    return [one for one in held if one <= start]


def keep_start(path: Path, maps: xr.DataArray) -> None:
    """One start of an ensemble's mean, on (lead, lat, lon)."""
    maps = maps.reset_coords(drop=True).dropna("lead", how="all").drop_encoding()
    bits = TEMPERATURE_BITS if float(maps.mean()) > LOWEST_TEMPERATURE else RAIN_BITS
    packing = {"zlib": True, "shuffle": True, "quantize_mode": "BitRound", "significant_digits": bits}
    with replacing(path) as scratch, full_disk_named(path):
        maps.to_dataset(name="value").to_netcdf(scratch, engine="netcdf4", encoding={"value": packing})


def read_start(path: Path) -> xr.DataArray:
    try:
        return xr.load_dataarray(path, engine="netcdf4", decode_times=False, decode_timedelta=False)
    except (OSError, ValueError):
        raise InputError(f"{path} is damaged. Delete it, and the next run fetches it again.") from None


def issues_in(path: str) -> list[Issue]:
    """Those that a run uses, from the file that its download job wrote."""
    return [Issue(**issue) for issue in read_json(path)]


def has_lost_files(path: str) -> bool:
    """Whether a start has been deleted since that file was written."""
    return Path(path).exists() and not all(issue.is_whole for issue in issues_in(path))


def offer_of(name: str, issues: Sequence[Issue], n_leads: int) -> Offer:
    return Offer(name, _starts(issues), np.arange(n_leads), 1, any(issue.simulated for issue in issues))


def ensemble_means_within(issues: Sequence[Issue], window: Window, n_leads: int) -> xr.DataArray:
    """As `ensemble_means` gives them, with a member for each model. One that has not come is blank, with its reason."""
    models = list(dict.fromkeys(model for issue in issues for model in (*issue.files, *issue.absent)))
    starts = _starts(issues)
    lat = np.arange(window.south, window.north + 1.0)
    lon = np.unique(np.arange(window.west, window.east + 1.0) % 360)
    values = np.full((len(starts), n_leads, len(models), len(lat), len(lon)), np.nan, dtype=np.float32)
    faults = np.full((len(starts), len(models)), "it has no start in that month", dtype=object)
    attrs: dict[Any, Any] = {}
    for issue in issues:
        for model, reason in issue.absent.items():
            faults[np.searchsorted(starts, month_number(issue.start)), models.index(model)] = reason
        for model, kept in issue.files.items():
            usual_units = None
            for start, (file, _) in sorted(kept.items()):
                maps = read_start(Path(file))
                row, member = np.searchsorted(starts, month_number(start)), models.index(model)
                units = maps.attrs.get("units")
                usual_units = usual_units or units
                if units and not same_units(units, usual_units):
                    faults[row, member] = f"it is in {units}, and its hindcasts are in {usual_units}"
                    continue
                # Both sources are on whole degrees, or half a degree off.
                near = maps.reindex(lat=lat, lon=lon, method="nearest", tolerance=0.5 + SLACK)
                values[row, :, member] = near.reindex(lead=np.arange(n_leads))
                faults[row, member] = ""
                attrs |= {key: maps.attrs[key] for key in ("units", "simulated") if key in maps.attrs}
    coords = {"init": first_days(starts), "lead": ("lead", np.arange(n_leads), LEAD_ATTRS)}
    coords |= {"member": np.arange(len(models)), "lat": lat, "lon": lon}
    cube = xr.DataArray(values, coords, attrs=attrs)
    return cube.assign_coords(
        {N_MONTHS: 1, "model": ("member", models), FAULT: (("init", "member"), faults.astype(str))}
    )


def _starts(issues: Sequence[Issue]) -> np.ndarray:
    kept = {start for issue in issues for of_model in issue.files.values() for start in of_model}
    return np.array(sorted(map(month_number, kept | {issue.start for issue in issues})))
