"""Opening NetCDF, Zarr, GRIB and archives of them."""
