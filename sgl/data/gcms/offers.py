"""Which starts and leads the dynamical models have, as far as it matters before their values are read."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.config.model import Forecast
from sgl.errors import InputError
from sgl.months import month_label, months_of

N_MONTHS = "n_months"  # the coordinate that holds the length of each value's period
FAULT = "fault"  # and the one that says why a start has no values


class Offer(NamedTuple):
    """One model's `starts`, as month numbers, and its `leads` from 0. Each value is for `n_months`."""

    name: str
    starts: np.ndarray
    leads: np.ndarray
    n_months: int
    simulated: bool

    @classmethod
    def of(cls, name: str, cube: xr.DataArray) -> "Offer":
        return cls(name, months_of(cube["init"]), cube["lead"].values, int(cube[N_MONTHS]), "simulated" in cube.attrs)

    def leads_for(self, lead: int, season: int) -> list[int] | None:
        """Those that make up the season at one of our leads, if it has them all."""
        needed = list(range(lead - 1, lead - 1 + season, self.n_months))
        return needed if season % self.n_months == 0 and set(needed) <= set(self.leads.tolist()) else None


def offers_of(cubes: Mapping[str, xr.DataArray]) -> list[Offer]:
    return [Offer.of(name, cube) for name, cube in cubes.items()]


def refuse_unmatched(offers: Sequence[Offer], settings: Forecast) -> None:
    """A lead that no model has goes without them. If that holds for every lead, the settings are surely wrong."""
    for offer in offers:
        for lead in settings.leads:
            start = settings.season_start
            if offer.leads_for(lead, settings.season) and (
                not start or ((offer.starts + lead - start) % 12 == 0).any()
            ):
                return
    if offers:
        offer = offers[0]
        period = "single months" if offer.n_months == 1 else f"seasons of {offer.n_months} months"
        raise InputError(
            f"No dynamical model has the forecasts that are asked for. {offer.name} has {period} at our leads "
            f"{', '.join(map(str, offer.leads + 1))}, and last starts in {month_label(offer.starts.max())}. "
            "Match forecast.leads, season and season_start to that."
        )
