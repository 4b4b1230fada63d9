"""A network of stations, from one file and perhaps a table of their positions.

`tables` and `containers` find the gauges with the readers of a single series, `conventions` settles once what their
text means, `positions` places them, and `reader` puts them on one time axis.
"""

from sgl.data.stations.reader import read_network

__all__ = ["read_network"]
