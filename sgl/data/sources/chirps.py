"""CHIRPS version 3: rain over land at 0.05°, as a cloud-optimised GeoTIFF for each month."""

from sgl.data.sources.archive import Archive
from sgl.geo.windows import Window

FOLDER = "monthly/global/cogs/"
LIMIT_OF_LATITUDE = 60
MOST_CELLS = 400_000  # of a window. Its 45 years then take about a gigabyte of memory
COARSENINGS = (1, 2, 5, 10, 20)  # each divides a degree

CHIRPS = Archive(
    title="CHIRPS v3",
    credit="CHIRPS v3 is provided by the Climate Hazards Center, University of California, Santa Barbara.",
    mirrors=[f"https://data.chc.ucsb.edu/products/CHIRPS/v3.0/{FOLDER}"],
    files={"precip": ("chirps-v3.0.{year}.{month:02d}.cog",)},
    first_month="1981-01",
    last_month=None,
    resolution=0.05,
    is_by_month=True,
    day_of_arrival=15,
)


def coarsening(window: Window) -> int:
    """A large window is kept as the means of blocks of so many cells a side."""
    return next(side for side in COARSENINGS if window.square_degrees / (side * CHIRPS.resolution) ** 2 <= MOST_CELLS)
