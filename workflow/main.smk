from snakemake.utils import min_version

min_version("9.27")


include: "rules/common.smk"


report: "report/workflow.rst"


include: "rules/data.smk"
include: "rules/analysis.smk"
include: "rules/figures.smk"
include: "rules/forecast.smk"
include: "rules/experiments.smk"


onsuccess:
    logger.info(closing_words(plan.results, plan.targets, bool(plan.config.forecast)))


onerror:
    logger.error(job_errors([plan.logs, "logs/download"], since=STARTED))
