"""A time series in CSV or text, as people save it."""
