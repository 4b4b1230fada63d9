"""Which start of the dynamical models a run is issued from."""

from collections.abc import Sequence
from datetime import date

from sgl.config.data import Data, Variable
from sgl.config.model import Forecast
from sgl.data.survey import Coverage
from sgl.months import month_number, this_month


def starts_to_issue(variables: Sequence[Variable], data: Data, forecast: Forecast, day_of_arrival: int) -> list[int]:
    """The month after the predictors' last. With none, it is the latest that should have come.

    With `season_start`, each lead is issued in a month of its own, and so has a start of its own.
    """
    ends = [int(Coverage.of_files(variable).months[-1]) for variable in variables]
    if data.end:
        ends.append(month_number(data.end))
    newest = min(ends) + 1 if ends else month_number(this_month()) - (date.today().day <= day_of_arrival)
    if not forecast.season_start:
        return [newest]
    return sorted({newest - (newest + lead - forecast.season_start) % 12 for lead in forecast.leads})
