"""Grids and their areas, regridding, towns and coastlines."""
