"""The same-month analysis, and its words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from sgl.geo.labels import predictor_label


class Predictor(NamedTuple):
    variable: str
    place: str
    coefficient: float
    distance_km: float | None

    def __str__(self) -> str:
        return f"{predictor_label(self.variable, self.place)} ({self.coefficient:+.3f})"


@dataclass(frozen=True)
class SameMonth:
    """The numbers of summary.json. `warnings` are those about the fit, and not those about the files."""

    target: str
    n_samples: int
    n_features: int
    n_groups: int
    n_active_groups: int
    tau: float
    lam: float
    lambda_index: int
    validation_mse: float
    baseline_mse: float
    max_gap: float
    strongest: Sequence[Predictor]
    warnings: Sequence[str]

    @classmethod
    def of(cls, summary: Mapping[str, Any]) -> "SameMonth":
        guesses = summary.get("guesses", ())
        values = {
            **summary,
            "lam": summary["lambda"],
            "strongest": [Predictor(*map(row.get, Predictor._fields)) for row in summary["strongest"]],
            "warnings": [warning for warning in summary["warnings"] if warning not in guesses],
        }
        return cls(**{field.name: values[field.name] for field in fields(cls)})

    @property
    def in_words(self) -> str:
        if not self.n_features:
            return f"There is no same-month analysis for {self.target}, since no predictor is left for it."
        if not self.strongest:
            return f"Nothing in the same month's fields helps to estimate {self.target}."
        first = self.strongest[0]
        distance = "" if first.distance_km is None else f", {first.distance_km:,.0f} km away"
        explained = 1 - self.validation_mse / self.baseline_mse
        return (
            f"The same month's values elsewhere account for {explained:.1%} of the variance of the anomalies of "
            f"{self.target} in the second half of the record. The fit draws on {self.n_active_groups:,} of "
            f"{self.n_groups:,} cells, most strongly on {predictor_label(first.variable, first.place)}{distance}. "
            "This shows where the information is. It is not a forecast, and the error is a little optimistic, since "
            "τ and λ were chosen on the months that score it."
        )
