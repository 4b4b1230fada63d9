"""How long a user waits, from the first town to the whole planet. All data are simulated, at their real sizes."""

import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import problems, solvers
from benchmarks.comparison import Row, compile_skglm
from benchmarks.measuring import in_new_process, local_mirror, measure, measure_command
from benchmarks.noaa_layout import write_noaa_files, write_sea_and_rain

SKGLM_TOL = 1e-8
N_FURTHER_TARGETS = 4
# In degrees. Each has about ten times the cells of the one before.
WORLD_STEPS = (2.5, 0.8)


def rows(seed: int, cores: int) -> Iterator[Row]:
    """Each time is also given in paths: skglm's time for one path on the simulated planet, in this same run."""
    path = in_new_process(_skglm_seconds, seed)
    yield {"problem": "one path by skglm", "seconds": path, "paths": 1.0}
    for row in (*_outlooks(seed, cores), *_dakar(seed, cores)):
        yield row | {"paths": row["seconds"] / path}


def worlds(seed: int, cores: int) -> Iterator[Row]:
    """The whole world at one lead, on ever finer grids. The sea's kernels are made beforehand."""
    first = None
    for step in WORLD_STEPS:
        with tempfile.TemporaryDirectory() as scratch, local_mirror(Path(scratch)) as url:
            in_new_process(write_sea_and_rain, Path(scratch), seed, step)
            keys = _keys_file(Path(scratch), url, forecast={"leads": [1]})
            _forecast("Nairobi", Path(scratch, "project"), keys, cores)
            row = _forecast("world", Path(scratch, "project"), keys, cores)
        n_cells = round(180 / step) * round(360 / step)
        first = first or (n_cells, row["seconds"])
        ratios = {"cells / first": n_cells / first[0], "time / first": row["seconds"] / first[1]}
        yield {"problem": f"the world at {step:g}°, {n_cells:,} cells", **row, **ratios}


def _skglm_seconds(seed: int) -> float:
    task = problems.planet(seed=seed)
    compile_skglm()
    return solvers.skglm(task, problems.lambda_grid(task), SKGLM_TOL)[0]


def _outlooks(seed: int, cores: int) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch, local_mirror(Path(scratch)) as url:
        in_new_process(write_sea_and_rain, Path(scratch), seed)
        keys = _keys_file(Path(scratch), url)
        towns, world = Path(scratch, "towns"), Path(scratch, "world")
        yield {"problem": "a first town, with its downloads and compiling"} | _forecast("Nairobi", towns, keys, cores)
        yield {"problem": "a second town"} | _forecast("Manila", towns, keys, cores)
        yield {"problem": "the world, with its downloads"} | _forecast("world", world, keys, cores)


def _keys_file(folder: Path, url: str, **more: object) -> Path:
    mirrors = {source: [f"{url}{source}/"] for source in ("ersst", "gpcp")}
    file = folder / "keys.yaml"
    file.write_text(json.dumps({"data": {"mirrors": mirrors}, **more}))
    return file


def _forecast(place: str, project: Path, keys: Path, cores: int) -> Row:
    command = [str(Path(sys.executable).with_name("sgl")), "forecast", place, f"--cores={cores}"]
    return measure_command([*command, f"--directory={project}", f"--configfile={keys}"], project, project.parent)


def _dakar(seed: int, cores: int) -> Iterator[Row]:
    """The shipped config. Then its forecasts, and then more targets in their place."""
    with tempfile.TemporaryDirectory() as scratch, local_mirror(Path(scratch)) as url:
        in_new_process(write_noaa_files, Path(scratch), 2.5, 817, seed)
        project = Path(scratch, "project")
        config = ["--config", f"data={{mirrors: ['{url}']}}"]
        yield {"problem": "Dakar, with its downloads and compiling"} | measure(project, config, cores)
        forecasts = "forecast={leads: [1, 3, 6]}"
        yield {"problem": "its forecasts at three leads"} | measure(project, [*config, forecasts], cores)
        row = measure(project, [*config, f"targets=[{', '.join(_targets())}]"], cores)
        yield {"problem": "each further target"} | row | {"seconds": row["seconds"] / N_FURTHER_TARGETS}


def _targets() -> Iterator[str]:
    """Dakar, and then places that are scattered between 60°S and 60°N."""
    yield "{name: dakar, variable: air, lat: 14.7N, lon: 17.4W}"
    for i in range(1, N_FURTHER_TARGETS + 1):
        yield f"{{name: t{i}, variable: air, lat: {37 * i % 121 - 60}, lon: {107 * i % 360}}}"
