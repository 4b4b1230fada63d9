"""Whether rain comes to a total that can be believed. Files often state the wrong period, or none."""

import re
from typing import NamedTuple

import numpy as np

from sgl.data.quantity.rain import Rain, RainUnits, as_words
from sgl.data.quantity.running_totals import ACCUMULATED
from sgl.data.time.stamps import DAYS_IN_MEAN_MONTH
from sgl.guesses import guess
from sgl.season import Season

# In millimetres a day, on average. The wettest gauges have 35 over the year, and 100 in their wettest month.
WETTEST_YEAR = 45.0
WETTEST_SEASON = 120.0
VERY_WET = 25.0
# In millimetres a year. Hourly amounts that are taken for a day's come to less than this, in nearly any climate.
DRY_YEAR = 250.0
USUAL_YEAR = 1000.0
# A field or a network is judged by its wetter sites, but not by one bad gauge.
WET_QUANTILE = 0.9

_ECMWF_NAME = re.compile(r"\btp\b")


class Amounts(NamedTuple):
    """A record of rain. `first` holds its first years on (month, site). The rest is as in `Rain.in_units`."""

    first: np.ndarray
    names: str
    units: str | None
    samples_per_day: float | None
    season: Season | None

    def rain(self, units: str | None) -> Rain:
        return Rain.in_units(units, self.samples_per_day, self.season)

    def mm_a_month(self, units: str | None) -> float:
        sites = self.first[:, np.isfinite(self.first).any(axis=0)]
        return float(np.quantile(np.nanmean(sites, axis=0), WET_QUANTILE)) * self.rain(units).mm_a_month

    def total(self, units: str | None) -> str:
        if self.season:
            return f"{self.mm_a_month(units) * self.season.length:,.0f} mm in {self.season}"
        return f"{12 * self.mm_a_month(units):,.0f} mm a year"


def units_of_total(amounts: Amounts, are_given: bool, are_running: bool, where: str) -> str | None:
    """The units to work out a total from: those stated, better ones, or None. Any doubt gives a warning.

    Units that `are_given` by the user or by a built-in source are doubted only if they are impossible.
    """
    units = amounts.units
    spelt = RainUnits.parse(units)
    if are_running:
        guess(
            f"{where} has totals that run on through each day, so its means are no amounts of rain. To take each "
            f"day's total, read the file with units: {spelt.amount if spelt else 'mm'} {ACCUMULATED}."
        )
        return None
    if spelt is None:
        return None

    mm_a_day = amounts.mm_a_month(units) / DAYS_IN_MEAN_MONTH
    if mm_a_day > (WETTEST_SEASON if amounts.season else WETTEST_YEAR):
        return _in_place_of_impossible(amounts, spelt, are_given, where)
    if are_given:
        return units
    if not spelt.period and (spelt.amount == "m" or _ECMWF_NAME.search(as_words(amounts.names))):
        return _of_ecmwf(amounts, spelt, where)
    if mm_a_day > VERY_WET and _may_be_totals(amounts, spelt):
        guess(
            f"{where} comes to {amounts.total(units)}, which few places get. If the values are totals, set units: "
            f"{spelt.amount}. If they are rates, confirm that with units: {units}."
        )
    return units


def _may_be_totals(amounts: Amounts, spelt: RainUnits) -> bool:
    """IRI's Data Library keeps "mm/day" when it sums over a season."""
    return spelt.amount == "mm" and spelt.period in ("d", "day") and not amounts.samples_per_day


def _in_place_of_impossible(amounts: Amounts, spelt: RainUnits, are_given: bool, where: str) -> str | None:
    stated = f"{where} would come to {amounts.total(amounts.units)} if it were in {amounts.units}, which no place gets."
    period = "season" if amounts.season else "month"
    if _may_be_totals(amounts, spelt) and not are_given:
        guess(f"{stated} Each value is taken as the {period}'s total. Confirm that with units: mm.")
        return "mm"

    def strangeness(units: str) -> float:
        return abs(np.log(12 * amounts.mm_a_month(units) / USUAL_YEAR))

    likeliest = min(["mm", "mm/day", f"{spelt.amount}/{period}", "0.1 mm"], key=strangeness)
    guess(f"{stated} No total is given. With units: {likeliest} it would be {amounts.total(likeliest)}.")
    return None


def _of_ecmwf(amounts: Amounts, spelt: RainUnits, where: str) -> str | None:
    """ERA5's amounts are an hour's, whichever hours were fetched and however they were averaged since."""
    per_day = amounts.samples_per_day or 0
    hourly = f"{spelt.amount}/hour"
    if 1 < per_day < 24:
        hours = f"{24 / per_day:g}"
        guess(
            f"{where} has a value every {hours} hours, and each is taken as one hour's rain, as in ERA5. Confirm that "
            f"with units: {hourly}. If each is for all {hours} hours, set units: {spelt.amount}/{hours}h."
        )
        return hourly
    if per_day <= 1 and amounts.rain(amounts.units).is_daily and 12 * amounts.mm_a_month(amounts.units) < DRY_YEAR:
        guess(
            f"{where} comes to only {amounts.total(amounts.units)}. If the values are means of hourly amounts, set "
            f"units: {hourly}. If the place is that dry, confirm it with units: {spelt.amount}/day."
        )
    return amounts.units
