"""What the dynamical models say, and how much of the outlook is theirs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from sgl.forecast import OBSERVED_INPUTS

LEAST_SHARE_LEANING = 0.5  # of a region, for a model to lean one way over it
SOURCES = {
    "from_gcms": "the dynamical models",
    "from_predictors": "the observed predictors",
    "from_own_past": "the target's own past",
}


@dataclass(frozen=True)
class GcmOutlook:
    """A row of gcms.csv. `anomaly` is in the model's own standard deviations, and the shares are of the sites."""

    gcm: str
    n: int
    fault: str = ""
    anomaly: float = math.nan
    correlation: float = math.nan
    share_below: float = math.nan
    share_above: float = math.nan

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> "GcmOutlook":
        return cls(**{field.name: row[field.name] for field in fields(cls) if field.name in row})

    @property
    def tercile(self) -> int | None:
        """0 below, 1 near and 2 above the model's own normal, at most of the sites. None if it has no say there."""
        if self.fault or math.isnan(self.anomaly):
            return None
        return 0 if self.share_below > LEAST_SHARE_LEANING else 2 if self.share_above > LEAST_SHARE_LEANING else 1


class Gcms(NamedTuple):
    """All the models at one lead. `sides` name the three terciles, and `shares` are by the keys of `SOURCES`."""

    models: Sequence[GcmOutlook]
    shares: Mapping[str, float]
    has_observed_inputs: bool
    sides: tuple[str, str, str]
    is_region: bool

    @classmethod
    def of(cls, rows: Sequence[Mapping[str, Any]], sides: tuple[str, str, str], is_region: bool) -> "Gcms":
        shares = {name: rows[0][name] for name in SOURCES if name in rows[0]}
        has_observed_inputs = OBSERVED_INPUTS in rows[0].get("inputs", "").split(", ")
        return cls([GcmOutlook.of(row) for row in rows], shares, has_observed_inputs, sides, is_region)

    def lean_of(self, model: GcmOutlook) -> str:
        if model.fault:
            return f"left out: {model.fault}"
        if model.tercile is None:
            return "its grid does not reach the target"
        return "no clear lean" if self.is_region and model.tercile == 1 else self.sides[model.tercile]

    @property
    def notices(self) -> list[str]:
        """What the outlook lacks."""
        by_fault: dict[str, list[str]] = {}
        for model in self.models:
            by_fault.setdefault(model.fault, []).append(model.gcm)
        lines = [
            f"Left out of this outlook: {', '.join(names)}, as {fault}." for fault, names in by_fault.items() if fault
        ]
        if not self.has_observed_inputs:
            lines.append("This outlook is from the dynamical models alone, as they are newer than the observed data.")
        if lines:
            lines[-1] += " Its spread and its track record are those of hindcasts from the inputs that it has."
        return lines

    @property
    def agreement(self) -> str | None:
        terciles = [model.tercile for model in self.models if model.tercile is not None]
        if not terciles:
            return None
        less, near, more = self.sides
        where = " over most of the region" if self.is_region else ""
        leans = [less + where, "no clear lean" if self.is_region else near, more + where]
        if len(terciles) == 1:
            return f"The one dynamical model gives {leans[terciles[0]]}."
        if len(set(terciles)) == 1:
            return f"The {len(terciles)} dynamical models agree: each gives {leans[terciles[0]]}."
        counts = sorted(((terciles.count(tercile), lean) for tercile, lean in enumerate(leans)), reverse=True)
        parts = [f"{count} give{'s' * (count == 1)} {lean}" for count, lean in counts if count]
        verdict = "disagree" if {0, 2} <= set(terciles) else "partly agree"
        return f"The {len(terciles)} dynamical models {verdict}: {'; '.join(parts)}."

    @property
    def origin(self) -> str | None:
        parts = [f"{share:.0%} from {SOURCES[name]}" for name, share in self.shares.items() if round(share, 2)]
        return f"The outlook's departure from normal comes {', '.join(parts)}." if parts else None

    @property
    def in_words(self) -> str:
        return " ".join(filter(None, [self.agreement, self.origin, *self.notices]))
