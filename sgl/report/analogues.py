"""The past years that were most like this one, in words."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from sgl.forecast.probability.terciles import TERCILES
from sgl.report.timeliness import Period


@dataclass(frozen=True, kw_only=True)
class Analogue(Period):
    """A row of analogues.csv. A series has what was `observed`, and a region the share in each tercile."""

    likeness: float
    observed: float = math.nan
    normal: float = math.nan
    observed_tercile: str = ""
    share_below: float = math.nan
    share_normal: float = math.nan
    share_above: float = math.nan

    @property
    def year(self) -> str:
        return self.issued[:4]


def analogues_in_words(analogues: Sequence[Analogue], sides: Sequence[str]) -> str | None:
    """`sides` are the three terciles in words."""
    if not analogues:
        return None
    years = f"The years most like this one: {', '.join(analogue.year for analogue in analogues)}."
    followed = Counter(analogue.observed_tercile for analogue in analogues)
    side_of = dict(zip(TERCILES, sides, strict=True))
    counts = [f"{side_of[tercile]} in {count}" for tercile, count in followed.most_common() if tercile]
    return f"{years} What followed, in those {len(analogues)}: {', '.join(counts)}." if counts else years
