"""`sgl.simulated_planet`: data for trying things out, with no download."""

import xarray as xr

from sgl.config.data import Data
from sgl.config.loading import parse
from sgl.data.opening import Month
from sgl.data.simulate import simulate_planet, simulated_extent
from sgl.months import first_days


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
