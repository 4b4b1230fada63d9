"""A region's results, and what they mean in plain words."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sgl.geo.labels import box_label
from sgl.months import season_label
from sgl.report.common import TargetFindings

MOST_NAMED = 3


@dataclass(frozen=True)
class RegionFindings(TargetFindings):
    """`summary` is forecast/summary.json with its `provenance`."""

    is_region = True

    @property
    def sites(self) -> str:
        return "cells" if self.summary["kind"] == "field" else "stations"

    @property
    def place(self) -> str:
        counted = f"{self.summary['n_sites']:,} {self.sites}"
        return f"{counted} in {box_label(self.summary['box'])}" if self.summary["box"] else counted

    @property
    def periods(self) -> list[dict[str, Any]]:
        return self.summary["outlooks"]

    @property
    def headline(self) -> str:
        outlook = self.periods[self.first_to_come]
        season = season_label(outlook["valid"], outlook["valid_end"])
        if outlook["n_dry"] == self.summary["n_sites"]:
            return f"{season} is the dry season everywhere, and has no outlook."
        if not outlook["n_skilful"]:
            return f"For {season}, expect the usual odds. Forecasts for this time of year have not shown skill."
        less, more = ("drier than", "wetter than") if self.summary["rain"] else ("below", "above")
        sides = {less: outlook["n_below"], "near": outlook["n_normal"], more: outlook["n_above"]}
        side, count = max(sides.items(), key=lambda item: item[1])
        with_skill = f"{outlook['n_skilful']:,} {self.sites} that have shown skill"
        n_others = self.summary["n_sites"] - outlook["n_skilful"]
        others = f" The other {n_others:,} get no outlook." if n_others else ""
        return f"{season} leans towards {side} normal at {count:,} of the {with_skill}.{others}"

    @property
    def past_outlooks(self) -> list[dict[str, str]]:
        """Kept outlooks whose periods have been observed, the latest first."""
        return self._latest_with("n_sites")

    def outlook_in_words(self) -> list[str]:
        """A line for each lead."""
        return [self._describe(outlook) for outlook in self.summary["outlooks"]]

    def left_out_in_words(self) -> str | None:
        left_out = self.summary["left_out"]
        if not left_out:
            return None
        more = ", and others in forecast/summary.json" if len(left_out) > MOST_NAMED else ""
        return f"Left out ({len(left_out):,}): {'; '.join(left_out[:MOST_NAMED])}{more}."

    def _describe(self, outlook: Mapping[str, Any]) -> str:
        season = season_label(outlook["valid"], outlook["valid_end"])
        sentences = [f"{season} (lead {outlook['lead']}, issued {outlook['issued']}):"]
        all_sites = f"{self.summary['n_sites']:,} {self.sites}"
        if outlook["n_skilful"]:
            leanings = {"above": "above", "normal": "near", "below": "below"}
            counts = sorted(((outlook[f"n_{name}"], word) for name, word in leanings.items()), reverse=True)
            likeliest = ", ".join(f"{word} normal at {count:,}" for count, word in counts if count)
            sentences.append(f"{outlook['n_skilful']:,} of {all_sites} have skill at this time of year.")
            sentences.append(f"Most likely there: {likeliest}.")
        else:
            sentences.append(f"none of the {all_sites} has shown skill at this time of year, so expect the normal.")
        if outlook["n_dry"]:
            sentences.append(f"It is the dry season at {outlook['n_dry']:,}.")

        msess = {row["model"]: row["msess"] for row in self.summary["skill"] if row["lead"] == outlook["lead"]}
        if msess["sgl"] is not None:
            sentences.append(f"Mean MSESS over all seasons is {msess['sgl']:z.2f}, and CCA's {msess['cca']:z.2f}.")
        if outlook["uncertified"]:
            sentences.append(f"{outlook['uncertified']} sparse fits missed fit.tol and were left out.")
        return " ".join(sentences)
