"""What detailed borders add to a run, and how large the page to explore is. All data are simulated."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from benchmarks.comparison import Row
from benchmarks.measuring import measure

N_ZONES = 300
ZONES_ACROSS = 20
ZONE_DEGREES = 2.0
PLANET = {"source": "simulated", "resolution": 2.5, "start": 1986, "end": 2015, "variables": ["air"]}
# 40 rows of 50 cells.
FIELD = {"south": -50, "north": 47.5, "west": 0, "east": 122.5}


def rows(cores: int) -> Iterator[Row]:
    """Each is a whole run, after one that makes the planet and compiles the solver."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)

        def run(name: str, keys: dict[str, Any], leads: list[int], *more: str) -> Row:
            target = {"name": name, "variable": "air", **keys}
            config = {"data": PLANET, "targets": [target], "forecast": {"leads": leads, "season": 3}}
            (folder / "c.yaml").write_text(json.dumps(config))
            measured = measure(folder, ["--configfile", str(folder / "c.yaml"), *more], cores)
            page = folder / "results/default/report.html"
            return {"problem": name, **measured, "page MB": page.stat().st_size / 1e6 if page.exists() else np.nan}

        run("shared", {"field": FIELD}, [1], "--until", "build_kernels", "compile_solver")
        for n_vertices in (20, 10_000):
            zones = _write_zones(folder, N_ZONES, n_vertices)
            yield run(f"{N_ZONES} zones of {n_vertices} vertices", {"zones": zones}, [1])
        yield run("50 zones at four leads", {"zones": _write_zones(folder, 50, 10_000)}, [1, 2, 3, 4])
        yield run("2000 cells at four leads", {"field": FIELD}, [1, 2, 3, 4])


def _write_zones(folder: Path, n_zones: int, n_vertices: int) -> str:
    """As GeoJSON, which is the slowest format to read. Each border winds at every scale, as a real one does."""
    rng = np.random.default_rng(0)
    angles = np.linspace(0, 2 * np.pi, n_vertices, endpoint=False)
    features = []
    for zone in range(n_zones):
        walk = np.cumsum(rng.standard_normal(n_vertices)) / np.sqrt(n_vertices)
        radius = ZONE_DEGREES * (0.4 + 0.08 * np.tanh(walk - walk[-1] * angles / (2 * np.pi)))
        lat, lon = ZONE_DEGREES * np.array(divmod(zone, ZONES_ACROSS))
        border = shapely.Polygon(np.column_stack([lon + radius * np.cos(angles), lat + radius * np.sin(angles)]))
        features.append(
            {"type": "Feature", "properties": {"name": f"Zone {zone}"}, "geometry": border.__geo_interface__}
        )
    path = folder / f"{n_zones}-{n_vertices}.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return str(path)
