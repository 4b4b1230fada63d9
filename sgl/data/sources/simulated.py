"""A simulated planet with seven variables, seasons, trends and two planted links to the air at Dakar."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.config.data import Data
from sgl.config.loading import parse
from sgl.data.time.stamps import DAYS_IN_MODEL_MONTH
from sgl.geo.grid import EARTH_RADIUS_KM, Grid
from sgl.months import Month, first_days, month_number

DAKAR = (14.7, -17.4)
DEFAULT_START = "1948-01"
DEFAULT_END = "2015-10"
DEFAULT_RESOLUTION = 2.5

# Plane waves in each random field: enough for their sum to look Gaussian.
WAVES = 400
# The deviation of the logarithm of a wave's scale, so that a field has features of many sizes.
WAVE_SCALE_SPREAD = 0.5
# Noise of each cell's own, so that no cell is an exact blend of its neighbours.
LOCAL_NOISE = 0.15
# The share of a linked cell's anomaly that reaches the air at Dakar.
LINK_STRENGTH = 0.9
# At the poles, weather is this much calmer in summer and wilder in winter.
SUMMER_CALM = 0.3
MONTHS_PER_CENTURY = 1200


class Link(NamedTuple):
    """The air in Dakar's cell follows `variable` in the cell at (lat, lon), `lag` months later."""

    variable: str
    lat: float
    lon: float
    lag: int


class NormalState(NamedTuple):
    """A variable's normal state, in its own units.

    `equator` and `pole` are the annual means there. `season` is what midsummer adds at a pole, and `spread` is the
    size of a usual anomaly.
    """

    long_name: str
    units: str
    equator: float
    pole: float
    season: float
    spread: float
    trend_per_century: float


LINKS = (
    Link("uwnd", lat=0.0, lon=210.0, lag=0),
    Link("pr_wtr", lat=-30.0, lon=90.0, lag=3),
)
CLIMATES = {
    "air": NormalState("air temperature", "degC", equator=27, pole=-22, season=14, spread=1.2, trend_per_century=1.1),
    "pres": NormalState("surface pressure", "hPa", equator=990, pole=960, season=-4, spread=2.5, trend_per_century=0),
    "pr_wtr": NormalState(
        "precipitable water", "kg m-2", equator=48, pole=14, season=6, spread=2, trend_per_century=1.5
    ),
    "rhum": NormalState("relative humidity", "%", equator=76, pole=70, season=-5, spread=3.5, trend_per_century=-1),
    "slp": NormalState(
        "sea-level pressure", "hPa", equator=1010, pole=1016, season=-4, spread=2.5, trend_per_century=0
    ),
    "uwnd": NormalState("eastward wind", "m s-1", equator=-4, pole=5, season=-1.5, spread=1.5, trend_per_century=0),
    "vwnd": NormalState("northward wind", "m s-1", equator=0, pole=0, season=1.5, spread=1.3, trend_per_century=0),
}


def simulated_extent(data: Data) -> tuple[np.ndarray, Grid]:
    """The month numbers and the grid that the config asks for."""
    first = month_number(data.start or DEFAULT_START)
    last = month_number(data.end or DEFAULT_END)
    return np.arange(first, last + 1), Grid.regular(data.resolution or DEFAULT_RESOLUTION)


def simulate_planet(months: np.ndarray, grid: Grid, seed: int) -> xr.Dataset:
    """The variables of `CLIMATES` on (time, lat, lon), for consecutive month numbers. Time is left undecoded."""
    rng = np.random.default_rng(seed)
    # The weather starts early, so that a lagged link has a source for the first month.
    lead_in = max(link.lag for link in LINKS)
    weather = _weather(rng, lead_in + len(months), grid)
    _plant_links(weather, lead_in, grid)

    sin_lat = np.sin(np.radians(grid.lat))[:, None]
    # From −1 at a pole in midwinter to 1 in midsummer. January is winter in the north.
    phase = 2 * np.pi * (months % 12) / 12
    summer = -np.cos(phase)[:, None, None] * sin_lat
    centuries = ((months - months[0]) / MONTHS_PER_CENTURY)[:, None, None]

    fields = {}
    for name, climate in CLIMATES.items():
        annual_mean = climate.equator + (climate.pole - climate.equator) * sin_lat**2
        normal = annual_mean + climate.season * summer
        # In place, so that the planet is in memory only once.
        values = weather.pop(name)[lead_in:]
        values *= climate.spread * (1 - SUMMER_CALM * summer)
        values += normal + climate.trend_per_century * centuries
        attrs = {"units": climate.units, "long_name": f"Simulated {climate.long_name}"}
        fields[name] = (("time", "lat", "lon"), values, attrs)

    mid_month_days = DAYS_IN_MODEL_MONTH * (months + 0.5)
    time = ("time", mid_month_days, {"units": "days since 0000-01-01", "calendar": "360_day"})
    coords = {"time": time, "lat": grid.lat, "lon": grid.lon}
    return xr.Dataset(fields, coords, {"title": "SIMULATED planet: not observations", "simulated": "true"})


