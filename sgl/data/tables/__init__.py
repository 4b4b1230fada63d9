"""A time series in text or in a workbook, as people and weather services save it.

`reader.read_series` opens a `files.TableFile`, lets one of the `layouts` turn it into `samples.Samples`, and averages
those by month. `contents.series_contents` lists the series on offer. The other modules hold the steps that layouts
share.
"""
