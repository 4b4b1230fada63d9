"""What `sgl inspect` says of a dynamical model's files."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from sgl.data.gcms.offers import FAULT, Offer
from sgl.geo.grid import Grid
from sgl.months import MONTH_NAMES, list_months, month_label


def gcm_facts(cube: xr.DataArray) -> Iterator[tuple[str, str]]:
    """Each with its label. Leads are as `forecast.leads` counts them."""
    offer = Offer.of("", cube)
    starts = offer.starts
    calendar_months = np.unique(starts % 12)
    has_values = cube.notnull().any([dim for dim in ("lat", "lon") if dim in cube.dims])
    if offer.simulated:
        yield "Data", "SIMULATED, not a real model's"
    months = "every month" if len(calendar_months) == 12 else ", ".join(MONTH_NAMES[month] for month in calendar_months)
    yield "Starts", f"{month_label(starts[0])} to {month_label(starts[-1])}, {len(starts)} in all, in {months}"

    leads = offer.leads[has_values.any(["init", "member"])]
    period = "one month" if offer.n_months == 1 else f"{offer.n_months} months"
    yield (
        "Leads",
        f"{', '.join(map(str, leads + 1)) or 'none with values'}, each for {period}. "
        "Our lead 1 begins with the start month",
    )
    counts = has_values.any("lead").sum("member").to_numpy()
    fewest, most = counts[counts > 0].min(initial=counts.max()), counts.max()
    yield "Members", str(most) if fewest == most else f"{fewest} to {most}"
    if "model" in cube.coords:
        yield "Models", ", ".join(dict.fromkeys(cube["model"].values.tolist()))

    due = np.arange(starts[0], starts[-1] + 1)
    gaps = [list_months(np.setdiff1d(due[np.isin(due % 12, calendar_months)], starts))]
    faults = cube[FAULT].to_numpy()
    gaps += [f"{list_months(starts[faults == fault])} ({fault})" for fault in dict.fromkeys(faults) if fault]
    yield "Gaps", "; ".join(filter(None, gaps)) or "none"
    yield "Units", cube.attrs.get("units", "not stated")
    if has_values.any():
        yield "Range", f"{float(cube.min()):.6g} to {float(cube.max()):.6g}"
    if "lat" in cube.dims:
        grid = Grid.of(cube)
        yield "Grid", f"{grid.shape[0]} × {grid.shape[1]} cells, {grid.extent}"
    else:
        yield "Grid", "none: it is an index"


def forecast_keys(cube: xr.DataArray) -> dict[str, Any]:
    """Settings under `forecast` that use the model's first lead."""
    offer = Offer.of("", cube)
    keys = {"leads": [int(offer.leads[0]) + 1], "season": offer.n_months}
    if len(np.unique(offer.starts % 12)) == 1:
        keys["season_start"] = int(offer.starts[0] + offer.leads[0]) % 12 + 1
    return keys
