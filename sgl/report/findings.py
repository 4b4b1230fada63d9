"""A target's results, and what they mean in plain words."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sgl.places import place_label

SIMULATED = "SIMULATED DATA: these results describe a generated planet, not observations."


@dataclass(frozen=True)
class Findings:
    """What a target's folder holds: summary.json, and the rows of any skill.csv and outlook.csv.

    `config` is the one that these results were made with. `notices` say how today's run differs from that.
    """

    folder: Path
    summary: dict[str, Any]
    skill: list[dict[str, str]]
    outlook: list[dict[str, str]]
    config: dict[str, Any]
    notices: list[str]

    @property
    def place(self) -> str:
        lat = self.summary["lat"]
        lon = self.summary["lon"]
        if box := self.summary["box"]:
            return f"the box {place_label(box['south'], box['west'])} to {place_label(box['north'], box['east'])}"
        if not self.summary["variable"]:
            return "a series" if lat is None else f"a series at {place_label(lat, lon)}"
        return f"the cell at {place_label(lat, lon)}"

    @property
    def explained(self) -> float:
        return 1 - self.summary["validation_mse"] / self.summary["baseline_mse"]

    def predictors(self, count: int) -> list[str]:
        return [
            f"{one['variable']} at {one['place']} ({one['coefficient']:+.3f})"
            for one in self.summary["strongest"][:count]
        ]

    @property
    def in_words(self) -> str:
        summary = self.summary
        if not summary["strongest"]:
            return f"Nothing in the same month's fields helps to estimate {summary['target']}."
        first = summary["strongest"][0]
        distance = f", {first['distance_km']:,.0f} km away" if "distance_km" in first else ""
        return (
            f"The same month's values elsewhere account for {self.explained:.1%} of the variance of the anomalies of "
            f"{summary['target']} in the second half of the record. The fit draws on {summary['n_active_groups']:,} of "
            f"{summary['n_groups']:,} cells, most strongly on {first['variable']} at {first['place']}{distance}. "
            "This shows where the information is. It is not a forecast, and the error is a little optimistic, since "
            "τ and λ were chosen on the months that score it."
        )

    def outlook_in_words(self) -> list[str]:
        """A line for each lead."""
        return [_describe_outlook(row, self.summary["units"]) for row in self.outlook]


def _describe_outlook(row: dict[str, str], units: str | None) -> str:
    season = row["valid"] if row["valid"] == row["valid_end"] else f"{row['valid']} to {row['valid_end']}"
    heading = f"{season} (lead {row['lead']}, issued {row['issued']})"
    if not row["forecast"]:
        return f"{heading}: {row['verdict']}"
    low = float(row["low"])
    high = float(row["high"])
    decimals = _decimals_for(high - low)
    value = f"{float(row['forecast']):.{decimals}f}"
    if units:
        value += f" {units}"
    chances = ", ".join(f"{float(row[key]):.0%}" for key in ("p_below", "p_normal", "p_above"))
    return (
        f"{heading}: {value}, 80% interval {low:.{decimals}f} to "
        f"{high:.{decimals}f}; below, near, above normal {chances}. {row['verdict']}"
    )


def _decimals_for(width: float) -> int:
    """As many as give an interval's width two significant digits."""
    leading_power = math.floor(math.log10(width)) if width > 0 else 0
    return max(1 - leading_power, 0)
