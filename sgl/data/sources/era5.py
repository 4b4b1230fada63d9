"""ERA5: monthly means on single levels."""

from sgl.data.sources.archive import Archive

COPERNICUS_NOTICE = (
    "generated using Copernicus Climate Change Service information. Neither the European Commission nor ECMWF is "
    "responsible for any use of it."
)
FULL_RESOLUTION = 0.25
LARGEST_WINDOW = 2500  # square degrees. A larger target is taken from the globe at 2.5°
REQUEST_NAMES = {
    "t2m": "2m_temperature",
    "d2m": "2m_dewpoint_temperature",
    "sst": "sea_surface_temperature",
    "tp": "total_precipitation",
    "tcwv": "total_column_water_vapour",
    "tcc": "total_cloud_cover",
    "msl": "mean_sea_level_pressure",
    "sp": "surface_pressure",
    "u10": "10m_u_component_of_wind",
    "v10": "10m_v_component_of_wind",
}

ERA5 = Archive(
    title="ERA5",
    credit=f"ERA5 (Hersbach et al., 2020): {COPERNICUS_NOTICE}",
    mirrors=(),
    files={name: (f"{name}.mon.mean.nc",) for name in REQUEST_NAMES},  # a mirror is a copy of resources/era5/
    first_month="1940-01",
    last_month=None,
    resolution=2.5,
    dataset="reanalysis-era5-single-levels-monthly-means",
    request_names=REQUEST_NAMES,
    usual=("t2m", "sp", "tcwv", "d2m", "msl", "u10", "v10"),  # the nearest to the paper's seven
)
