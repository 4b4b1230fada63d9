"""A simulated planet with seven variables, seasons, trends and two planted links to the air at Dakar."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.config.model import Data
from sgl.data.grid import EARTH_RADIUS_KM, Grid
from sgl.months import month_number

WAVES = 400
DAKAR = (14.7, -17.4)


class Link(NamedTuple):
    """The air in Dakar's cell follows `variable` in the cell at (lat, lon), `lag` months later."""

    variable: str
    lat: float
    lon: float
    lag: int


class Climate(NamedTuple):
    long_name: str
    units: str
    equator: float
    pole: float
    season: float
    spread: float
    trend_per_century: float


LINKS = (Link("uwnd", 0.0, 210.0, 0), Link("pr_wtr", -30.0, 90.0, 3))
CLIMATES = {
    "air": Climate("air temperature", "degC", 27, -22, 14, 1.2, 1.1),
    "pres": Climate("surface pressure", "hPa", 990, 960, -4, 2.5, 0),
    "pr_wtr": Climate("precipitable water", "kg m-2", 48, 14, 6, 2, 1.5),
    "rhum": Climate("relative humidity", "%", 76, 70, -5, 3.5, -1),
    "slp": Climate("sea-level pressure", "hPa", 1010, 1016, -4, 2.5, 0),
    "uwnd": Climate("eastward wind", "m s-1", -4, 5, -1.5, 1.5, 0),
    "vwnd": Climate("northward wind", "m s-1", 0, 0, 1.5, 1.3, 0),
}


def simulated_extent(data: Data) -> tuple[np.ndarray, Grid]:
    months = np.arange(month_number(data.start or "1948-01"), month_number(data.end or "2015-10") + 1)
    return months, Grid.regular(data.resolution or 2.5)


def simulate_planet(months: np.ndarray, grid: Grid, seed: int) -> xr.Dataset:
    rng = np.random.default_rng(seed)
    weather = _weather(rng, len(months) + max(link.lag for link in LINKS), grid)
    target = (slice(-len(months), None), *_nearest(grid, *DAKAR))
    for link in LINKS:
        source = weather[link.variable][(slice(None), *_nearest(grid, link.lat, link.lon))]
        weather["air"][target] += 0.9 * np.roll(source, link.lag)[-len(months) :]

    sine = np.sin(np.radians(grid.lat))[:, None]
    summer = -np.cos(2 * np.pi * (months % 12) / 12)[:, None, None] * sine
    centuries = ((months - months[0]) / 1200)[:, None, None]
    fields = {}
    for name, climate in CLIMATES.items():
        normal = climate.equator + (climate.pole - climate.equator) * sine**2 + climate.season * summer
        values = weather.pop(name)[-len(months) :]
        values *= climate.spread * (1 - 0.3 * summer)
        values += normal + climate.trend_per_century * centuries
        attrs = {"units": climate.units, "long_name": f"Simulated {climate.long_name}"}
        fields[name] = (("time", "lat", "lon"), values, attrs)
    time = ("time", 30.0 * months + 15, {"units": "days since 0000-01-01", "calendar": "360_day"})
    coords = {"time": time, "lat": grid.lat, "lon": grid.lon}
    return xr.Dataset(fields, coords, {"title": "SIMULATED planet: not observations", "simulated": "true"})


def _nearest(grid: Grid, lat: float, lon: float) -> tuple[int, int]:
    row, column = np.unravel_index(np.argmin(grid.distances_km(lat, lon)), grid.shape)
    return int(row), int(column)


def _weather(rng: np.random.Generator, count: int, grid: Grid) -> dict[str, np.ndarray]:
    """Anomalies of about unit variance. Plane waves through the globe give a correlation that needs no grid."""
    lat, lon = np.meshgrid(np.radians(grid.lat), np.radians(grid.lon), indexing="ij")
    position = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]).reshape(3, -1)

    def field(reach_km: float, memory: float) -> np.ndarray:
        wavenumbers = rng.standard_normal((WAVES, 3)) * rng.lognormal(0, 0.5, (WAVES, 1)) * EARTH_RADIUS_KM / reach_km
        waves = np.cos((wavenumbers @ position + rng.uniform(0, 2 * np.pi, (WAVES, 1))).astype(np.float32))
        amplitudes = rng.standard_normal((count, WAVES), dtype=np.float32)
        for month in range(1, count):
            amplitudes[month] = memory * amplitudes[month - 1] + np.sqrt(1 - memory**2) * amplitudes[month]
        return (amplitudes @ waves * (2 / WAVES) ** 0.5).reshape(count, *grid.shape)

    heat, pressure, moisture = field(1500, 0.5), field(2200, 0.2), field(1000, 0.3)
    weather = {
        "air": 0.95 * heat - 0.3 * pressure,
        "pres": pressure + 0.2 * field(1200, 0.2),
        "pr_wtr": 0.55 * heat + 0.8 * moisture,
        "rhum": 0.6 * moisture - 0.4 * heat + 0.65 * field(900, 0.2),
        "slp": pressure,
        "uwnd": 0.3 * pressure + 0.95 * field(1200, 0.3),
        "vwnd": 0.3 * heat + 0.95 * field(900, 0.2),
    }
    for values in weather.values():
        values += 0.15 * rng.standard_normal(values.shape, dtype=np.float32)
    return weather
