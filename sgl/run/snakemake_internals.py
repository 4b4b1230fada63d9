"""Every use of what Snakemake does not document. It changes those parts even in patch releases.

Each function takes Snakemake's `workflow`. Where that is not as expected, it warns and the run goes on without.
"""

import logging
import os
import signal
import subprocess
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sgl.errors import ERROR_MARK
from sgl.run.job import CAN_FORK, SAVE_MEMORY
from sgl.run.outdated import PlannedJob
from sgl.run.warm_python import warm_python

if TYPE_CHECKING:
    from sgl.run.configuration import Given

DEFAULT_JOBS_PER_SECOND = 100  # Snakemake's limit, which our jobs are too slow to reach


@contextmanager
def _or_else(consequence: str) -> Iterator[None]:
    try:
        yield
    except (AttributeError, LookupError, TypeError) as error:
        remedy = "If that matters, install the version of Snakemake that envs/constraints.txt names."
        warnings.warn(
            f"This Snakemake differs from the tested ones ({error}), so {consequence}. {remedy}", stacklevel=1
        )


def folder_of_this_file(workflow: Any, usual: Path) -> Path:
    with _or_else("changes to a copied workflow's scripts may not be noticed"):
        return Path(str(workflow.current_basedir))
    return usual


def has_prefix(workflow: Any) -> bool:
    """Whether a Snakefile loads us as a module with `prefix:` or `replace_prefix:`."""
    with _or_else("a module's prefix, which this workflow cannot take, is not noticed"):
        modifier = workflow.modifier.path_modifier
        return bool(modifier.prefix or modifier.modifies_prefixes)
    return False


def config_files(workflow: Any) -> list[Path]:
    """Those that have been named so far, the command line's first."""
    with _or_else("relative paths in a config are not sought from its own folder"):
        return [Path(file) for file in workflow.configfiles]
    return []


def given_config(workflow: Any, config: Mapping[str, Any], project: Path) -> "Given":
    from sgl.run.configuration import Given  # noqa: PLC0415 (slow, and `fork_jobs` must come first)

    with _or_else("the config is taken as Snakemake has merged it"):
        command_line_files = [Path(file) for file in workflow.config_settings.configfiles]
        directive_files = config_files(workflow)[len(command_line_files) :]
        return Given(project, config, directive_files, command_line_files, workflow.config_settings.config)
    # With no targets it is no whole config, and so it changes the default one, as --config does.
    return Given(project, config, command_line_keys={} if "targets" in config else config)


def limit_resource(workflow: Any, name: str, most: int) -> bool:
    """Whether the limit could be set. A user's limit of 1 stays."""
    with _or_else("files are downloaded one at a time"):
        if workflow.global_resources.get(name).value != 1:
            workflow.register_resource(name, most)
        return True
    return False


def filter_messages(logger: Any, credentials: logging.Filter) -> None:
    with _or_else("a password in a mirror's URL may appear in Snakemake's own log"):
        logger.addFilter(credentials)


def planned_jobs(workflow: Any, folders: Mapping[str, Path]) -> list[PlannedJob]:
    """The jobs of the targets that have these `folders`. There are none if the run only touches files."""
    with _or_else("results that are out of date are set aside only when their target changes"):
        jobs = []
        for job in [] if workflow.touch else workflow.dag.jobs:
            folder = folders.get(job.wildcards_dict.get("target"))
            if folder and job.rule.script:
                script = Path(str(job.rule.script)).stem  # a module's rules may have been given other names
                jobs.append(PlannedJob(script, folder, list(map(Path, job.output)), workflow.dag.needrun(job)))
        return jobs
    return []


def forget_planned_params(workflow: Any) -> None:
    """Or Snakemake would record the fingerprints from before a download, and rerun everything next time."""
    with _or_else("the run after a download may repeat its work"):
        workflow.persistence._params.cache_clear()


def lift_idle_rate_limit(workflow: Any) -> None:
    """Under a limit, each job leaves Snakemake a timer that fires every second. Hundreds of them take up a core."""
    with _or_else("a run of many targets may be slower"):
        limiter = workflow.scheduler.job_rate_limiter
        if limiter and workflow.local_exec and limiter.max_jobs / limiter.timespan >= DEFAULT_JOBS_PER_SECOND:
            workflow.scheduler.job_rate_limiter = None


def fork_jobs(workflow: Any, scripts: Path) -> None:
    """Run the `scripts` of that folder in forks of one Python. It loads its libraries while Snakemake plans the run.

    A cluster's job runs one script, so it would gain nothing.
    """
    with _or_else("each job starts a new Python, which is slower"):
        will_run_jobs = workflow.resource_settings.cores and not workflow.output_settings.dryrun
        if not (CAN_FORK and workflow.is_main_process and will_run_jobs):
            return
        python_script = sys.modules["snakemake.script"].PythonScript
        in_a_new_python = python_script.execute_script
        python = warm_python()

        def execute_script(script: Any, file: str, **options: Any) -> None:
            environment = _plain_environment(script, scripts)
            exit_code = None if environment is None else python.run(file, environment)
            if exit_code is None:
                in_a_new_python(script, file, **options)
            elif exit_code:
                if exit_code == -signal.SIGKILL:  # it had no time to say so in its log
                    print(
                        f"{ERROR_MARK}A job was killed, most likely for lack of memory. {SAVE_MEMORY}", file=sys.stderr
                    )
                raise subprocess.CalledProcessError(exit_code, file)

        python_script.execute_script = execute_script


def _plain_environment(script: Any, scripts: Path) -> dict[str, str] | None:
    """The variables for one of our `scripts`, unless it is to run in other software or to be measured."""
    with _or_else("this job starts a new Python, which is slower"):
        is_ours = script.is_local and Path(script.local_path).resolve().parent == scripts.resolve()
        elsewhere = (script.conda_env, script.container_img, script.env_modules, script.shadow_dir, script.bench_record)
        if is_ours and all(setting is None for setting in elsewhere):
            scratch = script.resources.get("tmpdir")
            return os.environ | ({"TMPDIR": str(scratch)} if scratch else {})
    return None
