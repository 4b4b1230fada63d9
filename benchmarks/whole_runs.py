"""Other large runs of the workflow, through Snakemake."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import netCDF4
import numpy as np

from benchmarks.comparison import Row
from benchmarks.measuring import measure


def coarsening() -> Iterator[Row]:
    """Forty years of one variable at 0.25°, 2 GB, brought to 2.5°."""
    with tempfile.TemporaryDirectory() as scratch:
        with netCDF4.Dataset(Path(scratch, "fine.nc"), "w") as file:
            file.simulated = "true"
            axes = {
                "valid_time": np.arange(480),
                "latitude": np.linspace(90, -90, 721),
                "longitude": np.arange(1440) / 4,
            }
            for name, values in axes.items():
                file.createDimension(name, len(values))
                file.createVariable(name, "f8", name)[:] = values
            file["valid_time"].units = "months since 1980-01-01"
            field, rng = file.createVariable("t2m", "f4", tuple(axes)), np.random.default_rng(0)
            for month in range(480):
                field[month] = 280 + rng.standard_normal((721, 1440), dtype=np.float32)
        Path(scratch, "c.yaml").write_text(
            "data: {source: files, resolution: 2.5, variables: [{name: t2m, path: fine.nc}]}\n"
            "targets: [{name: a, variable: t2m, lat: 0, lon: 0}]"
        )
        arguments = ["--configfile", f"{scratch}/c.yaml", "--until", "build_design"]
        yield {"problem": "simulated, 0.25° to 2.5°"} | measure(Path(scratch), arguments)


def with_dynamical_models(data: Path, cores: int) -> Iterator[Row]:
    """Real monsoon rain at 9,585 cells, from two models and the sea. The solver is compiled beforehand."""
    files = data.resolve() / "gcms/southasia-jja"
    summer = {"covers": "Jun-Aug"}
    gcms = [{"name": name, "path": f"{files}/{name}.PRCP.nc", **summer} for name in ("CCSM4", "CanSIPSIC3")]
    sea = {"name": "sst", "path": str(data.resolve() / "ersst5-40-modes.nc")}
    field = {"south": 0, "north": 35, "west": 60, "east": 100}
    rain = {"name": "rain", "path": f"{files}/UCSB.PRCP.nc", "variable": "prcp", "units": "mm", "field": field}
    config = {
        "data": {"source": "files", "end": "2020-08", "variables": [sea], "gcms": gcms},
        "targets": [rain | summer],
        "forecast": {"leads": [2], "verify_from": 2006},
    }
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "c.yaml").write_text(json.dumps(config))
        arguments = ["--configfile", f"{scratch}/c.yaml"]
        measure(Path(scratch), [*arguments, "--until", "compile_solver"], cores)
        yield {"problem": "South Asia, June to August"} | measure(Path(scratch), arguments, cores)
