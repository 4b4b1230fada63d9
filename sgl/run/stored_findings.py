"""The results on disk that a run shows, each with the config that really made it."""

import csv
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from sgl.config.loading import parse
from sgl.config.model import Config
from sgl.files import checksum, read_json
from sgl.report.findings import Findings
from sgl.run.plan import Plan
from sgl.run.provenance import recorded_config

UNRECORDED = "An earlier release made these forecasts and did not record their settings, which may not be today's."


def stored_findings(plan: Plan, check_files: bool) -> list[Findings]:
    """For each target that has results. With `check_files`, all inputs are read to see that they are still the same."""
    checksum_once = cache(checksum)
    findings = []
    for target in plan.targets:
        folder = Path(plan.results, target)
        if not (folder / "summary.json").exists():
            continue
        summary = read_json(folder / "summary.json")
        made_with = dict(summary["provenance"]["config"])
        shows_forecasts = plan.config.forecast and (folder / "forecast/outlook.csv").exists()
        notices = []
        if shows_forecasts and (folder / "forecast/provenance.json").exists():
            made_with["forecast"] = read_json(folder / "forecast/provenance.json")["config"]["forecast"]
        elif shows_forecasts:
            notices.append(UNRECORDED)

        changes = _changed_sections(made_with, plan.config_of(target))
        todays_files = {*plan.all_variable_files(), *plan.target_files(target)}
        if check_files and not changes and all(Path(path).exists() for path in todays_files):
            recorded = {source["sha256"] for source in summary["provenance"]["sources"]}
            if set(map(checksum_once, todays_files)) != recorded:
                changes.append("an input file")
        if changes:
            notices.append(_notice(changes))
        findings.append(
            Findings(
                folder=folder,
                summary=summary,
                skill=_rows(folder / "forecast/skill.csv") if shows_forecasts else [],
                outlook=_rows(folder / "forecast/outlook.csv") if shows_forecasts else [],
                config=made_with,
                notices=notices,
                contributions=_rows(folder / "forecast/contributions.csv") if shows_forecasts else [],
            )
        )
    return findings


def _changed_sections(made_with: Mapping[str, Any], config: Config) -> list[str]:
    # Through the model, which fills in any key that has been added since.
    then = recorded_config(parse(Config, made_with, "The stored config"))
    now = recorded_config(config)
    return [f"“{section}” in the config" for section in made_with if then[section] != now.get(section)]


def _notice(changes: list[str]) -> str:
    return f"These results are out of date: they were made before a change to {' and '.join(changes)}. Run again."


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text("utf-8").splitlines())) if path.exists() else []
