"""The stations of a file, on their way from text to monthly means."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sgl.data.tables.samples import Samples
from sgl.errors import InputError

NO_VALUES = "no values"

_REMEDY = re.compile(r"\. [A-Z].*")


@dataclass
class Gauge:
    """One station. A table gives it `samples`, from which comes the `series` of means by month number.

    `fault` is the reason for leaving it out, and `error` the refusal behind that, if there was one.
    """

    label: str
    name: str = ""
    lat: float = np.nan
    lon: float = np.nan
    samples: Samples | None = None
    series: pd.Series | None = None
    fault: str = ""
    error: InputError | None = None

    def leave_out(self, reason: str) -> None:
        self.fault = self.fault or reason

    def refuse(self, error: InputError, where: str) -> None:
        """Leave it out, for the cause that the error gives after `where`."""
        self.error = error
        self.leave_out(_REMEDY.sub("", str(error).removeprefix(where).lstrip(",: ")))


def usable(gauges: Sequence[Gauge]) -> list[Gauge]:
    return [gauge for gauge in gauges if not gauge.fault]


def leave_out_namesakes(gauges: Sequence[Gauge]) -> None:
    """There is no telling which of two stations a shared label means."""
    counts = Counter(gauge.label for gauge in usable(gauges))
    for gauge in usable(gauges):
        if counts[gauge.label] > 1:
            gauge.leave_out(f"{counts[gauge.label]} stations have this name")
