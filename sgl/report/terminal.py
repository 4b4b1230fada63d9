"""What a run prints when it ends."""

import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path

from sgl.report.answer import Answer
from sgl.report.findings import SIMULATED, Findings
from sgl.report.region import RegionFindings

N_PREDICTORS = 5
WIDTH = 100
MSESS = "MSESS is the share of the squared error saved against forecasting the normal: 0 is none, 1 is all."


def closing_words(findings: Iterable[Findings | RegionFindings], report: str) -> str:
    """All of a run's findings, with the path of its `report` if that has been written."""
    described = "".join(f"\n{_describe(one)}\n" for one in findings)
    return described + path_of(report)


def plain_words(findings: Iterable[Findings | RegionFindings], report: str) -> str:
    """The same, with each single series' outlook as a sentence and a table."""
    blocks = []
    for one in findings:
        if isinstance(one, Findings) and one.outlook:
            same_month = ["What goes with it in the same month:", *_same_month(one), *one.fit_warnings]
            blocks += [outlook_words(one), "\n" + "\n  ".join(same_month) + "\n"]
        else:
            blocks.append(f"\n{_describe(one)}\n")
    return "".join(blocks) + path_of(report)


def outlook_words(findings: Findings) -> str:
    """A single series' outlook alone."""
    first = findings.first_answer
    notices = [findings.passed, *findings.notices, SIMULATED if findings.summary["simulated"] else None]
    paragraphs = [*notices, f"{findings.summary['target']}: {first.headline()}"]
    trust = f"How far to trust it: {first.row['verdict']} {MSESS}" if first.is_given else None
    after = [trust, f"This is for {findings.place}. {findings.held_back or ''}", *findings.data_warnings]
    blocks = [*map(_wrapped, filter(None, paragraphs)), _table(findings.answers), *map(_wrapped, filter(None, after))]
    return "".join(f"\n{block}\n" for block in blocks)


def _wrapped(text: str) -> str:
    return textwrap.fill(text, WIDTH, break_long_words=False, break_on_hyphens=False)


def path_of(report: str) -> str:
    return f"\nReport: {Path(report).resolve()}\n" if Path(report).exists() else ""


def _table(answers: Sequence[Answer]) -> str:
    rows = [["Period", *map(str.capitalize, answers[0].chances), "Expected", "80% chance", "Normal", "Skill"]]
    for answer in answers:
        if answer.is_given:
            chances = [f"{chance:.0%}" for chance in answer.chances.values()]
            amounts = [answer.amount("forecast"), answer.interval, answer.amount("normal")]
            rows.append([answer.label, *chances, *amounts, "yes" if answer.is_skilful else "no"])
        else:
            reason = "dry season" if answer.row.get("dry") == "True" else "no record"
            rows.append([answer.label, "", "", "", reason, "", answer.amount("normal"), ""])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) for row in rows]
    return "\n".join(f"  {line.rstrip()}" for line in lines)


def _describe(findings: Findings | RegionFindings) -> str:
    summary = findings.summary
    heading = f"{summary['target']}: {findings.place}, {summary['start']} to {summary['end']}"
    if isinstance(findings, Findings):
        heading += f", {summary['n_samples']:,} × {summary['n_features']:,}"
    lines = [heading, *findings.notices]
    if summary["simulated"]:
        lines.append(SIMULATED)
    lines += filter(None, [findings.passed, findings.headline, findings.held_back])
    lines += [f"Outlook for {line}" for line in findings.outlook_in_words()]
    if isinstance(findings, Findings):
        lines += _same_month(findings)
    elif left_out := findings.left_out_in_words():
        lines.append(left_out)
    lines += [f"Warning: {warning}" for warning in summary["warnings"]]
    lines.append(f"Figures: {findings.folder.resolve()}/")
    return "\n  ".join(lines)


def _same_month(findings: Findings) -> list[str]:
    summary = findings.summary
    return [
        f"τ* = {summary['tau']:g}, λ* = {summary['lambda']:.4g} (index {summary['lambda_index']}); "
        f"largest gap {summary['max_gap']:.1e}·‖y‖²",
        f"Validation MSE {summary['validation_mse']:.6g}, against {summary['baseline_mse']:.3g} with no predictor",
        f"Strongest predictors: {', '.join(findings.predictors(N_PREDICTORS)) or 'none'}",
    ]
