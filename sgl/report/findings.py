"""A target's results, and what they mean in plain words."""

from collections.abc import Sequence
from dataclasses import dataclass

from sgl.geo.labels import box_label, place_label, predictor_label
from sgl.report.answer import Answer
from sgl.report.common import TargetFindings
from sgl.report.outlook import describe_outlook

SIMULATED = "SIMULATED DATA: these results describe a generated planet, not observations."


@dataclass(frozen=True)
class Findings(TargetFindings):
    """What a single series' folder holds: summary.json, and the rows of any forecast tables."""

    skill: list[dict[str, str]]
    outlook: list[dict[str, str]]
    contributions: Sequence[dict[str, str]] = ()

    is_region = False

    @property
    def place(self) -> str:
        lat = self.summary["lat"]
        lon = self.summary["lon"]
        if box := self.summary["box"]:
            return box_label(box)
        if not self.summary["variable"]:
            return "a series" if lat is None else f"a series at {place_label(lat, lon)}"
        return f"the cell at {place_label(lat, lon)}"

    @property
    def explained(self) -> float:
        return 1 - self.summary["validation_mse"] / self.summary["baseline_mse"]

    def predictors(self, count: int) -> list[str]:
        return [
            f"{predictor_label(one['variable'], one['place'])} ({one['coefficient']:+.3f})"
            for one in self.summary["strongest"][:count]
        ]

    @property
    def in_words(self) -> str:
        summary = self.summary
        if not summary["strongest"]:
            return f"Nothing in the same month's fields helps to estimate {summary['target']}."
        first = summary["strongest"][0]
        strongest = predictor_label(first["variable"], first["place"])
        distance = f", {first['distance_km']:,.0f} km away" if "distance_km" in first else ""
        return (
            f"The same month's values elsewhere account for {self.explained:.1%} of the variance of the anomalies of "
            f"{summary['target']} in the second half of the record. The fit draws on {summary['n_active_groups']:,} of "
            f"{summary['n_groups']:,} cells, most strongly on {strongest}{distance}. "
            "This shows where the information is. It is not a forecast, and the error is a little optimistic, since "
            "τ and λ were chosen on the months that score it."
        )

    @property
    def periods(self) -> list[dict[str, str]]:
        return self.outlook

    @property
    def answers(self) -> list[Answer]:
        issues_differ = len({row["issued"] for row in self.outlook}) > 1
        return [Answer(row, self.summary["units"], issues_differ) for row in self.outlook]

    @property
    def first_answer(self) -> Answer:
        return self.answers[self.first_to_come]

    @property
    def headline(self) -> str | None:
        return self.first_answer.headline() if self.outlook else None

    @property
    def past_answers(self) -> list[Answer]:
        """Kept outlooks whose periods have been observed, the latest first."""
        units = self.summary["units"]
        if self.outlook and self.first_answer.quantity.is_rain:  # for those that were kept before it was known as rain
            units = f"{units} (mean of the months)"
        return [Answer(row, units) for row in self._latest_with("observed")]

    def outlook_in_words(self) -> list[str]:
        """A line for each lead."""
        base_period = self.config.get("forecast", {}).get("base_period")
        lines = []
        for row in self.outlook:
            contributions = [part for part in self.contributions if part["lead"] == row["lead"]]
            lines.append(describe_outlook(row, self.summary["units"], contributions, base_period))
        return lines
