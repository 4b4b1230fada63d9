"""A time series in CSV or text, as people save it.

`reader.read_series` opens a `source.Source`, lets one of the `layouts` turn it into `samples.Samples`, and averages
those by month. The other modules hold the steps that layouts share.
"""
