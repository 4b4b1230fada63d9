"""What a run prints when it ends."""

from collections.abc import Iterable

from sgl.report.findings import SIMULATED, Findings
from sgl.report.region import RegionFindings

N_PREDICTORS = 5


def closing_words(findings: Iterable[Findings | RegionFindings]) -> str:
    return "".join(f"\n{_describe(one)}\n" for one in findings)


def _describe(findings: Findings | RegionFindings) -> str:
    summary = findings.summary
    heading = f"{summary['target']}: {findings.place}, {summary['start']} to {summary['end']}"
    if isinstance(findings, Findings):
        heading += f", {summary['n_samples']:,} × {summary['n_features']:,}"
    lines = [heading, *findings.notices]
    if summary["simulated"]:
        lines.append(SIMULATED)
    if isinstance(findings, Findings):
        lines += _same_month(findings)
    elif left_out := findings.left_out_in_words():
        lines.append(left_out)
    lines += [f"Outlook for {line}" for line in findings.outlook_in_words()]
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
