# The run's plan, and what every rule derives from it.

import math
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from sgl.project import WORKFLOW
from sgl.run import snakemake_internals as internals
from sgl.run.job import collect_garbage_seldom, job_errors

SCRIPTS = internals.folder_of_this_file(workflow, usual=Path(WORKFLOW).with_name("rules")).parent / "scripts"
collect_garbage_seldom()
internals.fork_jobs(workflow, SCRIPTS)  # before the slow imports, so that its own run beside them

from sgl.errors import ERROR_MARK, InputError
from sgl.report.page import render_overview
from sgl.report.printable import printable
from sgl.report.terminal import closing_words
from sgl.run.configuration import refuse_late_configfiles, resolve
from sgl.run.folders import PATH_VARIABLE, any_of
from sgl.run.outdated import outdated_by, set_aside
from sgl.run.plan import Plan
from sgl.run.storage.findings import stored_findings
from sgl.run.tracking import Tracked, code_digest

STARTED = time.time()
ENVIRONMENT = "../../envs/environment.yaml"
BASE_MEMORY_MB = 600  # Python with its libraries
BASE_MINUTES = 3
# Of a region's monthly values: what the fit of a lead holds at once, and what each lead adds when they are published.
FITTING_COPIES = 40
PUBLISHING_COPIES = 4
LARGEST_SHARE = 2  # times an equal one. Tiles overlap, and those at the poles have more cells
CONFIG_FILES = internals.config_files(workflow)


@contextmanager
def one_line_errors():
    try:
        yield
    except InputError as error:
        sys.exit(printable(f"{ERROR_MARK}{error}"))


def make_plan():
    if internals.has_prefix(workflow):
        raise InputError("This workflow cannot be given a prefix. Keep its results apart with run: in its config.")
    resolved, notes = resolve(internals.given_config(workflow, config, Path(str(workflow.basedir))))
    for note in notes:
        logger.warning(printable(note))
    return Plan(resolved)


def warn_of_changes_unseen():
    """Without its records, as in a copied project, Snakemake takes all results for current."""
    if not any(Path(".snakemake/metadata").glob("*")):
        for findings in stored_findings(plan, check_files=False):
            for notice in findings.notices:
                logger.warning(
                    printable(f"{findings.folder}: {notice} Snakemake has lost its records, so add --forceall.")
                )


with one_line_errors():
    plan = make_plan()
    warn_of_changes_unseen()

SHARED = plan.shared
LOGS = plan.logs
DOWNLOAD_LOGS = "logs/download"
TARGET = f"{plan.results}/{{target}}"
TARGET_LOGS = f"{LOGS}/{{target}}"

# The settings that several rules depend on.
CERTIFICATE = Tracked(plan.config.fit.only("tol", "max_iter"))
RESAMPLING = Tracked(plan.config.stability.only("resamples", "block_years"))

# A region's files have rules of their own, though some are named as a single series' are.
REGIONS = any_of(plan.regions)


wildcard_constraints:
    target=f"(?!(?:{REGIONS})/)[^/]+",
    variable="[^/]+",
    gcm="[^/]+",
    lead=r"\d+",


def final_outputs():
    """The input of a Snakefile's `rule all`."""
    refuse_late_config()
    return plan.final_outputs()


def refuse_late_config():
    with one_line_errors():
        refuse_late_configfiles(internals.config_files(workflow)[len(CONFIG_FILES) :])


def set_aside_outdated():
    """Before any job starts, and so before Snakemake deletes the outputs that it is going to write again."""
    jobs = internals.planned_jobs(workflow, {target: Path(plan.results, target) for target in plan.targets})
    may_fetch_models = plan.model_downloads and any(job.script == "prepare_target" and job.will_run for job in jobs)
    if plan.to_download or may_fetch_models:  # a download may fail, and prepare_target does this once it has not
        return
    for folder, files in outdated_by(jobs).items():
        if shelf := set_aside(folder, files):
            logger.info(printable(f"The results in {folder} that are out of date were moved to {shelf}"))


def overview_page():
    return render_overview(plan.config.run, stored_findings(plan, check_files=True), plan.all_figures())


def as_inputs(paths):
    """Those that Snakemake takes literally. It cannot escape {1} or <a>, so such a file is watched by its fingerprint."""
    return [path for path in paths if "{" not in path and not PATH_VARIABLE.search(path)]


def target_inputs(wildcards):
    return {
        "predictor": [f"{SHARED}/monthly/{variable}.nc" for variable in plan.predictor_holding(wildcards.target)],
        "files": as_inputs(plan.target_files(wildcards.target)),
        "guesses": [f"{SHARED}/monthly/{variable}.json" for variable in plan.variables]
        + [f"{SHARED}/gcms/{gcm}.json" for gcm in plan.gcms_of[wildcards.target]],
        "survey": f"{SHARED}/survey.json",
    }


def models_wanted(wildcards):
    """What to fetch, and all that settles the month of its start."""
    forecast = plan.config.forecast
    forecast = forecast.only("season_start", "leads") if forecast.season_start else forecast.only()
    variables = list(plan.variables.values())
    return Tracked((plan.model_downloads[wildcards.gcm], variables, plan.config.data.only("end"), forecast))


def kernels_of_target(wildcards):
    return {name: path.replace("{limits}", plan.kernels_of[wildcards.target]) for name, path in KERNELS.items()}


def shares_of_all_leads(wildcards):
    shares = range(plan.n_shares[wildcards.target])
    folder = f"{plan.results}/{wildcards.target}/_work"
    return [f"{folder}/fitted-lead-{lead}-share-{share}.nc" for lead in plan.config.forecast.leads for share in shares]


def kept_outlooks(wildcards):
    """Their folder. It is no rule's output, since Snakemake would then empty it before a rerun."""
    return Tracked(f"{plan.outlooks}/{wildcards.target}")


def code(script):
    return code_digest(SCRIPTS / f"{script}.py")


def memory(designs, more_mb=0):
    """Megabytes for a job that holds this many copies of the design."""
    return lambda wildcards, attempt: math.ceil(attempt * (BASE_MEMORY_MB + more_mb + designs * plan.design_mb))


def fitting_memory(wildcards, input, attempt):
    region_mb = Path(input.predictand).stat().st_size / 1e6
    share_mb = min(LARGEST_SHARE * region_mb / plan.n_shares[wildcards.target], region_mb)
    return math.ceil(attempt * (BASE_MEMORY_MB + plan.design_mb + region_mb + FITTING_COPIES * share_mb))


def publishing_memory(wildcards, input, attempt):
    region_mb = Path(input.predictand).stat().st_size / 1e6
    return math.ceil(attempt * (3 * BASE_MEMORY_MB + PUBLISHING_COPIES * len(plan.config.forecast.leads) * region_mb))


def minutes(per_gb, more=0):
    """Run time for a job that takes this long on each gigabyte of design, with room for a slow node."""
    return lambda wildcards, attempt: math.ceil(attempt * (BASE_MINUTES + more + per_gb * plan.design_mb / 1000))


def reading_minutes(wildcards, input, attempt):
    """Run time for a job that reads its input files, at five minutes a gigabyte."""
    return math.ceil(attempt * (BASE_MINUTES + 5 * input.size_mb / 1000))


def in_report(name):
    return report(
        f"{TARGET}/{name}",
        caption="../report/result.rst",
        category="{target}",
        labels={"file": name},
    )
