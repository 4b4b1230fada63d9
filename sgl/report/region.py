"""The outlook for a field, zones or a network of stations, and its words."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from sgl.forecast.probability.terciles import TERCILES
from sgl.forecast.tables import SKILFUL_SCORES, TOLD_SCORES
from sgl.forecast.verification.verdict import TIED
from sgl.report.timeliness import Period
from sgl.report.trust import LESS_VARIED, NEAR_NORMAL, TrackRecord

MOST_NAMED = 3


class Region(NamedTuple):
    """`noun` is what its sites are called. `left_out` has a line for each station or zone that got no forecast."""

    noun: str
    n_sites: int
    is_rain: bool
    left_out: Sequence[str]

    def __str__(self) -> str:
        return f"{self.n_sites:,} {self.noun.removesuffix('s') if self.n_sites == 1 else self.noun}"

    def among(self, count: int | str) -> str:
        """As "9 of the 13 zones", or "any of the 13 zones"."""
        if self.n_sites == 1 and count != "none":
            return f"its one {self.noun.removesuffix('s')}"
        return f"{count if isinstance(count, str) else format(count, ',')} of the {self}"

    @property
    def left_out_in_words(self) -> str | None:
        if not self.left_out:
            return None
        more = ", and others in forecast/summary.json" if len(self.left_out) > MOST_NAMED else ""
        return f"Left out ({len(self.left_out):,}): {'; '.join(self.left_out[:MOST_NAMED])}{more}."


@dataclass(frozen=True, kw_only=True)
class RegionOutlook(Period):
    """How many sites say what. `n_below` and its like count the skilful ones that lean. `msess` is by model.

    `leanings` describe all sites that were told to lean, by tercile. A `masked` outlook tells only the skilful ones, as
    earlier releases did.
    """

    region: Region
    n_skilful: int
    n_dry: int
    n_below: int
    n_normal: int
    n_above: int
    n_closed: int = 0
    n_tied: int = 0
    n_some_skill: int = 0
    masked: bool = True
    leanings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    uncertified: int
    msess: Mapping[str, float | None]

    @property
    def sides(self) -> tuple[str, str, str]:
        less, more = ("drier than", "wetter than") if self.region.is_rain else ("below", "above")
        return f"{less} normal", NEAR_NORMAL, f"{more} normal"

    @property
    def headline(self) -> str:
        if self.n_dry == self.region.n_sites:
            return f"{self.season} is the dry season everywhere, and has no outlook."
        if self.n_dry + self.n_tied == self.region.n_sites:
            return f"{self.season}. {TIED}"
        if self.masked:
            return self._headline_of_the_skilful
        if not self.leanings:
            return f"For {self.season}, expect the usual odds: no chance reaches 40% at {self.region.among('any')}."
        (side, widest), *others = self._widest_first
        usual, highest = f"{widest['usual']:.0%}", f"{widest['highest']:.0%}"
        chance = usual if widest["n_sites"] == 1 else f"typically {usual} and at most {highest}"
        sentences = [
            f"{self.season} leans towards {side} at {self.region.among(widest['n_sites'])}.",
            f"The chance there is {chance}, against the usual 33%.",
        ]
        if strongest := [f"{zone} ({chance:.0%})" for zone, chance in widest.get("strongest", {}).items()]:
            sentences.append(f"It is highest in {', '.join(strongest)}.")
        if others:
            sentences.append(f"It leans {' and '.join(_leanings_in_words(others))}.")
        return " ".join(sentences)

    @property
    def trust(self) -> str | None:
        """The track record of the typical lean, over all sites, and where skill is proven."""
        if self.masked:
            return None
        if not self.leanings:
            return self._skill_in_words
        side, widest = self._widest_first[0]
        track = TrackRecord.of(widest)
        assert track
        sentences = [track.in_words(side, widest["usual"], f"at any of these {self.region.noun}"), self._skill_in_words]
        if side == NEAR_NORMAL and self.n_skilful < widest["n_sites"]:
            sentences.append(LESS_VARIED)
        return " ".join(sentences)

    @property
    def in_full(self) -> str:
        sentences = [f"{self.season} (lead {self.lead}, issued {self.issued}):"]
        if not self.masked:
            leanings = ", ".join(_leanings_in_words(self._widest_first))
            sentences.append(f"it leans {leanings}." if leanings else "no chance reaches 40%.")
            sentences.append(self._skill_in_words)
        elif self.n_skilful:
            counts = sorted([(self.n_above, "above"), (self.n_normal, "near"), (self.n_below, "below")], reverse=True)
            likeliest = [f"{word} normal at {count:,}" for count, word in counts if count]
            if n_without := self.n_skilful - sum(count for count, _ in counts):
                likeliest.append(f"no clear lean at {n_without:,}")
            sentences.append(f"{self.n_skilful:,} of {self.region} have skill at this time of year.")
            sentences.append(f"Most likely there: {', '.join(likeliest)}.")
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

    @property
    def _widest_first(self) -> list[tuple[str, Mapping[str, Any]]]:
        side_of = dict(zip(TERCILES, self.sides, strict=True))
        leanings = [(side_of[tercile], leaning) for tercile, leaning in self.leanings.items()]
        return sorted(leanings, key=lambda pair: -pair[1]["n_sites"])

    @property
    def _skill_in_words(self) -> str:
        if not self.n_skilful + self.n_some_skill:
            return f"None of the {self.region} has shown skill at this time of year."
        some = f" There is some skill, not proven, at {self.n_some_skill:,}." if self.n_some_skill else ""
        return f"At this time of year, skill is proven at {self.region.among(self.n_skilful or 'none')}.{some}"

    @property
    def _headline_of_the_skilful(self) -> str:
        if not self.n_skilful:
            return f"For {self.season}, expect the usual odds. Forecasts for this time of year have not shown skill."
        counts = zip(self.sides, (self.n_below, self.n_normal, self.n_above), strict=True)
        side, count = max(counts, key=lambda pair: pair[1])
        with_skill = f"{self.n_skilful:,} {self.region.noun} that have shown skill"
        n_others = self.region.n_sites - self.n_skilful
        others = f" The other {n_others:,} get no outlook." if n_others else ""
        if not count:
            return f"{self.season} has no clear lean at any of the {with_skill}.{others}"
        return f"{self.season} leans towards {side} at {count:,} of the {with_skill}.{others}"


def _leanings_in_words(leanings: Sequence[tuple[str, Mapping[str, Any]]]) -> list[str]:
    return [f"{side} at {leaning['n_sites']:,}" for side, leaning in leanings]


@dataclass(frozen=True, kw_only=True)
class RegionOutcome(Period):
    """How a kept outlook scored, over all that it told and over the sites that it called skilful."""

    n_sites: int
    hit_rate: float = math.nan
    rpss: float = math.nan
    n_told: int
    hit_rate_told: float = math.nan
    rpss_told: float = math.nan

    @classmethod
    def of(cls, row: Mapping[str, Any], **facts: Any) -> Self:
        """The second release told only what was skilful."""
        as_told = {told: row[name] for told, name in zip(TOLD_SCORES, SKILFUL_SCORES, strict=True) if name in row}
        return super().of(row if "n_told" in row else {**row, **as_told}, **facts)
