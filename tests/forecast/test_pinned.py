"""The numbers of whole forecasts, so that no change to the code moves them unnoticed.

A change that is meant to move them is measured with `make bench ARGS='skill --data DIR'`. Then write them again with
`python -m tests.forecast.test_pinned`, and say why in the commit.
"""

from pathlib import Path

import numpy as np
import pytest
import yaml

import sgl
from tests.conftest import REAL_DATA

PINNED = Path(__file__).with_name("pinned.yaml")
NAMES = ["msess", "rpss", "coverage", "outlook_forecast", "outlook_low", "outlook_p_below", "skilful"]
JAVA = {"south": -10, "north": -5, "west": 105, "east": 120}


def simulated(target, **settings):
    planet = sgl.simulated_planet(start=1976, resolution=15)[["air", "pr_wtr"]]
    return sgl.predict(planet, {"variable": "air", **target}, leads=[3], refit_years=5, **settings)


def real(target):
    sea = sgl.open_field(REAL_DATA / "ersst/*.nc", "sst", resolution=4)
    rain = {"path": REAL_DATA / "cmap-indo-pacific.nc", "variable": "precip", **target}
    return sgl.predict({"sst": sea}, rain, start="1981-11", leads=[1], season=3, refit_years=3)


DAKAR = {"lat": 15, "lon": -15}
AROUND_DAKAR = {"south": 15, "north": 15, "west": -30, "east": 0}
SIMULATED = {
    "simulated series": lambda: simulated(DAKAR),
    "simulated series, purely sparse": lambda: simulated(DAKAR, taus=[0.5]),
    "simulated region": lambda: simulated({"field": AROUND_DAKAR}),
}
REAL = {
    "real series": lambda: real({"box": JAVA}),
    "real point": lambda: real({"lat": -7, "lon": 110}),
    "real region": lambda: real({"field": JAVA}),
}


def numbers(results):
    """Each score has a number for each model. A region's are plain means over its cells."""
    cells = [dim for dim in results["skilful"].dims if dim != "lead"]
    return {name: np.round(results[name].astype(float).mean(cells).values.ravel(), 5).tolist() for name in NAMES}


def assert_pinned(case, results):
    pinned = yaml.safe_load(PINNED.read_text())[case]
    for name, values in numbers(results).items():
        np.testing.assert_allclose(values, pinned[name], rtol=0, atol=2e-4, err_msg=name)


@pytest.mark.parametrize("case", SIMULATED)
def test_on_the_simulated_planet(case):
    assert_pinned(case, SIMULATED[case]())


@pytest.mark.parametrize("case", REAL)
def test_on_the_rain_of_java(case, real_data):
    assert_pinned(case, REAL[case]())


if __name__ == "__main__":
    measured = {case: numbers(forecast()) for case, forecast in (SIMULATED | REAL).items()}
    PINNED.write_text(yaml.safe_dump(measured, sort_keys=False, default_flow_style=None))
