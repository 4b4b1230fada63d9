"""How far to trust an outlook, in words that need no statistics."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from sgl.forecast.probability.terciles import BANDS, band_of

FEWEST_TELLING = 10
MUCH_BOLDER = 15  # percentage points above the mean of the track record
NEAR_NORMAL = "near normal"
# A record that has been filled with averages stops varying, and then always seems to come out near normal.
LESS_VARIED = (
    "Such a lean without skill means only that recent years varied less than earlier ones. "
    "Check that the record has not been filled with averages."
)


def skill_sentence(word: str, when: str) -> str:
    """`when` says which hindcasts were judged, as " at this time of year"."""
    return {
        "proven": f"Skill is proven{when}: past forecasts beat the normal by more than luck would.",
        "some": f"There is some skill{when}: past forecasts beat the normal, but not by enough to rule out luck.",
        "none": f"No skill has been shown{when}: past forecasts were about as far off as the normal, or further.",
    }[word]


class TrackRecord(NamedTuple):
    """Of `n` hindcasts in so many `years` that leaned as the outlook does, the `hits` came true.

    They gave it a chance of so many `percent` on average.
    """

    n: int
    hits: int
    years: int
    percent: int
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
        sentences.append(
            f"Those forecasts gave {self.percent}% on average, and are from {_counted(self.years, 'year')}."
        )
        if self.n < FEWEST_TELLING:
            sentences.append("They are too few to judge by.")
        elif 3 * self.hits <= self.n:
            sentences.append("So that lean came no more often than the usual one time in three.")
        if 100 * chance >= self.percent + MUCH_BOLDER:
            sentences.append("This forecast is much bolder than they were.")
        return " ".join(sentences)


def _band_in_words(chance: float) -> str:
    start, *later = BANDS[int(band_of(chance)) :]
    return f"{start} to {later[0] - 1}%" if later else f"{start}% or more"


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
