"""The dynamical models' issues that a project holds, and fetching one."""

import hashlib
from datetime import datetime
from pathlib import Path

from sgl.config.data import NMME, Data
from sgl.data.gcms.kept import Issue
from sgl.data.sources.models import ModelDownload
from sgl.download.c3s import fetch_c3s
from sgl.download.nmme import fetch_nmme
from sgl.files import write_json
from sgl.months import month_label


def issue_files(download: ModelDownload) -> list[Path]:
    """Those that are held, the oldest first."""
    return sorted(_issue_file(download, "*").parent.glob("[0-9]*.json"))


def update_mark(download: ModelDownload) -> Path:
    """`sgl update` renews this file when it changes an issue. A job cannot watch the files that it writes itself."""
    return _issue_file(download, "updated")


def held_issue(download: ModelDownload, start: int) -> Issue | None:
    return Issue.read(_issue_file(download, month_label(start)))


def fetch_issue(download: ModelDownload, start: int, data: Data, is_update: bool = False) -> Issue:
    """Ask the source, and fetch what is new. The issue's own file changes only if that brings something."""
    path = _issue_file(download, month_label(start))
    if download.entry.source == NMME:
        earlier = [
            issue for file in issue_files(download) if file < path and (issue := Issue.read(file)) and issue.files
        ]
        issue = fetch_nmme(download, start, data, expected=list(earlier[-1].files) if earlier else [])
    else:
        issue = fetch_c3s(download, start, data)
    held = Issue.read(path)
    if held:  # a forecast that has come stays in, though its folder may leave the server
        files = {**held.files, **issue.files}
        absent = (
            {model: why for model, why in issue.absent.items() if model not in files} if issue.files else held.absent
        )
        if (files, absent) == (held.files, held.absent):
            return held
        issue = issue._replace(files=files, absent=absent)
    if is_update:  # first, so that no kill can hide the change
        write_json(update_mark(download), datetime.now().isoformat())
    write_json(path, issue._asdict())
    return issue


def _issue_file(download: ModelDownload, start: str) -> Path:
    """Each choice of models has its own, though all share the files of the starts."""
    entry = download.entry
    choice = hashlib.sha256(repr((entry.models, entry.centre, entry.system)).encode()).hexdigest()[:8]
    return download.folder / "_issues" / choice / f"{start}.json"
