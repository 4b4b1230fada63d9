"""The result of an analysis in plain values. This needs no solver, so that the report and the figures load quickly."""

from typing import Any

import xarray as xr

from sgl.preprocessing.maps import predictor_table
from sgl.targets.metadata import Metadata


def summarise(found: xr.Dataset) -> dict[str, Any]:
    metadata = Metadata.of(found)
    summary = metadata.plain()
    summary |= {key: value for key, value in found.attrs.items() if key not in summary}
    # These can be the rows themselves, where an attribute can hold only their text.
    strongest = predictor_table(found, metadata.lat, metadata.lon).head(len(found.attrs["strongest"]))
    return summary | {"strongest": [row.dropna().to_dict() for _, row in strongest.iterrows()]}
