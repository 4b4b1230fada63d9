"""Findings as plain text, for the terminal and for a notebook."""

import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path

from sgl.report.findings import SIMULATED, Findings
from sgl.report.same_month import SameMonth
from sgl.report.series import SeriesOutlook

N_PREDICTORS = 5
WIDTH = 100


def closing_words(findings: Iterable[Findings], report: str) -> str:
    """All of a run's findings, with the path of its `report` if that has been written."""
    return "".join(f"\n{in_brief(one)}\n" for one in findings) + path_of(report)


def plain_words(findings: Iterable[Findings], report: str) -> str:
    """The same, with each single series' outlook as a sentence and a table."""
    blocks = []
    for one in findings:
        if one.same_month and one.outlooks:
            lines = ["What goes with it in the same month:", *_same_month(one.same_month), *one.same_month.warnings]
            blocks += [outlook_words(one), "\n" + "\n  ".join(lines) + "\n"]
        else:
            blocks.append(f"\n{in_brief(one)}\n")
    return "".join(blocks) + path_of(report)


def outlook_words(findings: Findings, in_full: bool = False) -> str:
    """The headline, a series' table, and how far to trust it. `in_full` adds a paragraph for each lead."""
    first = findings.first
    notices = [findings.passed, *findings.notices, SIMULATED if findings.metadata.simulated else None]
    blocks = paragraphs([*notices, f"{findings.metadata.title}: {first.headline}"])
    if isinstance(first, SeriesOutlook):
        blocks += f"\n{_table([one for one in findings.outlooks if isinstance(one, SeriesOutlook)])}\n"
    blocks += paragraphs(
        [
            first.trust and f"How far to trust it: {first.trust}",
            findings.gcms and findings.gcms.in_words,
            findings.analogues_in_words,
        ]
    )
    blocks += paragraphs(outlook.in_full for outlook in findings.outlooks if in_full)
    left_out = findings.region.left_out_in_words if findings.region else None
    return blocks + paragraphs(
        [f"This is for {findings.place}. {findings.held_back or ''}", left_out, *findings.warnings]
    )


def in_brief(findings: Findings) -> str:
    """A line for each fact."""
    metadata = findings.metadata
    same_month = findings.same_month
    heading = f"{metadata.target}: {findings.place}, {metadata.start} to {metadata.end}"
    if same_month:
        heading += f", {same_month.n_samples:,} × {same_month.n_features:,}"
    lines = [heading, *findings.notices, SIMULATED if metadata.simulated else None]
    lines += [findings.passed, findings.headline, findings.first.trust if findings.outlooks else None]
    lines += [findings.gcms.in_words if findings.gcms else None, findings.held_back]
    lines += [f"Outlook for {outlook.in_full}" for outlook in findings.outlooks]
    warnings = findings.warnings
    if same_month:
        lines += _same_month(same_month)
        warnings = [*same_month.warnings, *warnings]
    if findings.region:
        lines.append(findings.region.left_out_in_words)
    lines += [f"Warning: {warning}" for warning in warnings]
    lines.append(f"Figures: {findings.folder.resolve()}/")
    return "\n  ".join(filter(None, lines))


def paragraphs(texts: Iterable[str | None]) -> str:
    """Those that are given, each wrapped and after a blank line."""
    wrapped = (textwrap.fill(text, WIDTH, break_long_words=False, break_on_hyphens=False) for text in texts if text)
    return "".join(f"\n{text}\n" for text in wrapped)


def path_of(report: str) -> str:
    return f"\nReport: {Path(report).resolve()}\n" if Path(report).exists() else ""


def _table(outlooks: Sequence[SeriesOutlook]) -> str:
    rows = [["Period", *map(str.capitalize, outlooks[0].tercile_words), "Expected", "80% chance", "Normal", "Skill"]]
    for outlook in outlooks:
        label = outlook.label(among=outlooks)
        normal = outlook.amount(outlook.normal)
        if outlook.is_given:
            chances = [f"{chance:.0%}" for chance in outlook.probabilities] or ["–", "terciles tie", "–"]
            amounts = [outlook.amount(outlook.forecast), outlook.interval, normal]
            rows.append([label, *chances, *amounts, outlook.skill])
        else:
            rows.append([label, "", "", "", "dry season" if outlook.dry else "no record", "", normal, ""])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) for row in rows]
    return "\n".join(f"  {line.rstrip()}" for line in lines)


def _same_month(found: SameMonth) -> list[str]:
    if not found.n_features:
        return [found.in_words]
    return [
        f"τ* = {found.tau:g}, λ* = {found.lam:.4g} (index {found.lambda_index}); largest gap {found.max_gap:.1e}·‖y‖²",
        f"Validation MSE {found.validation_mse:.6g}, against {found.baseline_mse:.3g} with no predictor",
        f"Strongest predictors: {', '.join(map(str, found.strongest[:N_PREDICTORS])) or 'none'}",
    ]
