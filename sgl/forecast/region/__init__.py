"""Forecasts for all cells of a field or all stations of a network at once. Either is a site."""
