"""A region's results, and what they mean in plain words."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sgl.months import season_label
from sgl.places import box_label

MOST_NAMED = 3


@dataclass(frozen=True)
class RegionFindings:
    """`summary` is forecast/summary.json with its `provenance`. The rest is as in `Findings`."""

    folder: Path
    summary: dict[str, Any]
    config: dict[str, Any]
    notices: list[str]

    is_region = True

    @property
    def sites(self) -> str:
        return "cells" if self.summary["kind"] == "field" else "stations"

    @property
    def place(self) -> str:
        counted = f"{self.summary['n_sites']:,} {self.sites}"
        return f"{counted} in {box_label(self.summary['box'])}" if self.summary["box"] else counted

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
