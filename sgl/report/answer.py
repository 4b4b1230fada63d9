"""A row of outlook.csv as the answer to "what will the season bring, and how far can I trust that?"."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from sgl.months import named_month, season_label, this_month
from sgl.quantities import Quantity

LEAST_LEAN = 0.395  # what rounds to 40%, where outlook maps customarily begin to shade


def has_passed(last_month: str) -> bool:
    return last_month < this_month()


@dataclass(frozen=True)
class Answer:
    """`row` is of outlook.csv or record.csv. Files of format 1 may lack the later columns.

    With `names_issue`, the label tells it from another lead's outlook for the same season.
    """

    row: Mapping[str, str]
    units: str | None
    names_issue: bool = False

    def __getitem__(self, column: str) -> float:
        return float(self.row.get(column) or math.nan)

    @property
    def quantity(self) -> Quantity:
        level = self["normal"] if math.isfinite(self["normal"]) else self["forecast"]
        return Quantity.of(self.units, self["to_mm"], level)

    @property
    def season(self) -> str:
        return season_label(self.row["valid"], self.row["valid_end"])

    @property
    def label(self) -> str:
        issued = named_month(self.row["issued"])
        return f"{self.season}, issued {issued}" if self.names_issue else self.season

    @property
    def is_given(self) -> bool:
        return bool(self.row["forecast"])

    @property
    def is_skilful(self) -> bool:
        if "skilful" not in self.row:  # the first release said so only in words
            return self.row["verdict"].startswith("The hindcasts beat")
        return self.row["skilful"] == "True"

    @property
    def chances(self) -> dict[str, float]:
        """By the word for each tercile."""
        quantity = self.quantity
        return {quantity.less: self["p_below"], "near normal": self["p_normal"], quantity.more: self["p_above"]}

    @property
    def happened(self) -> str | None:
        """The word for the tercile that was observed."""
        return dict(zip(("below", "normal", "above"), self.chances, strict=True)).get(self.row["observed_tercile"])

    @property
    def odds(self) -> str:
        return " / ".join(f"{100 * chance:.0f}" for chance in self.chances.values())

    @property
    def interval(self) -> str:
        return f"{self.quantity.number(self['low'], self._spread)} to {self.amount('high')}"

    @property
    def _spread(self) -> float:
        return self["high"] - self["low"]

    def amount(self, column: str) -> str:
        if not math.isfinite(self[column]):
            return "–"
        return self.quantity.amount(self[column], self._spread if self.is_given else abs(self[column]))

    def headline(self) -> str:
        if not self.is_given:
            return f"{self.season}. {self.row['verdict']}"
        normal = f" The normal is {self.amount('normal')}." if math.isfinite(self["normal"]) else ""
        if not self.units and self.row["valid"] != self.row["valid_end"]:
            normal += " Amounts are means of the months, not totals, since the target's units were not given."
        likeliest, chance = max(self.chances.items(), key=lambda item: item[1])
        if not self.is_skilful:
            leaning = f"The model leans {likeliest} ({chance:.0%}), but its" if chance >= LEAST_LEAN else "The model's"
            when = " and time of year" if "time of year" in self.row["verdict"] else ""
            return (
                f"For {self.season}, expect the usual odds. {leaning} forecasts for this place{when} have not shown "
                f"skill.{normal}"
            )
        if chance < LEAST_LEAN:
            lean = f"{self.season} has no clear lean to {self.quantity.less} or {self.quantity.more} than normal."
        else:
            side = likeliest if likeliest == "near normal" else f"{likeliest} than normal"
            verb = "is likely to be" if chance >= 0.6 else "leans towards"
            lean = f"{self.season} {verb} {side}: a {chance:.0%} chance, against the usual 33%."
        return f"{lean} Expect about {self.amount('forecast')}, with an 80% chance of {self.interval}.{normal}"
