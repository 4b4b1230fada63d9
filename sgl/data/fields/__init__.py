"""From NetCDF, Zarr, GRIB or xarray objects to monthly fields and series."""
