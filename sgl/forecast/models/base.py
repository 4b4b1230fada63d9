"""What a forecast model has to offer."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from sgl.config.model import Fit
from sgl.forecast.cases import Cases
from sgl.forecast.fold import Fold


class HeldOutErrors(NamedTuple):
    """Mean squared errors on (fold, candidate), and the number of cases that each fold held out."""

    by_fold: np.ndarray
    sizes: np.ndarray

    @property
    def overall(self) -> np.ndarray:
        return np.average(self.by_fold, axis=0, weights=self.sizes)


class Model(ABC):
    """One training window's search: the model offers the same candidates on each fold, and then picks one."""

    label: ClassVar[str]
    """What figures call it."""

    def __init__(self, cases: Cases, fit: Fit) -> None:
        self.cases = cases
        self.fit = fit

    @abstractmethod
    def candidates(self, fold: Fold) -> np.ndarray:
        """Standardised forecasts of the fold's new cases, on (candidate, case)."""

    def choose(self, errors: HeldOutErrors) -> int:
        return int(np.argmin(errors.overall))

    def expected_error(self, errors: HeldOutErrors, chosen: int) -> float:
        """The standard deviation to give the chosen candidate's forecasts."""
        return float(np.sqrt(errors.overall[chosen]))
