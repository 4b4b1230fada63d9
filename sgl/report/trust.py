"""How far to trust an outlook, in words that need no statistics."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from sgl.forecast.probability.terciles import BANDS, band_of

FEWEST_TELLING = 10


def skill_word(skilful: bool, some_skill: bool) -> str:
    return "proven" if skilful else "some" if some_skill else "none"


def skill_sentence(word: str, when: str) -> str:
    """`when` narrows it to a season, as " at this time of year"."""
    return {
        "proven": f"Skill is proven{when}: past forecasts beat the usual odds by more than luck would.",
        "some": f"There is some skill{when}: past forecasts beat the usual odds, but not by enough to rule out luck.",
        "none": f"No skill has been shown{when}: past forecasts did about as well as the usual odds, or worse.",
    }[word]


class TrackRecord(NamedTuple):
    """Of `n` hindcasts in so many `years` that leaned as the outlook does, the `hits` came true."""

    n: int
    hits: int
    years: int
    all_year: bool = False
    nearby: bool = False

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> "TrackRecord | None":
        """Results of an earlier release have none."""
        counts = {name: row[f"track_{name}"] for name in cls._fields if f"track_{name}" in row}
        return cls(**counts) if counts else None

    @property
    def in_short(self) -> str:
        return f"{self.hits:,} of {self.n:,}" if self.n else "–"

    def in_words(self, side: str, chance: float, where: str) -> str:
        """`side` is the tercile in words, and `where` names the sites that were counted."""
        gave = f"“{side}” {_band_in_words(chance)} {where}"
        if not self.n:
            return f"It has never before given {gave}, so this lean has no track record."
        when = ", at any time of year" if self.all_year else " at this time of year"
        sentences = [f"When it gave {gave}{when}, that came {_counted(self.hits, 'time')} in {self.n:,}."]
        sentences.append(f"Those forecasts are from {_counted(self.years, 'year')}.")
        if self.n < FEWEST_TELLING:
            sentences.append("That is too few to judge by.")
        return " ".join(sentences)


def _band_in_words(chance: float) -> str:
    start, *later = BANDS[int(band_of(chance)) :]
    return f"{start} to {later[0] - 1}%" if later else f"{start}% or more"


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
