import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.stand_ins import Store, data_store

KEY = "0123-secret-4567"


def era5(last="2026-10"):
    time = pd.date_range("1940", last, freq="MS")
    coords = {"valid_time": time, "latitude": np.arange(5, -0.1, -0.25), "longitude": np.arange(30, 35.1, 0.25)}
    values = np.random.default_rng(0).normal(290, 1, (len(time), 21, 21)).astype("f4")
    return xr.Dataset({"t2m": (list(coords), values, {"units": "K"})}, coords)


@pytest.fixture
def store(tmp_path_factory, monkeypatch, clock):
    monkeypatch.setenv("HOME", str(tmp_path_factory.mktemp("home")))
    monkeypatch.delenv("ECMWF_DATASTORES_RC_FILE", raising=False)
    with data_store(Store(era5(), KEY)) as running:
        monkeypatch.setenv("ECMWF_DATASTORES_URL", running.url)
        monkeypatch.setenv("ECMWF_DATASTORES_KEY", KEY)
        yield running


class Clock:
    """Stands in for the module `time`, so that no test waits."""

    def __init__(self):
        self.waits = []

    def monotonic(self):
        return sum(self.waits)

    def sleep(self, seconds):
        self.waits += [seconds] * (seconds > 0)


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    for module in ("mirrors", "servers", "data_store"):
        monkeypatch.setattr(f"sgl.download.{module}.time", clock)
    return clock
