"""The outlook for a field or a network of stations, and its words."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sgl.forecast.verification.verdict import TIED
from sgl.report.timeliness import Period

MOST_NAMED = 3


class Region(NamedTuple):
    """`noun` is what its sites are called. `left_out` has a line for each station that got no forecast."""

    noun: str
    n_sites: int
    is_rain: bool
    left_out: Sequence[str]

    def __str__(self) -> str:
        return f"{self.n_sites:,} {self.noun}"

    @property
    def left_out_in_words(self) -> str | None:
        if not self.left_out:
            return None
        more = ", and others in forecast/summary.json" if len(self.left_out) > MOST_NAMED else ""
        return f"Left out ({len(self.left_out):,}): {'; '.join(self.left_out[:MOST_NAMED])}{more}."


@dataclass(frozen=True, kw_only=True)
class RegionOutlook(Period):
    """How many sites say what. `n_below` and its like count the skilful ones that lean. `msess` is by model."""

    region: Region
    n_skilful: int
    n_dry: int
    n_below: int
    n_normal: int
    n_above: int
    n_closed: int = 0
    n_tied: int = 0
    uncertified: int
    msess: Mapping[str, float | None]

    @property
    def headline(self) -> str:
        if self.n_dry == self.region.n_sites:
            return f"{self.season} is the dry season everywhere, and has no outlook."
        if self.n_dry + self.n_tied == self.region.n_sites:
            return f"{self.season}. {TIED}"
        if not self.n_skilful:
            return f"For {self.season}, expect the usual odds. Forecasts for this time of year have not shown skill."
        less, more = ("drier than", "wetter than") if self.region.is_rain else ("below", "above")
        sides = {less: self.n_below, "near": self.n_normal, more: self.n_above}
        side, count = max(sides.items(), key=lambda item: item[1])
        with_skill = f"{self.n_skilful:,} {self.region.noun} that have shown skill"
        n_others = self.region.n_sites - self.n_skilful
        others = f" The other {n_others:,} get no outlook." if n_others else ""
        if not count:
            return f"{self.season} has no clear lean at any of the {with_skill}.{others}"
        return f"{self.season} leans towards {side} normal at {count:,} of the {with_skill}.{others}"

    @property
    def in_full(self) -> str:
        sentences = [f"{self.season} (lead {self.lead}, issued {self.issued}):"]
        if self.n_skilful:
            counts = sorted([(self.n_above, "above"), (self.n_normal, "near"), (self.n_below, "below")], reverse=True)
            leanings = [f"{word} normal at {count:,}" for count, word in counts if count]
            if n_without := self.n_skilful - sum(count for count, _ in counts):
                leanings.append(f"no clear lean at {n_without:,}")
            sentences.append(f"{self.n_skilful:,} of {self.region} have skill at this time of year.")
            sentences.append(f"Most likely there: {', '.join(leanings)}.")
        else:
            sentences.append(f"none of the {self.region} has shown skill at this time of year, so expect the normal.")
        if self.n_dry:
            sentences.append(f"It is the dry season at {self.n_dry:,}.")
        if self.n_tied:
            sentences.append(f"The terciles tie at {self.n_tied:,}, so there is no lean there.")
        if self.n_closed:
            sentences.append(f"There has been no value for a year at {self.n_closed:,}, so no skill is claimed there.")
        if self.msess["sgl"] is not None:
            sentences.append("Mean MSESS over all seasons is {sgl:z.2f}, and CCA's {cca:z.2f}.".format_map(self.msess))
        if self.uncertified:
            sentences.append(f"{self.uncertified} sparse fits missed fit.tol and were left out.")
        return " ".join(sentences)


@dataclass(frozen=True, kw_only=True)
class RegionOutcome(Period):
    """How a kept outlook scored, over the sites that it called skilful."""

    n_sites: int
    hit_rate: float = math.nan
    rpss: float = math.nan
