"""From the input files to the design that all targets share."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sgl.analysis.anomalies import MOST_GAPS, field_anomalies
from sgl.config.model import Data, Variable
from sgl.data.containers import expand_path
from sgl.data.download import receipt
from sgl.data.record import open_record, refuse_missing_months
from sgl.data.survey import Layout, coverage_of, shared_layout
from sgl.errors import InputError
from sgl.files import checksum, read_json, replacing, write_json
from sgl.stages.storage import write_netcdf

log = logging.getLogger(__name__)


def survey_inputs(data: Mapping[str, Any], output: str) -> None:
    settings = Data.model_validate(data)
    layout = shared_layout(list(map(coverage_of, settings.variables)), settings)
    sources = [source for variable in settings.variables for source in describe_files(str(variable.path), variable.key)]
    write_json(output, layout.plain() | {"sources": sources})
    log.info("%d months on a grid of %d × %d", len(layout.months), *layout.grid.shape)


def describe_files(pattern: str, variable: str) -> list[dict[str, str]]:
    described = []
    for path in expand_path(pattern):
        origin = {"url": downloaded["url"]} if (downloaded := receipt(path)) else {}
        described.append({"variable": variable, "path": path, "sha256": checksum(path), **origin})
    return described


def read_variable(variable: Mapping[str, Any], layout_path: str, output: str) -> None:
    layout = Layout.from_plain(read_json(layout_path))
    with open_record(Variable.model_validate(variable)) as record:
        field = record.monthly(layout.months, layout.grid)
        refuse_missing_months(layout.months[field.isnull().all(["lat", "lon"])], record.where)
    field["month"].attrs["long_name"] = "12 * year + month - 1"
    write_netcdf(output, field.to_dataset(name="value"), "simulated" in field.attrs)


def compute_anomalies(monthly: Sequence[str], outputs: Sequence[str]) -> None:
    for source, output in zip(monthly, outputs, strict=True):
        _write_anomalies(source, output)


def _write_anomalies(monthly: str, output: str) -> None:
    with xr.open_dataset(monthly) as dataset:
        field = dataset["value"].load()
        anomalies = field_anomalies(field).load().assign_attrs(units="1")
        gaps, kept = field.isnull().mean("month"), anomalies[0].notnull()
    log.info(
        "%s: kept %d cells, of which %d have gaps that count as average months. "
        "Dropped %d that are masked, %d with more than %.0f%% of months missing, and %d that are constant.",
        Path(monthly).stem,
        kept.sum(),
        (kept & (gaps > 0)).sum(),
        (gaps == 1).sum(),
        ((gaps > MOST_GAPS) & (gaps < 1)).sum(),
        100 * MOST_GAPS,
        (~kept & (gaps <= MOST_GAPS)).sum(),
    )
    write_netcdf(output, anomalies.to_dataset(name="value"), "simulated" in field.attrs)


def build_design(anomalies: Sequence[str], variables: list[str], design: str, columns_path: str) -> None:
    """Stores Xᵀ, so that each column is contiguous on disk."""
    fields = [xr.open_dataset(path, cache=False)["value"] for path in anomalies]
    present = xr.concat([field[0].notnull() for field in fields], "variable").transpose("lat", "lon", "variable")
    for index, name in enumerate(variables):
        if not present[..., index].any():
            raise InputError(
                f"{name} is constant or too gappy in every cell. Remove it, or set data.start and data.end."
            )
    shape = int(present.sum()), fields[0].sizes["month"]
    rows = max(2**23 // (shape[1] * present[0].size), 1)
    # Written in order and not through a map: on a full disk a map kills the process without a word.
    with replacing(design) as scratch, scratch.open("wb") as stream:
        np.lib.format.write_array_header_1_0(stream, {"descr": "<f8", "fortran_order": False, "shape": shape})
        for top in range(0, present.sizes["lat"], rows):
            band = np.stack([field[:, top : top + rows].to_numpy() for field in fields], axis=-1)
            stream.write(np.moveaxis(band, 0, -1)[present[top : top + rows].to_numpy()].astype("<f8", order="C").data)
    titles = [field.attrs.get("long_name", name) for field, name in zip(fields, variables, strict=True)]
    described = present.drop_vars("month").drop_attrs().assign_coords(variable=variables, title=("variable", titles))
    write_netcdf(columns_path, described.to_dataset(name="present"), any("simulated" in f.attrs for f in fields))
    log.info("The design is %d × %d.", *shape[::-1])