def _plant_links(weather: dict[str, np.ndarray], lead_in: int, grid: Grid) -> None:
    """Add each link's signal to the air at Dakar, in place, from the end of the lead-in on."""
    dakar_row, dakar_column = _nearest(grid, *DAKAR)
    for link in LINKS:
        row, column = _nearest(grid, link.lat, link.lon)
        delayed = np.roll(weather[link.variable][:, row, column], link.lag)
        weather["air"][lead_in:, dakar_row, dakar_column] += LINK_STRENGTH * delayed[lead_in:]


def _nearest(grid: Grid, lat: float, lon: float) -> tuple[int, int]:
    row, column = np.unravel_index(np.argmin(grid.distances_km(lat, lon)), grid.shape)
    return int(row), int(column)


def _weather(rng: np.random.Generator, count: int, grid: Grid) -> dict[str, np.ndarray]:
    """`count` months of anomalies of about unit variance, by variable.

    The order of the random draws is part of what a seed means: changing it gives another planet.
    """
    positions = unit_vectors(grid)

    def field(reach_km: float, memory: float) -> np.ndarray:
        return random_field(rng, positions, count, reach_km, memory).reshape(count, *grid.shape)

    # Three shared causes make the variables of a cell correlate.
    heat = field(reach_km=1500, memory=0.5)
    pressure = field(reach_km=2200, memory=0.2)
    moisture = field(reach_km=1000, memory=0.3)
    # In each blend, the squares of the weights add up to about 1.
    weather = {
        "air": 0.95 * heat - 0.3 * pressure,
        "pres": pressure + 0.2 * field(reach_km=1200, memory=0.2),
        "pr_wtr": 0.55 * heat + 0.8 * moisture,
        "rhum": 0.6 * moisture - 0.4 * heat + 0.65 * field(reach_km=900, memory=0.2),
        "slp": pressure,
        "uwnd": 0.3 * pressure + 0.95 * field(reach_km=1200, memory=0.3),
        "vwnd": 0.3 * heat + 0.95 * field(reach_km=900, memory=0.2),
    }
    for values in weather.values():
        values += LOCAL_NOISE * rng.standard_normal(values.shape, dtype=np.float32)
    return weather


def unit_vectors(grid: Grid) -> np.ndarray:
    """The cells' centres on the unit sphere, of shape (3, cells)."""
    lat, lon = np.meshgrid(np.radians(grid.lat), np.radians(grid.lon), indexing="ij")
    x = np.cos(lat) * np.cos(lon)
    y = np.cos(lat) * np.sin(lon)
    z = np.sin(lat)
    return np.stack([x, y, z]).reshape(3, -1)


def random_field(
    rng: np.random.Generator, positions: np.ndarray, count: int, reach_km: float, memory: float
) -> np.ndarray:
    """Noise on (month, cell), alike over about `reach_km`, and correlated by `memory` from month to month.

    Plane waves through the globe give a correlation that needs no grid.
    """
    directions = rng.standard_normal((WAVES, 3))
    scales = rng.lognormal(0, WAVE_SCALE_SPREAD, (WAVES, 1))
    wavenumbers = directions * scales * EARTH_RADIUS_KM / reach_km
    phases = rng.uniform(0, 2 * np.pi, (WAVES, 1))
    waves = np.cos((wavenumbers @ positions + phases).astype(np.float32))

    # Each amplitude is a first-order autoregression of unit variance.
    amplitudes = rng.standard_normal((count, WAVES), dtype=np.float32)
    renewal = np.sqrt(1 - memory**2)
    for month in range(1, count):
        amplitudes[month] = memory * amplitudes[month - 1] + renewal * amplitudes[month]

    # A cosine of random phase has a variance of one half.
    to_unit_variance = (2 / WAVES) ** 0.5
    return amplitudes @ waves * to_unit_variance


def simulated_planet(start: Month = None, end: Month = None, resolution: float = 5, seed: int = 0) -> xr.Dataset:
    """Generate the planet of the workflow's `source: simulated`. It is not observations, and its results say so.

    The air at Dakar follows `uwnd` at 0°N 150°W in the same month, and `pr_wtr` at 30°S 90°E three months earlier.

    Parameters
    ----------
    start, end : str or int, optional
        The first and the last month, as "1948-01" or 1948. By default 1948-01 and 2015-10.
    resolution : float
        In degrees; it must divide 360.
    seed : int

    Returns
    -------
    xarray.Dataset
        `air`, `pres`, `pr_wtr`, `rhum`, `slp`, `uwnd` and `vwnd`, on (time, lat, lon).

    Examples
    --------
    >>> import sgl
    >>> planet = sgl.simulated_planet(start=2001, end=2010, resolution=30)
    >>> planet["air"].shape, planet["air"].simulated
    ((120, 7, 12), 'true')
    """
    data = parse(Data, {"start": start, "end": end, "resolution": resolution, "seed": seed}, "simulated_planet")
    months, grid = simulated_extent(data)
    planet = simulate_planet(months, grid, data.seed)
    for field in planet.data_vars.values():
        field.attrs["simulated"] = "true"  # so that the label follows a variable that is taken out
    return planet.drop_vars("time").assign_coords(time=first_days(months))
