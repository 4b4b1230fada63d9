from snakemake.utils import min_version

min_version("9.27")


include: "rules/common.smk"


report: "report/workflow.rst"


rule sgl_results:
    """Everything that the config asks for. It comes first, and so is the default of a Snakefile that uses a module."""
    input:
        plan.final_outputs(),


include: "rules/data.smk"
include: "rules/analysis.smk"
include: "rules/figures.smk"
include: "rules/forecast.smk"
include: "rules/regions.smk"
include: "rules/report.smk"
include: "rules/experiments.smk"


onstart:
    refuse_late_config()
    set_aside_outdated()
    internals.forget_planned_params(workflow)
    internals.lift_idle_rate_limit(workflow)


onsuccess:
    logger.info(printable(closing_words(stored_findings(plan, check_files=False), plan.report)))


onerror:
    logger.error(printable(job_errors([LOGS, DOWNLOAD_LOGS], since=STARTED)))
