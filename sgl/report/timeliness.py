"""How recent an outlook is, and which input keeps it from being more so."""

from collections.abc import Mapping, Sequence
from typing import Any

from sgl.data.sources import ARCHIVES
from sgl.months import month_label, month_number, named_month, season_label, this_month
from sgl.report.answer import has_passed


def passed_notice(outlooks: Sequence[Mapping[str, Any]]) -> str | None:
    """`outlooks` have each lead's `valid` and `valid_end`."""
    passed = [season_label(one["valid"], one["valid_end"]) for one in outlooks if has_passed(one["valid_end"])]
    if not passed:
        return None
    named = ", ".join(dict.fromkeys(passed))
    if len(passed) == len(outlooks):
        return f"This outlook's period has already passed ({named}). It says nothing about next season."
    return f"Part of this outlook has already passed: {named}."


def held_back_by(summary: Mapping[str, Any], config: Mapping[str, Any]) -> str | None:
    """A sentence on where the data end. Results of format 1 may not have recorded that."""
    files = [file for file in summary["provenance"]["sources"] if "last_month" in file]
    if not files:
        return None
    last_used = summary["end"]
    ends = {_name_of(file): file["last_month"] for file in files}
    if last_used == config["data"].get("end") and last_used < min(ends.values()):
        return f"The data are cut at {named_month(last_used)} by data.end. Remove that key for a later outlook."
    if last_used < min(ends.values()):  # a gauge, or a cell, that stops before its file does
        own = next((_name_of(file) for file in files if file["role"] == "target"), "the target's own record")
        ends[own] = last_used

    holders = [name for name, end in ends.items() if end == last_used]
    later = [f"{name} to {named_month(end)}" for name, end in ends.items() if end > last_used]
    if not later:
        return f"The data end in {named_month(last_used)}.{_advice(files, holders)}"
    return (
        f"The outlook is held back by {' and '.join(holders)}, with data to {named_month(last_used)}; "
        f"there is {', '.join(later)}.{_advice(files, holders)}"
    )


def _name_of(file: Mapping[str, str]) -> str:
    if source := file.get("source"):
        return f"{source} ({ARCHIVES[source].title})"
    return "the target's own record" if file["role"] == "target" else file["variable"]


def _advice(files: Sequence[Mapping[str, str]], holders: Sequence[str]) -> str:
    last_whole_month = month_label(month_number(this_month()) - 1)
    behind = [file for file in files if _name_of(file) in holders and file["last_month"] < last_whole_month]
    archives = [ARCHIVES[file["source"]] for file in behind if "source" in file]
    if ended := [archive.title for archive in archives if archive.last_month]:
        return f" {ended[0]} is no longer updated, so a current outlook needs another source, such as ersst."
    return " “sgl update” fetches any newer data." if archives else ""
