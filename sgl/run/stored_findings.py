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
        if shows_forecasts and (folder / "forecast/provenance.json").exists():  # format 1 may lack this file
            made_with["forecast"] = read_json(folder / "forecast/provenance.json")["config"]["forecast"]

        changes = _changed_sections(made_with, plan.config_of(target))
        if check_files and not changes:
            todays_files = {*plan.all_variable_files(), *plan.target_files(target)}
            checksums = {checksum_once(path) for path in todays_files if Path(path).exists()}
            if checksums - {source["sha256"] for source in summary["provenance"]["sources"]}:
                changes.append("an input file")
        findings.append(
            Findings(
                folder=folder,
                summary=summary,
                skill=_rows(folder / "forecast/skill.csv") if shows_forecasts else [],
                outlook=_rows(folder / "forecast/outlook.csv") if shows_forecasts else [],
                config=made_with,
                notices=[_notice(changes)] if changes else [],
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
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))
