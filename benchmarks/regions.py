"""Forecasts of a whole field: what they cost, and how often noise is called skilful. All data are simulated."""

import resource
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.signal import lfilter

import sgl
from benchmarks.comparison import Row
from benchmarks.measuring import RSS_BYTES, in_new_process

MONTHS = pd.date_range("1961-01", "2015-12", freq="MS")
N_MODES = 6
ROWS = 25  # of a target's grid
SIZES = (1_000, 10_000)
NOISE_CELLS = 1_000
NOISE_SEEDS = 10


class Noise(NamedTuple):
    """`memory` is the correlation of one month with the next."""

    name: str
    memory: float
    lead: int
    season: int


NOISES = (
    Noise("white noise", memory=0.0, lead=1, season=1),
    Noise("white noise, season 3", memory=0.0, lead=1, season=3),
    # At a short lead its persistence is real skill. After a year, 0.7¹² of it is left.
    Noise("AR(1) noise of 0.7, season 3, lead 12", memory=0.7, lead=12, season=3),
)


def cost(sizes: tuple[int, ...] = SIZES) -> Iterator[Row]:
    """One lead, from global predictors at 2°. Each size has a new process, so that the peak memory is its own."""
    first_seconds = None
    for n_cells in sizes:
        seconds, peak_bytes, msess = in_new_process(_measure, n_cells)
        first_seconds = first_seconds or seconds
        yield {
            "problem": f"simulated rain, {n_cells:,} cells",
            "seconds": seconds,
            "time / first": seconds / first_seconds,
            "peak GiB": peak_bytes / 2**30,
            "mean MSESS": msess,
        }


def false_discoveries() -> Iterator[Row]:
    """The cells have nothing to do with the predictors, so any that is called skilful is a false discovery."""
    for noise in NOISES:
        n_skilful = [_count_skilful(noise, seed) for seed in range(NOISE_SEEDS)]
        yield {
            "problem": f"{NOISE_CELLS:,} cells of {noise.name}",
            "seeds": NOISE_SEEDS,
            "seeds with a skilful cell": np.count_nonzero(n_skilful),
            "most skilful cells": max(n_skilful),
        }


def _measure(n_cells: int) -> tuple[float, int, float]:
    """Seconds, the process's peak memory in bytes, and the skill. Rain's distribution is the slower kind."""
    rng = np.random.default_rng(0)
    modes, sst = _sea(rng, resolution=2)
    signal = np.roll(modes, 1, axis=0) @ rng.standard_normal((N_MODES, n_cells)) / np.sqrt(N_MODES)
    rain = _field(100 * np.exp(0.2 * signal + 0.4 * rng.standard_normal(signal.shape)), "rain", "mm")
    del signal

    started = time.perf_counter()
    results = sgl.predict({"sst": sst}, rain, leads=[1], progress=False)
    seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * RSS_BYTES
    return seconds, peak, float(results["msess"].sel(model="sgl").mean())


def _count_skilful(noise: Noise, seed: int) -> int:
    rng = np.random.default_rng(seed)
    _, sst = _sea(rng, resolution=10)
    target = _field(_persistent(rng, noise.memory, NOISE_CELLS), "noise", "K")
    results = sgl.predict({"sst": sst}, target, leads=[noise.lead], season=noise.season, progress=False)
    return int(results["skilful"].sum())


def _sea(rng: np.random.Generator, resolution: int) -> tuple[np.ndarray, xr.DataArray]:
    """Slow modes on (month, mode), and a global field in which each is a wave along the equator, under noise."""
    lat = np.arange(-90, 91, resolution)
    lon = np.arange(0, 360, resolution)
    modes = _persistent(rng, 0.9, N_MODES)
    waves = np.cos(np.outer(np.arange(1, N_MODES + 1), np.radians(lon)))
    values = rng.standard_normal((len(MONTHS), len(lat), len(lon)), dtype=np.float32)
    values += (modes @ waves)[:, None, :] * np.cos(np.radians(lat))[:, None]
    return modes, xr.DataArray(values, {"time": MONTHS, "lat": lat, "lon": lon}, attrs={"units": "K"})


def _persistent(rng: np.random.Generator, memory: float, n_series: int) -> np.ndarray:
    """AR(1) series of unit variance, on (month, series)."""
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.standard_normal((len(MONTHS), n_series)), axis=0)


def _field(values: np.ndarray, name: str, units: str) -> xr.DataArray:
    """From (month, cell), on a grid of a quarter of a degree."""
    maps = values.astype(np.float32).reshape(len(MONTHS), ROWS, -1)
    coords = {"time": MONTHS, "lat": np.arange(ROWS) / 4, "lon": np.arange(maps.shape[2]) / 4}
    return xr.DataArray(maps, coords, name=name, attrs={"units": units})
