"""Which months an outlook is for, how recent it is, and which input keeps it from being more so."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

from sgl.data.sources import ARCHIVES
from sgl.months import month_label, month_number, named_month, season_label, this_month
from sgl.season import COVERS


@dataclass(frozen=True, kw_only=True)
class Period:
    """What an outlook is for. Months are as "2026-03". One that was kept has the day on which it was `written`.

    The target's record was `delay` months behind the month of issue.
    """

    lead: int
    issued: str
    valid: str
    valid_end: str
    written: str = ""
    delay: int = 0
    inputs: str = ""

    @classmethod
    def of(cls, row: Mapping[str, Any], **facts: Any) -> Self:
        """From a row of a table, whose columns are named as the fields are."""
        return cls(**{field.name: row[field.name] for field in fields(cls) if field.name in row} | facts)

    @property
    def season(self) -> str:
        return season_label(self.valid, self.valid_end)

    @property
    def has_passed(self) -> bool:
        return self.valid_end < this_month()

    @property
    def issue_in_words(self) -> str:
        """An outlook that was written after its period is no real test of the model, so that is said."""
        issued = f"{self.issued}, from {self.inputs}" if self.inputs else self.issued
        return f"{issued}, but written {self.written}" if self.written[:7] > self.valid_end else issued


def passed_notice(outlooks: Sequence[Period]) -> str | None:
    passed = [outlook.season for outlook in outlooks if outlook.has_passed]
    if not passed:
        return None
    named = ", ".join(dict.fromkeys(passed))
    if len(passed) == len(outlooks):
        return f"This outlook's period has already passed ({named}). It says nothing about next season."
    return f"Part of this outlook has already passed: {named}."


def late_notice(outlooks: Sequence[Period]) -> str | None:
    """For a target whose record is behind its predictors."""
    latest = max(outlooks, key=lambda outlook: outlook.delay)
    if not latest.delay:
        return None
    end = named_month(month_label(month_number(latest.issued) - latest.delay))
    return (
        f"The target's own record is late. It ends in {end}, {latest.delay} month{'s' * (latest.delay > 1)} before the "
        "month of issue. The hindcasts were made with the same delay, so the skill allows for it."
    )


def held_back_by(last_used: str, provenance: Mapping[str, Any], is_late: bool = False) -> str | None:
    """A sentence on where the data end. Results of format 1 may not have recorded that.

    A target that `is_late` holds nothing back, and nor does one with a value a year.
    """
    if any(COVERS in file for file in provenance["sources"]):
        is_late = True
        last_used = provenance["config"]["data"].get("end", last_used)
    files = [file for file in provenance["sources"] if "last_month" in file]
    files = [file for file in files if not (is_late and file["role"] == "target")]
    if not files:
        return None
    ends = {_name_of(file): file["last_month"] for file in files}
    if last_used == provenance["config"]["data"].get("end") and last_used < min(ends.values()):
        return f"The data are cut at {named_month(last_used)} by data.end. Remove that key for a later outlook."
    if is_late:
        last_used = min(ends.values())
    elif last_used < min(ends.values()):  # a gauge, or a cell, that stops before its file does
        own = next((_name_of(file) for file in files if file["role"] == "target"), "the target's own record")
        ends[own] = last_used

    earliest = [name for name, end in ends.items() if end == last_used]
    later = [f"{name} to {named_month(end)}" for name, end in ends.items() if end > last_used]
    if not later:
        return f"The {'predictors' if is_late else 'data'} end in {named_month(last_used)}.{_advice(files, earliest)}"
    return (
        f"The outlook is held back by {' and '.join(earliest)}, with data to {named_month(last_used)}; "
        f"there is {', '.join(later)}.{_advice(files, earliest)}"
    )


def _name_of(file: Mapping[str, str]) -> str:
    if source := file.get("source"):
        return f"{source} ({ARCHIVES[source].title})"
    return "the target's own record" if file["role"] == "target" else file["variable"]


def _advice(files: Sequence[Mapping[str, str]], earliest: Sequence[str]) -> str:
    last_whole_month = month_label(month_number(this_month()) - 1)
    behind = [file for file in files if _name_of(file) in earliest and file["last_month"] < last_whole_month]
    archives = [ARCHIVES[file["source"]] for file in behind if "source" in file]
    if ended := [archive.title for archive in archives if archive.last_month]:
        return f" {ended[0]} is no longer updated, so a current outlook needs another source, such as ersst."
    return " “sgl update” fetches any newer data." if archives else ""
