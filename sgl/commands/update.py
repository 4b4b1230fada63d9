"""`sgl update`: newer data for a project, from each source that has any, and word of what is still to come."""

import sys
from collections.abc import Callable
from contextlib import redirect_stderr
from datetime import date
from functools import partial
from pathlib import Path
from typing import NamedTuple

from sgl.commands.in_project import in_project, say
from sgl.config.data import Data
from sgl.data.sources import Download
from sgl.data.sources.models import ModelDownload
from sgl.download.acceptance import last_month_of
from sgl.download.fetching import fetch
from sgl.download.model_issues import fetch_issue, held_issue, issue_files
from sgl.errors import ERROR_MARK, InputError
from sgl.files import fingerprint
from sgl.guesses import collecting_guesses
from sgl.months import month_label, month_number, named_month, this_month
from sgl.run.model_starts import starts_to_issue
from sgl.run.paths import Paths

LOG = Path("logs/update.log")
NOT_YET = "not downloaded yet. The next run fetches it."


class Outcome(NamedTuple):
    is_new: bool
    awaited: list[str]


def update(directory: Path, configfile: Path | None) -> None:
    """One source's failure does not keep the others from being asked."""
    with in_project(directory, configfile) as (config, _), collecting_guesses():  # the next run makes them again
        paths = Paths(config)
        # The models come last, since the predictors' last month says which of their starts is wanted.
        steps: list[Callable[[], Outcome]] = [partial(_update_file, one, config.data) for one in paths.downloads]
        steps += [partial(_update_models, one, paths) for one in paths.model_downloads.values()]
        if not steps:
            say("This config uses no built-in source, so there is nothing to update.")
        failures, outcomes = [], []
        LOG.parent.mkdir(exist_ok=True)
        with LOG.open("w", encoding="utf-8") as log, redirect_stderr(sys.stderr if sys.stderr.isatty() else log):
            for step in steps:
                try:
                    outcomes.append(step())
                except InputError as error:
                    failures.append(str(error))
        if awaited := list(dict.fromkeys(line for outcome in outcomes for line in outcome.awaited)):
            say("\n  ".join(["Still waiting for:", *awaited]))
        if any(outcome.is_new for outcome in outcomes):
            say("“sgl run” or snakemake now redoes what depends on the new data.")
    if failures:
        raise InputError(f"\n{ERROR_MARK}".join(dict.fromkeys(failures)))


def _update_file(download: Download, data: Data) -> Outcome:
    called = f"{download.source} {download.label}"
    if not Path(download.path).exists():
        say(f"{called}: {NOT_YET}")
        return Outcome(False, [])
    before = fingerprint(download.path)
    old_end = last_month_of(download)
    fetch(download, data)
    is_new = fingerprint(download.path) != before
    end = last_month_of(download) if is_new else old_end
    say(
        f"{called}: updated, with data to {end} (was {old_end})."
        if is_new
        else f"{called}: unchanged, with data to {end}."
    )

    archive = download.archive
    if archive.last_month or not end[0].isdigit() or month_number(end) + 1 >= month_number(this_month()):
        return Outcome(is_new, [])
    month = month_number(end) + 1
    when = _due(month + 1, archive.day_of_arrival) if archive.day_of_arrival else ""
    return Outcome(is_new, [f"{download.source}, for {named_month(month_label(month))}.{when}"])


def _update_models(download: ModelDownload, paths: Paths) -> Outcome:
    config, day = paths.config, download.source.day_of_arrival
    called = f"{download.entry.name} {download.entry.variable}"
    if not (
        config.forecast and issue_files(download) and all(Path(one).exists() for one in paths.all_variable_files())
    ):
        say(f"{called}: {NOT_YET}")
        return Outcome(False, [])
    is_new, awaited = False, []
    starts = starts_to_issue(list(paths.variables.values()), config.data, config.forecast, day)
    for start in starts:
        held = held_issue(download, start)
        issue = fetch_issue(download, start, config.data, is_update=True)
        month = named_month(month_label(start))
        is_new |= issue != held
        has = f"{', '.join(issue.files)} from {month}" if issue.files else f"nothing yet from {month}"
        say(f"{called}: {'unchanged' if issue == held or not issue.files else 'updated'}, with {has}.")
        for note in issue.notes if issue != held else ():
            say(f"  {note}")
        if not issue.files:
            awaited.append(f"{download.entry.name}, from {month}.{_due(start, day)}")
        else:
            awaited += [
                f"{download.entry.name} {model}: {why}.{_due(start, day)}" for model, why in issue.absent.items()
            ]
    if starts[-1] < month_number(this_month()) and not (config.data.end or config.forecast.season_start):
        month, needs = (named_month(month_label(starts[-1] + step)) for step in (1, 0))
        awaited.append(f"{download.entry.name}, from {month}. It is fetched once the predictors have {needs}.")
    return Outcome(is_new, awaited)


def _due(month: int, day: int) -> str:
    is_to_come = date(month // 12, month % 12 + 1, day) >= date.today()
    return f" It {'comes' if is_to_come else 'was due'} about {day} {named_month(month_label(month))}."
