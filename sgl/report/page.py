"""The first page of `snakemake --report`."""

import base64
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from jinja2 import Environment, PackageLoader, StrictUndefined

from sgl.report.findings import SIMULATED, Findings

CAPTIONS = {
    "support_map.png": "Each cell's largest absolute coefficient. Neighbouring cells carry nearly the same "
    "information, so read regions and not single cells.",
    "variable_maps.png": "Signed coefficients between standardised anomalies, for each variable.",
    "cv_error.png": "Error on the second half of the record along each τ's path. The star marks the chosen fit.",
    "stability_map.png": "How often each cell is chosen when half of the years are left out.",
    "forecast/skill.png": "Hindcast skill against a climatology that follows the trend: 0 is no better, 1 is perfect.",
    "forecast/hindcasts.png": "Each hindcast uses only what was known in the month in which it was issued.",
    "forecast/reliability.png": "On the diagonal, events happened as often as they were forecast.",
    "forecast/support_maps.png": "The cells in the outlook's model, beside the target's own latest value.",
    "forecast/stability_maps.png": "How often the sparse model chooses each cell when half of the years are left out. "
    "This is the map to interpret.",
}


def render_overview(results: str, targets: Sequence[str], figures: Sequence[str], config: Mapping[str, Any]) -> str:
    folders = [Path(results, name) for name in targets if Path(results, name, "summary.json").exists()]
    findings = [Findings.load(folder, "forecast" in config) for folder in folders]

    def pictures(folder: Path, part: str) -> list[tuple[str, str]]:
        shown = [name for name in figures if Path(name).parent == Path(part) and (folder / name).exists()]
        # In short lines, since docutils refuses long ones.
        return [(base64.encodebytes((folder / name).read_bytes()).decode(), CAPTIONS[name]) for name in shown]

    sources = {source["path"]: source for one in findings for source in one.summary["provenance"]["sources"]}
    templates = Environment(loader=PackageLoader("sgl.report", "."), autoescape=True, undefined=StrictUndefined)
    return templates.get_template("overview.html").render(
        run=config["run"],
        findings=findings,
        pictures=pictures,
        sources=sources.values(),
        config=yaml.safe_dump(dict(config), sort_keys=False, allow_unicode=True, default_flow_style=None),
        simulated=SIMULATED,
        from_noaa=config["data"]["source"] == "ncep-r1",
    )
