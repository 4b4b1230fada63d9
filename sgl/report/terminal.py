"""What a run prints when it ends."""

from collections.abc import Iterable
from pathlib import Path

from sgl.errors import ERROR_MARK
from sgl.report.findings import SIMULATED, Findings


def closing_words(results: str, targets: Iterable[str], with_forecasts: bool) -> str:
    folders = [Path(results, name) for name in targets if Path(results, name, "summary.json").exists()]
    return "".join(f"\n{_describe(Findings.load(folder, with_forecasts))}\n" for folder in folders)


def job_errors(folders: Iterable[str], since: float) -> str:
    """The failed jobs' own messages, which Snakemake's output would otherwise bury."""
    logs = sorted(log for folder in folders for log in Path(folder).rglob("*.log") if log.stat().st_mtime >= since)
    lines = (line for log in logs for line in log.read_text("utf-8", errors="replace").splitlines())
    return "\n" + "\n".join(dict.fromkeys(line for line in lines if line.startswith(ERROR_MARK))) + "\n"


def _describe(findings: Findings) -> str:
    summary = findings.summary
    lines = [
        f"{summary['target']}: {findings.place}, {summary['start']} to {summary['end']}, "
        f"{summary['n_samples']:,} × {summary['n_features']:,}",
        *[SIMULATED] * summary["simulated"],
        f"τ* = {summary['tau']:g}, λ* = {summary['lambda']:.4g} (index {summary['lambda_index']}); "
        f"largest gap {summary['max_gap']:.1e}·‖y‖²",
        f"Validation MSE {summary['validation_mse']:.6g}, against {summary['baseline_mse']:.3g} with no predictor",
        f"Strongest predictors: {', '.join(findings.predictors(5)) or 'none'}",
        *(f"Outlook for {line}" for line in findings.outlook_in_words()),
        *(f"Warning: {warning}" for warning in summary["warnings"]),
        f"Figures: {findings.folder.resolve()}/",
    ]
    return "\n  ".join(lines)
