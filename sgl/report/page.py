"""The first page of `snakemake --report`."""

import base64
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from jinja2 import Environment, PackageLoader, StrictUndefined

from sgl.data.credentials import public_url
from sgl.data.sources import ARCHIVES
from sgl.report.findings import SIMULATED, Findings
from sgl.report.region import RegionFindings

CAPTIONS = {
    "support_map.png": "Each cell's largest absolute coefficient. Neighbouring cells carry nearly the same "
    "information, so read regions and not single cells.",
    "variable_maps.png": "Signed coefficients between standardised anomalies, for each variable.",
    "cv_error.png": "Error on the second half of the record along each τ's path. The star marks the chosen fit.",
    "stability_map.png": "How often each cell is chosen when half of the years are left out.",
    "forecast/skill.png": "Hindcast skill against a climatology that follows the trend: 0 is no better, 1 is perfect. "
    "Below, the same by time of year.",
    "forecast/hindcasts.png": "Each hindcast uses only what was known in the month in which it was issued.",
    "forecast/reliability.png": "On the diagonal, events happened as often as they were forecast.",
    "forecast/support_maps.png": "The state of the climate that goes with a high forecast at this time of year, and "
    "what each predictor adds to this outlook. It shows association, not cause.",
    "forecast/stability_maps.png": "How often a sparse fit alone chooses each cell in half of the years. "
    "These few cells carry most of the signal. Neighbours share their count.",
}


REGION_CAPTIONS = {
    "forecast/outlook_map.png": "The most likely tercile and its probability, wherever hindcasts of this time of year "
    "have shown skill. By chance alone each tercile has 33%.",
    "forecast/skill_map.png": "Hindcast skill over all seasons, beside that of canonical correlation analysis (CCA) on "
    "the same months. 0 is no better than the climatology, and 1 is perfect.",
    "forecast/support_maps.png": "The state of the climate that goes with an outlook like this one. It shows "
    "association, not cause.",
}


def render_overview(
    run: str, findings: Sequence[Findings | RegionFindings], figures: Mapping[Path, Sequence[str]]
) -> str:
    """`figures` are the file names to show from each target's folder, where they exist."""

    def pictures(one: Findings | RegionFindings, part: str) -> list[tuple[str, str]]:
        folder = one.folder
        captions = CAPTIONS | REGION_CAPTIONS if one.is_region else CAPTIONS
        shown = [name for name in figures[folder] if Path(name).parent == Path(part) and (folder / name).exists()]
        # In short lines, since docutils refuses long ones.
        return [(base64.encodebytes((folder / name).read_bytes()).decode(), captions[name]) for name in shown]

    files = {}
    for one in findings:
        for file in one.summary["provenance"]["sources"]:
            # An earlier release kept a mirror's password in the URL.
            origin = public_url(file["url"]) if "url" in file else file["path"]
            files[file["path"], file["sha256"]] = {"origin": origin, "sha256": file["sha256"]}
    used_sources = {one.config["data"]["source"] for one in findings}

    templates = Environment(loader=PackageLoader("sgl.report", "."), autoescape=True, undefined=StrictUndefined)
    page = templates.get_template("overview.html").render(
        run=run,
        findings=findings,
        pictures=pictures,
        sources=files.values(),
        configs=_distinct_configs(findings),
        credits=[archive.credit for name, archive in ARCHIVES.items() if name in used_sources],
        simulated=SIMULATED,
    )
    # One line of over 10,000 characters, as a table of many files makes, and docutils drops the whole page.
    return re.sub(r"</(tr|li)>", r"\g<0>\n", page)


def _distinct_configs(findings: Sequence[Findings | RegionFindings]) -> list[str]:
    """As YAML. Targets that were run with the same settings share one."""
    configs: dict[str, dict[str, Any]] = {}
    for one in findings:
        settings: dict[str, Any] = one.config | {"targets": []}
        shared = configs.setdefault(repr(settings), settings)
        shared["targets"] += one.config["targets"]
    style: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "default_flow_style": None}
    return [yaml.safe_dump(config, **style) for config in configs.values()]
