"""Each month's first outlook, kept for good, and the record that sets it beside what was observed."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from itertools import chain, count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sgl.config.data import Data
from sgl.config.targets import Target
from sgl.data.sources import source_of
from sgl.forecast import OBSERVED_INPUTS
from sgl.forecast.probability.terciles import PROBABILITIES
from sgl.forecast.tables import DATES, SKILFUL_SCORES, TOLD_SCORES, outlook_part, outlook_table
from sgl.forecast.verification.record import outcome
from sgl.months import month_label, months_of
from sgl.run.storage.labelled import read_netcdf, write_csv, write_netcdf
from sgl.targets.metadata import Metadata
from sgl.targets.predictand import Predictand

MONTH = "[0-9][0-9][0-9][0-9]-[0-9][0-9]"
FORECAST_COLUMNS = ["forecast", "low", "high", "normal", "to_mm", *PROBABILITIES, "skilful"]
SERIES_COLUMNS = [*FORECAST_COLUMNS, "observed", "observed_tercile"]
UNREADABLE = (OSError, ValueError, KeyError, TypeError, AttributeError)
ANOTHER_TARGET = "It was issued for another place, file or quantity under this name, and is not compared."

log = logging.getLogger(__name__)


def keep_outlook(folder: str, results: xr.Dataset, target: Target, data: Data) -> None:
    """A series is kept as CSV, a field as NetCDF, and stations and zones as both.

    If an input has arrived since the month's outlook was kept, the new outlook is kept beside it.
    """
    metadata = Metadata.of(results)
    stamp = {"written": date.today().isoformat(), "subject": _subject(metadata, target, _origin(target, data))}
    issues = months_of(results["outlook_issued"])
    for issued in np.unique(issues):  # with season_start, each lead has its own month
        of_month = results.isel(lead=issues == issued)
        kept = _kept_files(folder, month_label(issued), target)
        if kept and not _has_new_inputs(of_month, kept):
            continue
        names = chain([month_label(issued)], (f"{month_label(issued)}_{number}" for number in count(2)))
        path = next(file for name in names if not (file := Path(folder, f"{name}.{_suffix(target)}")).exists())
        if not target.is_field and not path.with_suffix(".csv").exists():
            write_csv(str(path.with_suffix(".csv")), outlook_table(of_month).assign(**stamp), metadata.simulated)
        if target.is_region:
            write_netcdf(str(path), outlook_part(of_month).assign_attrs(stamp), metadata.simulated, compress=True)


def record_table(folder: str, predictand: Predictand, target: Target, data: Data) -> pd.DataFrame:
    """A row for each lead of each kept outlook, with its outcome if its period is over."""
    origin = _origin(target, data)
    # The second release named the origin of a series only, and its outlooks must still be compared.
    subjects = [_subject(predictand.metadata, target, one) for one in (origin, origin if target.series else None)]
    rows: list[dict[str, Any]] = []
    for path in _kept_files(folder, MONTH, target):
        try:
            rows += [_record_row(outlook, predictand, subjects) for outlook in _read_leads(path)]
        except UNREADABLE as error:
            # It may have been saved from a spreadsheet, and must not hold up this month's outlook.
            log.warning("%s: %r", path, error)
            rows.append(
                {"issued": path.stem.partition("_")[0], "note": f"{path} is not as it was written, and cannot be read."}
            )
    released = SKILFUL_SCORES if target.is_region else SERIES_COLUMNS
    told = TOLD_SCORES if target.is_region else ["told", *TOLD_SCORES]
    inputs = ["inputs"] if any("inputs" in row for row in rows) else []
    return pd.DataFrame(rows, columns=[*DATES, "lead", "written", *released, "note", *told, *inputs])


def _kept_files(folder: str, month: str, target: Target) -> list[Path]:
    """`month` may be a pattern."""
    names = (f"{month}{number}.{_suffix(target)}" for number in ("", "_[0-9]", "_[0-9][0-9]"))
    return sorted(path for name in names for path in Path(folder).glob(name))


def _has_new_inputs(results: xr.Dataset, kept: list[Path]) -> bool:
    if "outlook_inputs" not in results:
        return False
    today = {name for inputs in results["outlook_inputs"].values for name in inputs.split(", ")}
    for path in kept:
        with suppress(*UNREADABLE):
            had = [
                outlook["inputs"].item() if "inputs" in outlook else OBSERVED_INPUTS for outlook in _read_leads(path)
            ]
            if today <= {name for inputs in had for name in inputs.split(", ")}:
                return False
    return True


def _suffix(target: Target) -> str:
    return "nc" if target.is_region else "csv"


def _read_leads(path: Path) -> Iterator[xr.Dataset]:
    if path.suffix == ".csv":
        kept = pd.read_csv(path, index_col="lead", parse_dates=DATES, date_format="%Y-%m").to_xarray()
    else:
        kept = read_netcdf(str(path))
        kept = kept.assign(written=kept.attrs["written"], subject=kept.attrs["subject"])
    if "told" not in kept:  # the second release told only what was skilful
        kept["told"] = kept["skilful"]
    return (kept.isel(lead=position) for position in range(kept.sizes["lead"]))


def _record_row(outlook: xr.Dataset, predictand: Predictand, subjects: list[str]) -> dict[str, Any]:
    row: dict[str, Any] = {name: month_label(int(months_of(outlook[name]))) for name in DATES}
    copied = ["lead", "written", *([*FORECAST_COLUMNS, "told"] if predictand.sites.is_series else [])]
    row |= {name: outlook[name].item() for name in [*copied, *({"inputs"} & set(outlook))]}
    is_comparable = outlook["subject"].item() in subjects
    return row | (outcome(outlook, predictand) if is_comparable else {"note": ANOTHER_TARGET})


def _origin(target: Target, data: Data) -> str | None:
    """The name of the file that the target is taken from, or else the source of its predictor."""
    if target.source:  # the subject has that anyway
        return None
    if target.file:
        return Path(target.file).name
    (predictor,) = (variable for variable in data.variables if variable.key == target.variable)
    return Path(predictor.path).name if predictor.path else source_of(predictor, data)


def _subject(metadata: Metadata, target: Target, origin: str | None) -> str:
    """What an outlook is of. A table's units and place are only what the user says of it, and so do not count."""
    parts: dict[str, Any] = {"data": "simulated" if metadata.simulated else "observed", "file": origin}
    if target.series or target.stations:
        parts |= {"table": target.table, "column": target.column, "aggregate": target.aggregate}
        parts["where"] = target.where and sorted(target.where.items())
    else:
        parts |= {
            "source": target.source,
            "variable": metadata.variable,
            "level": target.level,
            "units": metadata.units,
        }
        if not target.zones:  # which are compared one by one, by their names
            parts |= {"lat": f"{metadata.lat:g}", "lon": f"{metadata.lon:g}", "resolution": target.resolution}
        parts["box"] = metadata.box and list(metadata.box.plain().values())
    parts |= {"country": metadata.country, "zones": target.zones and Path(target.zones).name}
    return "; ".join(f"{name} {value}" for name, value in parts.items() if value is not None)
