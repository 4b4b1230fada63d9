"""The workflow at full size, through Snakemake."""

import json
import os
import resource
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import netCDF4
import numpy as np
import psutil

from benchmarks.comparison import Row
from benchmarks.noaa_layout import write_noaa_files

SNAKEFILE = Path(__file__).parents[1] / "Snakefile"


def paper_size(n_targets: int, cores: int, served: Path | None = None) -> Iterator[Row]:
    """The shipped config from a cold numba cache, with its downloads and without. Then forecasts, or more targets."""
    with tempfile.TemporaryDirectory() as scratch:
        if served is None:
            write_noaa_files(served := Path(scratch, "mirror"))
        first = Path(scratch, "first")
        with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=served)) as server:
            threading.Thread(target=server.serve_forever, daemon=True).start()
            config = ["--config", f"data={{mirrors: ['http://127.0.0.1:{server.server_port}/']}}"]
            yield {"problem": "simulated, Dakar, from a local mirror"} | measure(first, config, cores)
            server.shutdown()

        folder = Path(scratch, "second")
        folder.mkdir()
        (first / "resources").rename(folder / "resources")
        yield {"problem": "simulated, Dakar, downloaded already"} | measure(folder, config, cores)

        if n_targets > 1:
            problem = f"simulated, {n_targets - 1} more targets"
            setting = f"targets=[{', '.join(_targets(n_targets))}]"
        else:
            problem = "simulated, and forecasts at three leads"
            setting = "forecast={leads: [1, 3, 6]}"
        yield {"problem": problem} | measure(folder, [*config, setting], cores)


def _targets(count: int) -> Iterator[str]:
    """Dakar, and then places that are scattered between 60°S and 60°N."""
    yield "{name: dakar, variable: air, lat: 14.7N, lon: 17.4W}"
    for i in range(1, count):
        yield f"{{name: t{i}, variable: air, lat: {37 * i % 121 - 60}, lon: {107 * i % 360}}}"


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


def measure(folder: Path, arguments: list[str], cores: int = 8) -> Row:
    """The total is of proportional set sizes, so that the design, which all jobs map, counts once.

    The largest job is the largest of any so far in this process, so run `coarsen` by itself.
    """
    command = [sys.executable, "-m", "snakemake", f"--cores={cores}", "-s", str(SNAKEFILE), "-d", str(folder)]
    command += arguments
    started = time.perf_counter()
    total = 0
    with subprocess.Popen(command, env=os.environ | {"NUMBA_CACHE_DIR": str(folder / ".numba")}) as run:
        while run.poll() is None:
            sizes = []
            for process in (psutil.Process(run.pid), *psutil.Process(run.pid).children(recursive=True)):
                with suppress(psutil.Error):
                    sizes.append(process.memory_full_info())
            total = max(total, sum(getattr(size, "pss", size.uss) for size in sizes))
            with suppress(subprocess.TimeoutExpired):
                run.wait(3)  # seldom, because reading the sizes slows the run
    largest = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    if run.returncode:
        raise subprocess.CalledProcessError(run.returncode, command)
    seconds = time.perf_counter() - started
    disk = sum(file.stat().st_size for file in folder.glob("results/**/*"))
    return {
        "seconds": seconds,
        "largest job GiB": largest / 2**30,
        "all jobs GiB": total / 2**30,
        "results MB": disk / 1e6,
    }
