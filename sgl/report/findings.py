"""A target's results, and what they mean in plain words."""

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sgl.files import read_json
from sgl.places import place_label

SIMULATED = "SIMULATED DATA: these results describe a generated planet, not observations."


@dataclass(frozen=True)
class Findings:
    folder: Path
    summary: dict[str, Any]
    skill: list[dict[str, str]]
    outlook: list[dict[str, str]]

    @classmethod
    def load(cls, folder: Path, with_forecasts: bool) -> "Findings":
        tables = (folder / "forecast" / name for name in ("skill.csv", "outlook.csv"))
        skill, outlook = (
            list(csv.DictReader(path.read_text("utf-8").splitlines())) if with_forecasts and path.exists() else []
            for path in tables
        )
        return cls(folder, read_json(folder / "summary.json"), skill, outlook)

    @property
    def place(self) -> str:
        lat, lon, box = (self.summary[key] for key in ("lat", "lon", "box"))
        if box:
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
        units = f" {self.summary['units']}" if self.summary["units"] else ""
        lines = []
        for row in self.outlook:
            value, low, high = (float(row[key]) for key in ("forecast", "low", "high"))
            digits = max(0, 1 - int(f"{high - low:e}".split("e")[1]))
            below, normal, above = (float(row[key]) for key in ("p_below", "p_normal", "p_above"))
            season = row["valid"] + ("" if row["valid"] == row["valid_end"] else f" to {row['valid_end']}")
            lines.append(
                f"{season} (lead {row['lead']}, issued {row['issued']}): {value:.{digits}f}{units}, 80% interval "
                f"{low:.{digits}f} to {high:.{digits}f}; below, near, above normal {below:.0%}, {normal:.0%}, "
                f"{above:.0%}. {row['verdict']}"
            )
        return lines
