"""What the findings of a single series and of a region share."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sgl.report.answer import has_passed
from sgl.report.timeliness import held_back_by, passed_notice

MOST_PAST_OUTLOOKS = 24


@dataclass(frozen=True)
class TargetFindings(ABC):
    """`config` is the one that the results in `folder` were made with, and `notices` say how today's run differs.

    `record` has the rows of forecast/record.csv.
    """

    folder: Path
    summary: dict[str, Any]
    config: dict[str, Any]
    notices: list[str]
    record: Sequence[dict[str, str]] = field(default=(), kw_only=True)

    @property
    @abstractmethod
    def periods(self) -> Sequence[Mapping[str, Any]]:
        """Each lead's `valid` and `valid_end`."""

    @property
    def first_to_come(self) -> int:
        """The position of the lead to lead with: the first that starts this month or later, or else the latest."""
        starts = [period["valid"] for period in self.periods]
        if all(has_passed(period["valid_end"]) for period in self.periods):
            return 0
        return starts.index(min((start for start in starts if not has_passed(start)), default=max(starts)))

    @property
    def passed(self) -> str | None:
        return passed_notice(self.periods)

    @property
    def held_back(self) -> str | None:
        return held_back_by(self.summary, self.config) if self.periods else None

    @property
    def fit_warnings(self) -> list[str]:
        """Those about the same-month fit alone."""
        guesses = self.summary.get("guesses", self.summary["warnings"])
        return [warning for warning in self.summary["warnings"] if warning not in guesses]

    @property
    def data_warnings(self) -> list[str]:
        return [warning for warning in self.summary["warnings"] if warning not in self.fit_warnings]

    @property
    def record_notes(self) -> list[str]:
        return list(
            dict.fromkeys(f"The outlook of {row['issued']}: {row['note']}" for row in self.record if row["note"])
        )

    def _latest_with(self, outcome: str) -> list[dict[str, str]]:
        observed = [row for row in self.record if row[outcome]]
        return sorted(observed, key=lambda row: (row["valid"], row["issued"]), reverse=True)[:MOST_PAST_OUTLOOKS]
