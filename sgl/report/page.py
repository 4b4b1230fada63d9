"""The report: a plain page, and the same as the first page of `snakemake --report`."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from sgl.data.sources import ARCHIVES
from sgl.data.sources.models import MODEL_SOURCES
from sgl.download.credentials import public_url
from sgl.report.findings import SIMULATED, Findings
from sgl.report.pictures import Picture
from sgl.targets.metadata import AS_A_WHOLE, CELL_BY_CELL

if TYPE_CHECKING:  # every start of the workflow imports this module
    from sgl.report.explorer.content import Explorer

TEMPLATES = Path(__file__).parent / "templates"
MOST_IN_TITLE = 3
MOST_THREADS = 2
NATURAL_EARTH = "Borders are from Natural Earth, in its edition for Germany. They imply no view on any dispute."
GEONAMES = "Places are from GeoNames (CC BY 4.0)."


def render_page(
    run: str, findings: Sequence[Findings], figures: Mapping[Path, Sequence[str]], explorers: Mapping[Path, "Explorer"]
) -> str:
    """A whole page that needs no other file. `figures` are the names to show from each folder, where they exist."""
    return _render("page.html", run, findings, figures, explorers)


def render_overview(run: str, findings: Sequence[Findings], figures: Mapping[Path, Sequence[str]]) -> str:
    """The same, to stand within Snakemake's page. That runs no script of ours, so there is nothing to explore."""
    page = _render("overview.html", run, findings, figures, explorers={})
    # One line of over 10,000 characters, as a list of many files makes, and docutils drops the whole page.
    return re.sub(r"</(tr|li)>", r"\g<0>\n", page)


def _render(
    template: str,
    run: str,
    findings: Sequence[Findings],
    figures: Mapping[Path, Sequence[str]],
    explorers: Mapping[Path, "Explorer"],
) -> str:
    with ThreadPoolExecutor(MOST_THREADS) as pool:  # Pillow lets go of the GIL
        pictures = {
            (one.folder, name): pool.submit(Picture.of, one.folder, name, bool(one.region))
            for one in findings
            for name in figures[one.folder]
            if (one.folder / name).exists()
        }

    def picture(one: Findings, name: str) -> Picture | None:
        return pictures[one.folder, name].result() if (one.folder, name) in pictures else None

    files = {}
    for one in findings:
        for file in one.provenance["sources"]:
            # An earlier release kept a mirror's password in the URL.
            origin = public_url(file["url"]) if "url" in file else file["path"]
            files[file["path"], file["sha256"]] = {"origin": origin, "sha256": file["sha256"]}

    templates = Environment(loader=FileSystemLoader(TEMPLATES), autoescape=True, undefined=StrictUndefined)
    templates.filters |= {"score": _score, "percent": _percent}
    return templates.get_template(template).render(
        run=run,
        title=_title(findings),
        headings=_headings(findings),
        today=date.today().isoformat(),
        findings=findings,
        picture=picture,
        explorers=explorers,
        sources=files.values(),
        configs=_distinct_configs(findings),
        credits=_credits(findings),
        is_simulated=any(one.metadata.simulated for one in findings),
        simulated=SIMULATED,
    )


def _score(number: Any, decimals: int = 2) -> str:
    return _formatted(number, f"z.{decimals}f")


def _percent(number: Any) -> str:
    return _formatted(number, ".0%")


def _formatted(number: Any, pattern: str) -> str:
    """A number that is missing is shown as a dash."""
    return format(number, pattern) if isinstance(number, Real) and math.isfinite(number) else "–"


def _headings(findings: Sequence[Findings]) -> list[str]:
    """Two sources of one town's rain are told apart by the targets' names."""
    titles = Counter(one.metadata.title for one in findings)
    named = (one.metadata for one in findings)
    return [one.title if titles[one.title] == 1 else f"{one.title} ({one.target})" for one in named]


def _title(findings: Sequence[Findings]) -> str:
    is_few = len(findings) <= MOST_IN_TITLE
    has_outlook = any(one.headline for one in findings)
    if has_outlook and is_few and any(one.metadata.heading for one in findings):
        return ", ".join(
            dict.fromkeys(one.metadata.title.removesuffix(AS_A_WHOLE).removesuffix(CELL_BY_CELL) for one in findings)
        )
    named = ", ".join(one.metadata.target for one in findings) if is_few else f"these {len(findings)} targets"
    return f"Outlook for {named}" if has_outlook else f"What predicts {named}?"


def _credits(findings: Sequence[Findings]) -> list[str]:
    used = set()
    targets = [target for one in findings for target in one.provenance["config"]["targets"]]
    for one in findings:
        data = one.provenance["config"]["data"]
        downloaded = [variable for variable in data.get("variables", ()) if not variable.keys() & {"path", "series"}]
        used |= {gcm.get("source") for gcm in data.get("gcms", ())}
        used |= {variable.get("source", data["source"]) for variable in downloaded}
    used |= {target.get("source") for target in targets}
    credits = [archive.credit for name, archive in (ARCHIVES | MODEL_SOURCES).items() if name in used]
    if any("place" in target for target in targets):
        credits.append(GEONAMES)
    if any("country" in target and "border" not in target for target in targets):
        credits.append(NATURAL_EARTH)
    return credits


def _distinct_configs(findings: Sequence[Findings]) -> list[str]:
    """As YAML. Targets that were run with the same settings share one."""
    configs: dict[str, dict[str, Any]] = {}
    for one in findings:
        settings: dict[str, Any] = one.provenance["config"] | {"targets": []}
        shared = configs.setdefault(repr(settings), settings)
        shared["targets"] += one.provenance["config"]["targets"]
    style: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "default_flow_style": None}
    return [yaml.safe_dump(config, **style) for config in configs.values()]
