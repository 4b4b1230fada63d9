"""The outlook for a single series, and its words."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

from sgl.forecast.probability.terciles import LEAST_LEAN, PROBABILITIES, TERCILES
from sgl.forecast.verification.verdict import TIED, is_judged_by_season, is_skilful, skill_word
from sgl.months import named_month
from sgl.quantities import Quantity, decimals_for
from sgl.report.timeliness import Period
from sgl.report.trust import LESS_VARIED, NEAR_NORMAL, TrackRecord, skill_sentence

MOST_PARTS = 4
LIKELY = 0.6


@dataclass(frozen=True, kw_only=True)
class SeriesOutlook(Period):
    """A row of outlook.csv or record.csv. Amounts are in the target's `units`, and NaN where there is none.

    There are no `probabilities` where the terciles tie. `fixed` are those of the terciles of the `base_period`, and
    `under` those of each threshold. An outlook that is not `told` is hidden, since its skill is not proven.
    """

    units: str | None
    forecast: float = math.nan
    low: float = math.nan
    high: float = math.nan
    normal: float = math.nan
    to_mm: float = math.nan
    probabilities: Sequence[float] = ()
    fixed: Sequence[float] = ()
    base_period: Sequence[int] | None = None
    under: Mapping[str, float] = field(default_factory=dict)
    contributions: Mapping[str, float] = field(default_factory=dict)
    dry: bool = False
    skilful: bool = False
    some_skill: bool = False
    told: bool = False
    by_model_starts: bool = False
    track: TrackRecord | None = None
    around: str = "here or in the cells around"  # the sites that a wider track record counts
    verdict: str = ""
    n: int = 0
    season_n: int = 0
    coverage: float = math.nan
    observed: float = math.nan
    observed_tercile: str = ""

    @classmethod
    def of(cls, row: Mapping[str, Any], **facts: Any) -> Self:
        """`row` lacks the columns that are empty. Files of format 1 may have no column `skilful`.

        Earlier releases told only what was skilful.
        """
        skilful = bool(row["skilful"] if "skilful" in row else is_skilful(row))
        return super().of(
            row,
            probabilities=[row[name] for name in PROBABILITIES if name in row],
            fixed=[row[f"{name}_fixed"] for name in PROBABILITIES if f"{name}_fixed" in row],
            under={name.removeprefix("p_under_"): row[name] for name in row if name.startswith("p_under_")},
            skilful=skilful,
            told=bool(row.get("told", skilful)),
            track=TrackRecord.of(row),
            **facts,
        )

    @property
    def is_given(self) -> bool:
        return math.isfinite(self.forecast)

    @cached_property
    def quantity(self) -> Quantity:
        return Quantity.of(self.units, self.to_mm, self.normal if math.isfinite(self.normal) else self.forecast)

    @property
    def tercile_words(self) -> tuple[str, str, str]:
        return self.quantity.less, NEAR_NORMAL, self.quantity.more

    @property
    def sides(self) -> tuple[str, str, str]:
        return f"{self.quantity.less} than normal", NEAR_NORMAL, f"{self.quantity.more} than normal"

    @cached_property
    def lean(self) -> tuple[str, float] | None:
        """The likeliest of the `sides` and its chance, if that is worth telling."""
        if max(self.probabilities, default=0) < LEAST_LEAN:
            return None
        return max(zip(self.sides, self.probabilities, strict=True), key=lambda pair: pair[1])

    @property
    def skill(self) -> str:
        return skill_word(self.skilful, self.some_skill, self.told)

    @property
    def came_true(self) -> str:
        """The track record, for a table."""
        return self.track.in_short if self.track and self.told else "–"

    def outcome_in_words(self, observed: float, tercile: str) -> str:
        side = dict(zip(TERCILES, self.tercile_words, strict=True)).get(tercile)
        return ", ".join(filter(None, [self.amount(observed), side]))

    @property
    def odds(self) -> str:
        return " / ".join(f"{100 * chance:.0f}" for chance in self.probabilities) or "the terciles tie"

    @property
    def interval(self) -> str:
        return f"{self.quantity.number(self.low, self.high - self.low)} to {self.amount(self.high)}"

    def amount(self, value: float) -> str:
        if not math.isfinite(value):
            return "–"
        return self.quantity.amount(value, self.high - self.low if self.is_given else abs(value))

    def label(self, among: Sequence[Period]) -> str:
        """With `season_start`, only the month of issue tells one lead's outlook from another's."""
        is_alone = all(other.issued == self.issued for other in among)
        return self.season if is_alone else f"{self.season}, issued {named_month(self.issued)}"

    @property
    def headline(self) -> str:
        """The answer to "what will the season bring, and how far can I trust that?"."""
        if not self.is_given:
            return f"{self.season}. {self.verdict}"
        normal = f" The normal is {self.amount(self.normal)}." if math.isfinite(self.normal) else ""
        if not self.units and self.valid != self.valid_end:
            normal += " Amounts are means of the months, not totals, since the target's units were not given."
        expect = f"Expect about {self.amount(self.forecast)}, with an 80% chance of {self.interval}."
        if not self.probabilities:
            no_skill = "The forecasts of its amount have not shown skill."
            return f"{self.season}. {TIED} {expect if self.told else no_skill}{normal}"
        if not self.told:
            leaning = "The model's"
            if self.lean:
                leaning = f"The model leans {self.lean[0].removesuffix(' than normal')} ({self.lean[1]:.0%}), but its"
            when = " and time of year" if is_judged_by_season(self.n, self.season_n) else ""
            return (
                f"For {self.season}, expect the usual odds. {leaning} forecasts for this place{when} have not shown "
                f"skill.{normal}"
            )
        if self.lean:
            side, chance = self.lean
            verb = "is likely to be" if round(chance, 2) >= LIKELY else "leans towards"
            article = "an" if f"{chance:.0%}".startswith("8") else "a"
            odds = f"{self.season} {verb} {side}: {article} {chance:.0%} chance, against the usual 33%."
        elif self.skill == "none":
            less, near, more = self.tercile_words
            odds = f"For {self.season}, expect the usual odds: about a third each for {less}, {near} and {more}."
        else:
            odds = f"{self.season} has no clear lean to {self.quantity.less} or {self.quantity.more} than normal."
        return f"{odds} {expect}{normal}"

    @property
    def trust(self) -> str | None:
        """The track record of such a lean, and whether skill is proven."""
        if not self.is_given:
            return None
        if not (self.told and self.track):
            return self.verdict
        is_of_this_season = (
            self.by_model_starts or self.season_n == self.n or is_judged_by_season(self.n, self.season_n)
        )
        skill = skill_sentence(self.skill, " at this time of year" if is_of_this_season else " over all seasons")
        if not self.lean:
            return skill
        side, chance = self.lean
        sentences = [self.track.in_words(side, chance, self.around if self.track.nearby else "here")]
        sentences.append(skill)
        if side == NEAR_NORMAL and self.skill == "none":
            sentences.append(LESS_VARIED)
        return " ".join(sentences)

    @property
    def in_full(self) -> str:
        """All its numbers. They are in the target's own units, except that rain is the season's total."""
        months = self.valid if self.valid == self.valid_end else f"{self.valid} to {self.valid_end}"
        heading = f"{months} (lead {self.lead}, issued {self.issued})"
        if not self.is_given:
            return f"{heading}: {self.verdict}"

        units = f" {self.units or ''}".rstrip()
        scale, suffix = (self.to_mm, " mm in all") if self.quantity.is_rain else (1.0, units)
        decimals = decimals_for(scale * (self.high - self.low))

        def number(value: float, sign: str = "") -> str:
            return f"{scale * value:{sign}z.{decimals}f}"

        interval = f"80% interval {number(self.low)} to {number(self.high)}"
        terciles = f"; below, near, above normal {_percentages(self.probabilities)}" if self.probabilities else ""
        sentences = [f"{heading}: {number(self.forecast)}{suffix}, {interval}{terciles}."]
        if self.base_period and self.fixed:
            sentences.append(f"Against {self.base_period[0]} to {self.base_period[1]}: {_percentages(self.fixed)}.")
        for threshold, chance in self.under.items():
            named = threshold.replace("mm", " mm in all") if threshold.endswith("mm") else threshold + units
            sentences.append(f"Under {named}: {chance:.0%}.")
        sentences.append(self.verdict)

        largest = sorted(self.contributions.items(), key=lambda pair: -abs(pair[1]))[:MOST_PARTS]
        if parts := [f"{name} {number(part, '+')}" for name, part in largest if round(scale * part, decimals)]:
            sentences.append(f"The normal is {number(self.normal)}, and is moved by {', '.join(parts)}.")
        return " ".join(sentences)


def _percentages(chances: Sequence[float]) -> str:
    return ", ".join(f"{chance:.0%}" for chance in chances)
