# The run's plan, and what every rule derives from it.

import math
import sys
import time
from functools import partial
from pathlib import Path

from sgl.errors import ERROR_MARK, InputError
from sgl.report.page import render_overview
from sgl.report.terminal import closing_words, job_errors
from sgl.stages.code_digest import code_digest
from sgl.stages.plan import Plan

STARTED = time.time()
SCRIPTS = Path(str(workflow.current_basedir)).parent / "scripts"
ENVIRONMENT = "../../envs/environment.yaml"

try:
    # Not `config`, in which Snakemake has already merged the files and guessed at types.
    plan = Plan(workflow.overwrite_configfiles, workflow.config_settings.config, Path(str(workflow.basedir)))
except InputError as error:
    sys.exit(f"{ERROR_MARK}{error}")

SHARED, LOGS = plan.shared, plan.logs
TARGET, TARGET_LOGS = f"{plan.results}/{{target}}", f"{LOGS}/{{target}}"
FORECAST = plan.config.forecast
LEADS = FORECAST.leads if FORECAST else []
config["overview"] = partial(
    render_overview,
    plan.results,
    list(plan.targets),
    plan.figures(),
    plan.config.plain(),
)


wildcard_constraints:
    target="[^/]+",
    variable="[^/]+",
    lead=r"\d+",


def final_outputs():
    names = ["summary.json", *plan.figures(), *(["forecast/outlook.csv"] if FORECAST else [])]
    return [f"{plan.results}/{target}/{name}" for target in plan.targets for name in names]


def code(script):
    return code_digest(SCRIPTS / f"{script}.py")


def memory(designs):
    """Megabytes for a job that holds this many copies of the design."""
    return lambda wildcards, attempt: math.ceil(attempt * (600 + designs * plan.design_mb))


def minutes(per_gb):
    """Run time for a job that takes this long on each gigabyte of design, with room for a slow node."""
    return lambda wildcards, attempt: math.ceil(attempt * (3 + per_gb * plan.design_mb / 1000))


def reading_minutes(wildcards, input, attempt):
    return math.ceil(attempt * (3 + 5 * input.size_mb / 1000))


def in_report(name):
    return report(
        f"{TARGET}/{name}",
        caption="../report/result.rst",
        category="{target}",
        labels={"file": name},
    )
