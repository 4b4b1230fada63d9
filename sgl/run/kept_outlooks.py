"""The record of what was said: each month's first outlook, kept for good, and set beside what happened."""

import logging
from collections.abc import Callable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sgl.analysis.region import Region
from sgl.analysis.series import TargetSeries
from sgl.config.targets import Target
from sgl.forecast.outcome import region_outcome, series_outcome
from sgl.forecast.region.results import outlook_part, site_table
from sgl.forecast.tables import outlook_table
from sgl.months import month_label, months_of
from sgl.run.storage import read_netcdf, write_csv, write_netcdf
from sgl.targets.metadata import Metadata

MONTH = "[0-9][0-9][0-9][0-9]-[0-9][0-9]"
SAID = ["forecast", "low", "high", "normal", "to_mm", "p_below", "p_normal", "p_above", "skilful"]
DATED = ["issued", "valid", "valid_end", "lead", "written"]
SERIES_COLUMNS = [*DATED, *SAID, "observed", "observed_tercile", "note"]
REGION_COLUMNS = [*DATED, "n_sites", "hit_rate", "rpss", "note"]
ANOTHER_TARGET = "It was issued for another place, file or quantity under this name, and is not compared."

log = logging.getLogger(__name__)


def keep_series_outlook(folder: str, casts: xr.Dataset, target: Target) -> None:
    metadata = Metadata.of(casts)
    table = outlook_table(casts).assign(written=date.today().isoformat(), subject=_subject(metadata, target))
    for issued, rows in table.groupby("issued"):  # with season_start, each lead has its own month
        if not (path := Path(folder, f"{issued}.csv")).exists():
            write_csv(str(path), rows, metadata.simulated)


def keep_region_outlook(folder: str, casts: xr.Dataset, target: Target) -> None:
    """Stations get a CSV as well."""
    metadata = Metadata.of(casts)
    stamp = {"written": date.today().isoformat(), "subject": _subject(metadata, target)}
    issues = months_of(casts["outlook_issued"])
    for issued in np.unique(issues):
        path = Path(folder, f"{month_label(issued)}.nc")
        if path.exists():
            continue
        of_month = casts.drop_dims("issued").isel(lead=issues == issued).load()
        if target.stations and not path.with_suffix(".csv").exists():
            write_csv(str(path.with_suffix(".csv")), site_table(of_month).assign(**stamp), metadata.simulated)
        write_netcdf(str(path), outlook_part(of_month).assign_attrs(stamp), metadata.simulated, compress=True)


def series_record(folder: str, series: TargetSeries, target: Target) -> pd.DataFrame:
    """A row for each lead of each kept outlook, with what was observed if its period is over."""

    def rows_of(path: Path) -> list[dict[str, Any]]:
        rows = []
        for said in pd.read_csv(path).to_dict("records"):
            is_comparable = said["subject"] == _subject(series.metadata, target)
            outcome = series_outcome(said, series) if is_comparable else {"note": ANOTHER_TARGET}
            rows.append({name: said[name] for name in [*DATED, *SAID]} | outcome)
        return rows

    return _record(Path(folder), "csv", rows_of, SERIES_COLUMNS)


def region_record(folder: str, region: Region, target: Target) -> pd.DataFrame:
    """The same for a region, with scores over the sites at which the outlook claimed skill."""

    def rows_of(path: Path) -> list[dict[str, Any]]:
        kept = read_netcdf(str(path))
        is_comparable = kept.attrs["subject"] == _subject(region.metadata, target)
        rows = []
        for lead in kept["lead"].values:
            said = kept.sel(lead=lead)
            row = {name: month_label(int(months_of(said[name]))) for name in ("issued", "valid", "valid_end")}
            outcome = region_outcome(said, region) if is_comparable else {"note": ANOTHER_TARGET}
            rows.append(row | {"lead": lead, "written": kept.attrs["written"]} | outcome)
        return rows

    return _record(Path(folder), "nc", rows_of, REGION_COLUMNS)


def _record(
    folder: Path, suffix: str, rows_of: Callable[[Path], list[dict[str, Any]]], columns: list[str]
) -> pd.DataFrame:
    rows: list[Mapping[str, Any]] = []
    for path in sorted(folder.glob(f"{MONTH}.{suffix}")):
        try:
            rows += rows_of(path)
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            # It may have been saved from a spreadsheet, and must not hold up this month's outlook.
            log.warning("%s: %r", path, error)
            rows.append({"issued": path.stem, "note": f"{path} is not as it was written, and cannot be read."})
    return pd.DataFrame(rows, columns=columns)


def _subject(metadata: Metadata, target: Target) -> str:
    """What an outlook is of. A table's units and place are only what the user says of it, and so do not count."""
    parts: dict[str, Any] = {"data": "simulated" if metadata.simulated else "observed"}
    if target.series or target.stations:
        parts["file"] = target.series and Path(target.series).name  # stations are matched by their own names
        parts |= {"table": target.table, "column": target.column, "aggregate": target.aggregate}
        parts["where"] = target.where and sorted(target.where.items())
    else:
        parts |= {
            "source": target.source,
            "variable": metadata.variable,
            "level": target.level,
            "units": metadata.units,
        }
        parts |= {"lat": f"{metadata.lat:g}", "lon": f"{metadata.lon:g}", "resolution": target.resolution}
        parts["box"] = metadata.box and list(metadata.box.plain().values())
    return "; ".join(f"{name} {value}" for name, value in parts.items() if value is not None)
